"""Imports of the heavy libraries that are extras."""

import importlib
from types import ModuleType

_PACKAGES = {
    "av": ("av", "video"),
    "brukeropus": ("brukeropus", "instruments"),
    "dask": ('"dask[array,distributed]"', "dask"),
    "distributed": ('"dask[array,distributed]"', "dask"),
    "h5py": ("h5py", "hdf5"),
    "jupyterlab": ("jupyterlab", "demo"),
    "nrrd": ("pynrrd", "dicom"),
    "pydicom": ("pydicom", "dicom"),
    "sklearn": ("scikit-learn", "sklearn"),
    "wdf": ("renishaw-wdf", "instruments"),
    "zarr": ("zarr", "zarr"),
}


def require(module: str, purpose: str) -> ModuleType:
    """Import an optional module, or say how to install it. `purpose` starts the sentence."""
    package, extra = _PACKAGES[module.partition(".")[0]]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs the '{extra}' extra. Install it with: pip install {package}"
        ) from error
