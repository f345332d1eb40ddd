import subprocess
import sys

import numpy as np

import dowidgets as dw


def test_glass_is_numbered_as_in_the_paper():
    data = dw.datasets.glass()
    assert data.values.shape == (180, 750)
    assert (data.labels[0], data.labels[-1]) == ("1", "180")
    assert data.axis[[0, -1]].tolist() == [1, 750]
    assert data.values[0, 12:16].tolist() == [0.1, 0.64, 6.2, 30.8]


def test_glass_equals_the_spectra_of_the_paper(real_data):
    with np.load(real_data / "paper/glass_with_derivative.npz") as archive:
        np.testing.assert_array_equal(dw.datasets.glass().values, archive["values"][..., 0])


def test_loading_glass_imports_no_heavy_library():
    code = (
        "import sys, dowidgets as dw; dw.datasets.glass();"
        "print([name for name in ('pandas', 'scipy', 'matplotlib') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
