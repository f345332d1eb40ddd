"""Small synthetic DICOM series of invented patients, written as files."""

import numpy as np
import pydicom
from pydicom import uid

AXIAL = (1, 0, 0, 0, 1, 0)
PATIENT = {"PatientName": "Müller^Greta", "PatientID": "K-0048213", "PatientBirthDate": "19610423"}


def dataset(values, photometric="MONOCHROME2", bits=None, **elements):
    content = pydicom.Dataset()
    content.SpecificCharacterSet = "ISO_IR 192"
    content.SOPClassUID, content.Modality = uid.CTImageStorage, "CT"
    content.SeriesInstanceUID = uid.generate_uid()
    content.set_pixel_data(values, photometric, bits or 8 * values.itemsize)
    content.update(PATIENT | elements)
    return content


def save(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    content.save_as(path, enforce_file_format=True)
    return path


def write_image(path, values, **elements):
    return save(path, dataset(values, **elements))


def write_series(folder, slices, name="IM{}", directions=AXIAL, step=(0, 0, 4), **elements):
    """(slices, rows, columns). Neither the names nor the instance numbers follow the positions."""
    shared = {"SeriesInstanceUID": uid.generate_uid(), "PixelSpacing": [3, 2]}
    numbers = np.random.default_rng(0).permutation(len(slices)).tolist()
    return [
        write_image(
            folder / name.format(number),
            values,
            ImageOrientationPatient=list(directions),
            ImagePositionPatient=(np.array([-5, -9, 7]) + level * np.array(step)).tolist(),
            **{"InstanceNumber": number} | shared | elements,
        )
        for level, (number, values) in enumerate(zip(numbers, slices, strict=True))
    ]


def stacks(count=3, shape=(5, 6, 7)):
    return np.random.default_rng(1).integers(0, 4000, (count, *shape)).astype("u2")


def in_ras(slices):
    """Axial (slices, rows, columns) with axes to the right, forwards and up."""
    return np.swapaxes(slices, -1, -3)[..., ::-1, ::-1, :]
