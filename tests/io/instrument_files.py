"""Writers of small synthetic files in instruments' formats."""

import numpy as np

from tests.io.spectra_files import AXIS, synthetic_spectra, write

CUBE = synthetic_spectra(20).reshape(4, 5, -1).astype("f4")
_ENVI_TYPES = {"u1": 1, "i2": 2, "i4": 3, "f4": 4, "f8": 5, "u2": 12}


def braced(items):
    return "{\n " + ",\n ".join(map(str, items)) + "}"


def write_envi(path, cube=CUBE, interleave="bsq", header=None, **entries):
    """Returns the header. An entry that is None is left out."""
    lines, samples, bands = cube.shape
    stated = {
        "samples": samples,
        "lines": lines,
        "bands": bands,
        "header_offset": 0,
        "data_type": _ENVI_TYPES[cube.dtype.str[1:]],
        "interleave": interleave,
        "byte_order": int(cube.dtype.str[0] == ">"),
        "wavelength_units": "Nanometers",
        "wavelength": braced(AXIS),
    } | entries
    order = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}[interleave.lower()]
    write(path, bytes(stated["header_offset"]) + np.transpose(cube, order).tobytes())
    rows = (f"{k.replace('_', ' ')} = {v}\n" for k, v in stated.items() if v is not None)
    return write(header or path.with_suffix(".hdr"), "ENVI\n" + "".join(rows))
