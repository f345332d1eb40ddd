import inspect
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import dowidgets as dw
from dowidgets.export import _outputs
from dowidgets.widgets.files import _export_menu
from tests.io.spectra_files import AXIS, BRIX, IN_ROWS, NAMES, SAMPLE, SPECTRA, pairs, write
from tests.widgets.files.gestures import act

STARTS = {".html": b"<!", ".csv": b"\xef\xbb\xbf", ".png": b"\x89PNG", ".gz": b"\x1f\x8b"}
DATA = {
    "curves": lambda: dw.Dataset(
        SPECTRA, axis=AXIS[::-1] / 3, labels=NAMES, metadata={"Brix": BRIX, "day": list("aabbccdd")}
    ),
    "sample": lambda: dw.Dataset(SAMPLE, kind="sample", labels=[f"p{i}" for i in range(60)]),
    "volumes": lambda: dw.datasets.synthetic_scans(10, shape=(12, 14, 13)),
    "video": lambda: dw.datasets.synthetic_video(20, shape=(24, 32)),
}


@pytest.fixture
def explore(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = []
    yield lambda data, **options: made.append(dw.explore(data, **options)) or made[-1]
    for explorer in made:
        explorer.close()


def menu_of(explorer):
    explorer.drawer = "export"
    return explorer._drawers.content("export")


def test_the_menu_lists_every_figure():
    public = [getattr(dw.export, name) for name in dw.export.__all__]
    figures = {draw for draw in public if "ax" in inspect.signature(draw).parameters}
    assert {figure.draw for figure in _outputs.FIGURES} == figures


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("curves", ("report", "csv", "kept", "analysis", "fom", "curves", "heatmap", "histogram")),
        ("sample", ("contours", "histogram")),
        ("volumes", ("nifti", "heatmap")),
        ("video", ("heatmap",)),
    ],
)
def test_what_is_listed_can_be_written(explore, kind, names):
    explorer = explore(DATA[kind]())
    assert set(names) <= set(explorer.exports)
    for name in names:
        path = explorer.export(name)
        assert path.read_bytes().startswith(STARTS.get(path.suffix, b"PK"))
    assert len(list(Path().iterdir())) == len(names)


def test_a_figure_shows_what_is_on_screen(explore):
    explorer = explore(DATA["curves"]())
    explorer.state.update(selected=[2, 5], focus=5)
    explorer.curves.subtract_median = True
    dw.export.curves(explorer.analysis, [2, 5], subtract_median=True, density=True).savefig(
        "direct.png"
    )
    with Image.open(explorer.export("curves")) as exported, Image.open("direct.png") as direct:
        np.testing.assert_array_equal(exported, direct)


@pytest.mark.parametrize(
    ("kind", "suffix"),
    [
        ("curves", ".csv"),
        ("curves", ".npz"),
        ("sample", ".csv"),
        ("volumes", ".nii.gz"),
        ("video", ".npz"),
    ],
)
def test_the_kept_data_reads_back(explore, monkeypatch, kind, suffix):
    monkeypatch.setattr("dowidgets.export._data._CELLS_PER_READ", 130)
    explorer = explore(DATA[kind]())
    explorer.state.judge([1, 4], "reject")
    kept, again = explorer.analysis.kept(), dw.load(explorer.export("kept", f"kept{suffix}"))
    np.testing.assert_allclose(again.values, kept.values, rtol=1e-14)
    if kind == "volumes":
        np.testing.assert_allclose(again.affine, kept.affine, rtol=1e-6)
        return
    assert again.labels == kept.labels
    assert kept.axis is None or np.allclose(again.axis, kept.axis, rtol=1e-14)
    for name, column in kept.metadata.items():
        assert again.metadata[name].tolist() == column.tolist()


def test_labels_in_the_kept_data_are_no_formulas(explore):
    explorer = explore(dw.Dataset(SPECTRA, labels=["=1+1", *NAMES[1:]]))
    assert explorer.export("kept").read_text("utf-8-sig").splitlines()[1].startswith("'=1+1,")


def test_it_asks_before_replacing_and_never_touches_an_input(explore):
    source = write(Path("my spectra.csv"), IN_ROWS)
    before, explorer = source.read_bytes(), explore(source)
    table = write(Path("my-spectra-table.csv"), "mine")
    with pytest.raises(FileExistsError, match="replace=True"):
        explorer.export("csv")
    menu = menu_of(explorer)
    act(menu, "save", name="csv", file=table.name)
    assert (menu.outcome["kind"], table.read_text()) == ("question", "mine")
    act(menu, "save", name="csv", file=table.name, replace=True)
    assert table.read_text("utf-8-sig").startswith("label,fdo")

    Path("link.csv").symlink_to(source)
    for what, file in (("kept", source.name), ("csv", "link.csv")):
        act(menu, "save", name=what, file=file, replace=True)
        assert "would overwrite the input" in menu.outcome["text"]
    assert source.read_bytes() == before
    with pytest.raises(ValueError, match=r"must end in \.png or \.svg or \.pdf"):
        explorer.export("fom", "map.jpg")


def test_only_its_own_saved_analysis_is_brought_up_to_date(explore):
    dw.analyze(SPECTRA).save("good.dow")
    batch = explore(dw.open_analysis("good.dow").score(SPECTRA[:4]))
    with pytest.raises(FileExistsError, match="overwrite the input"):
        batch.export("analysis", "good.dow", replace=True)
    explorer = explore("good.dow")
    explorer.state.judge(3, "keep")
    assert explorer.export("analysis", replace=True).name == "good.dow"
    assert dw.open_analysis("good.dow").review.verdicts == ((3, "keep", ""),)
    assert not explorer.unsaved


def test_kept_data_among_its_inputs_gets_a_warning(explore):
    for number, spectrum in enumerate(SPECTRA):
        write(Path(f"day 1/{number}.csv"), pairs(spectrum))
    menu = menu_of(explore("day 1"))
    assert menu.items[0]["file"] == "day-1-report.html"
    act(menu, "save", name="kept", file="day 1/kept.csv")
    assert "Move it before" in menu.outcome["text"]


def test_a_download_comes_in_chunks_and_leaves_no_file(explore, monkeypatch):
    monkeypatch.setattr(_export_menu, "_CHUNK_BYTES", 1000)
    explorer = explore(DATA["curves"]())
    menu, chunks = menu_of(explorer), []
    menu.send = lambda _, buffers=(): chunks.extend(buffers)
    act(menu, "download", name="kept", file="a.csv", token=1)
    temporary = menu._download[1]
    while menu.doing:
        act(menu, "chunk", token=1, offset=sum(map(len, chunks)))
    assert not temporary.parent.exists()
    assert not list(Path().iterdir())
    assert len(chunks) > 2
    assert b"".join(chunks) == explorer.export("kept").read_bytes()
