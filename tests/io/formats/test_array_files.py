"""Workbooks, .npy, .npz and .mat."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import dowidgets as dw
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_COLUMNS,
    IN_ROWS,
    NAMES,
    SAMPLE,
    SPECTRA,
    assert_spectra,
    cautions,
    changed,
    has_note,
    write,
    write_workbook,
)


def test_a_sheet_of_notes_is_skipped_and_several_tables_need_a_choice(tmp_path):
    notes = [["Operator", "A. N."], ["Scans", 16], ["Lamp", "new"], ["Gain", 2]]
    path = write_workbook(tmp_path / "a.xlsx", {"About": notes, "Raw": IN_ROWS, "Empty": []})
    assert_spectra(data := dw.load(path))
    assert has_note(data, "Skipped 1 sheet", "About")
    write_workbook(path, {"Raw": IN_ROWS, "Again": IN_COLUMNS})
    with pytest.raises(ValueError, match=r"Raw, Again.*sheet="):
        dw.load(path)
    assert_spectra(dw.load(path, sheet="again"))
    assert dw.load(path, sheet=[1, 0]).labels[8] == "Raw: s0"
    with pytest.raises(ValueError, match="no sheet 'Fit'"):
        dw.load(path, sheet="Fit")


def test_a_bad_cell_is_named_by_its_place_on_the_sheet(tmp_path):
    rows = [[], [], *(["", *row] for row in changed(IN_ROWS, 3, 4, "oops"))]
    with pytest.raises(ValueError, match="sheet 'Raw', row 6, column 6"):
        dw.load(write_workbook(tmp_path / "a.xlsx", {"Raw": rows}))


def test_numbers_stored_as_text_and_text_named_like_a_workbook(tmp_path):
    rows = [[str(cell).replace(".", ",") for cell in row] for row in IN_ROWS]
    assert_spectra(dw.load(write_workbook(tmp_path / "a.xlsx", {"Raw": rows})))
    assert_spectra(dw.load(write(tmp_path / "b.xls", IN_ROWS)))


def test_npy_is_mapped_only_beyond_the_budget(tmp_path):
    np.save(path := tmp_path / "a.npy", SPECTRA)
    assert not isinstance(dw.load(path).values, np.memmap)
    mapped = dw.load(path, memory=1000)
    assert isinstance(mapped.values, np.memmap)
    assert_spectra(mapped, axis=None)


@pytest.mark.parametrize("axis", [None, AXIS], ids=["values", "pairs"])
def test_an_npy_for_each_spectrum(tmp_path, axis):
    for name, values in zip(NAMES, SPECTRA, strict=True):
        np.save(tmp_path / name, values if axis is None else np.column_stack([axis, values]))
    assert_spectra(data := dw.load(tmp_path), axis=axis)
    assert list(data.labels) == NAMES
    np.save(tmp_path / "t.npy", np.ones(5))
    with pytest.raises(ValueError, match=r"t\.npy"):
        dw.load(tmp_path)


def test_pickles_are_never_loaded(tmp_path):
    objects = np.array([{"a": 1}, None], dtype=object)
    np.save(tmp_path / "a.npy", objects)
    with pytest.raises(ValueError, match="pickled"):
        dw.load(tmp_path / "a.npy")
    np.savez(tmp_path / "b.npz", values=SPECTRA, extra=objects)
    assert has_note(dw.load(tmp_path / "b.npz"), "Pickled", "extra")


@pytest.mark.parametrize("values", [SPECTRA, SPECTRA.T], ids=["rows", "columns"])
@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_vectors_beside_the_array_are_its_axis_labels_and_metadata(tmp_path, values, suffix):
    path = tmp_path / f"a{suffix}"
    dose = np.arange(8) * 2.5
    variables = {"X": values, "wl": AXIS, "names": NAMES, "brix": BRIX, "dose": dose}
    savemat(path, variables) if suffix == ".mat" else np.savez(path, **variables)
    assert_spectra(data := dw.load(path))
    assert list(data.labels) == NAMES
    assert (data.metadata["brix"].tolist(), list(data.metadata)) == (BRIX, ["brix", "dose"])
    assert dw.load(path, labels="brix", metadata=[]).labels[0] == "14.2"
    assert_spectra(dw.load(path, axis="dose"), SPECTRA.T, dose)


def test_variable_chooses_among_arrays_and_the_fields_of_structs(tmp_path):
    savemat(path := tmp_path / "a.mat", {"run": {"raw": SPECTRA, "twice": 2 * SPECTRA}})
    with pytest.raises(ValueError, match=r"run\.raw \(8 × 60\).*variable="):
        dw.load(path)
    assert_spectra(dw.load(path, variable="run.twice"), 2 * SPECTRA, None)
    with pytest.raises(ValueError, match="variable='nope'"):
        dw.load(path, variable="nope")


def test_spectra_in_columns_without_an_axis_and_a_sample(tmp_path):
    savemat(path := tmp_path / "a.mat", {"spectra": SPECTRA.T, "sample": SAMPLE})
    assert_spectra(data := dw.load(path), axis=None)
    assert has_note(data, "largest", "variable=")
    assert dw.load(path, layout="rows").grid == (8,)
    assert dw.load(path, variable="sample").kind == "sample"


def test_a_cube_with_wavelengths_is_a_spectrum_for_each_pixel(tmp_path):
    np.savez(path := tmp_path / "a.npz", cube=SPECTRA.reshape(2, 4, -1), wavelengths=AXIS)
    assert_spectra(dw.load(path))


def test_matlab_7_3(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["X"], file["wavelength"] = SPECTRA.T, AXIS[:, None]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_spectra(dw.load(path))


@pytest.mark.parametrize("turn", [np.asarray, np.transpose], ids=["column", "row"])
def test_the_axis_at_the_edge_of_the_matrix(tmp_path, turn):
    decay = np.outer(np.linspace(2, 3, 12), np.exp(-(AXIS - 400) / 40)).round(4)
    seconds = 3.0 + 10 * np.arange(12)
    path = tmp_path / "a.mat"
    savemat(path, {"run": turn(np.column_stack([AXIS, decay.T])), "seconds": seconds})
    assert_spectra(data := dw.load(path), decay)
    assert data.metadata["seconds"].tolist() == seconds.tolist()
    savemat(path, {"run": turn(np.column_stack([AXIS, SPECTRA[0]]))})
    assert_spectra(dw.load(path), SPECTRA[:1])
    framed = np.block([[np.zeros((1, 1)), AXIS[None]], [seconds[:8, None], SPECTRA]])
    savemat(path, {"run": turn(framed)})
    assert_spectra(dw.load(path))


def test_a_counter_before_each_spectrum_is_not_the_axis(tmp_path):
    savemat(path := tmp_path / "a.mat", {"X": np.column_stack([np.arange(8), SPECTRA]), "wl": AXIS})
    assert_spectra(dw.load(path))


def test_an_axis_in_a_cell_array(tmp_path):
    scales = np.empty((2, 2), object)
    scales[:] = [[None, "bar"], [None, "nm"]]
    scales[0, 0], scales[1, 0] = np.arange(8.0), AXIS
    savemat(path := tmp_path / "a.mat", {"X": {"data": SPECTRA, "axisscale": scales}})
    assert_spectra(dw.load(path))


def test_a_struct_array_gives_a_spectrum_for_each_element(tmp_path):
    spectra = np.zeros((1, 8), [(field, "O") for field in ("name", "x", "y", "brix")])
    for k in range(8):
        spectra[0, k] = (NAMES[k], AXIS, SPECTRA[k], BRIX[k])
    savemat(path := tmp_path / "a.mat", {"spec": spectra, "links": csc_array(np.eye(3))})
    assert_spectra(data := dw.load(path))
    assert (list(data.labels), data.metadata["spec.brix"].tolist()) == (NAMES, BRIX)
    assert "links could not be read" in cautions(data)


@pytest.mark.parametrize("cells", [False, True], ids=["char matrix", "cell array"])
def test_names_in_matlab_7_3(tmp_path, cells):
    def text(name, codes):
        file.create_dataset(name, data=np.transpose(codes)).attrs["MATLAB_class"] = np.bytes_(
            "char"
        )
        return file[name].ref

    codes = np.array([list(name.encode()) for name in NAMES], "u2")
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["X"], file["table"] = SPECTRA.T, np.arange(6, dtype="u4")
        file["table"].attrs["MATLAB_object_decode"] = 3
        if cells:
            references = [[text(f"#refs#/{k}", row[None]) for k, row in enumerate(codes)]]
            file.create_dataset("names", data=references, dtype=h5py.ref_dtype)
        else:
            text("names", codes)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert list((data := dw.load(path)).labels) == NAMES
    assert "table could not be read" in cautions(data)
