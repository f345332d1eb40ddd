import io
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text

import dowidgets as dw
from dowidgets import export
from dowidgets._palette import MISSING, RAMP
from tests.export import samples
from tests.export.samples import SHIFTED, SPIKE_AT, SPIKED

DARKEST = list(bytes.fromhex(RAMP[-1][1:]))
FIGURES = [
    (export.fom, samples.curves),
    (export.heatmap, samples.curves),
    (export.heatmap, samples.images),
    (export.heatmap, samples.volumes),
    (export.curves, samples.curves),
    (export.histogram, samples.curves),
    (export.contours, samples.table),
]


def rendered(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3]


def colour_at(ax, x, y):
    pixels = rendered(ax.figure)
    across, up = ax.transData.transform((x, y)).astype(int)
    return pixels[len(pixels) - 1 - up, across].tolist()


def darkest_place(ax):
    """Where the darkest pixels of these axes are, as shares from the left and from the top."""
    pixels = rendered(ax.figure)
    left, bottom, right, top = ax.bbox.extents.astype(int)
    inside = pixels[len(pixels) - top : len(pixels) - bottom, left:right]
    rows, columns = np.nonzero((inside == DARKEST).all(axis=-1))
    assert len(rows)
    return (columns.mean() + 0.5) / inside.shape[1], (rows.mean() + 0.5) / inside.shape[0]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


@pytest.mark.parametrize(("draw", "result"), FIGURES)
def test_draws_in_the_given_axes_only(draw, result):
    figure = Figure()
    left, right = figure.subfigures(1, 2)[0].subplots(1, 2)
    assert draw(result(), ax=right) is figure
    assert right.has_data()
    assert not left.has_data()
    assert rendered(figure).std() > 0


def test_saves_for_a_paper_with_embedded_truetype_fonts(tmp_path):
    figure = export.fom(samples.curves())
    for suffix in ("png", "svg", "pdf"):
        figure.savefig(tmp_path / f"map.{suffix}")
    assert mpl.image.imread(tmp_path / "map.png").shape[1] == 300 * figure.get_figwidth()
    assert "<image" not in (tmp_path / "map.svg").read_text()
    assert b"/FontFile2" in (tmp_path / "map.pdf").read_bytes()
    assert b"/Type3" not in (tmp_path / "map.pdf").read_bytes()


def test_pyplot_is_never_loaded_yet_a_notebook_shows_the_figure():
    code = """
import sys, dowidgets as dw
from IPython.core.formatters import DisplayFormatter
bundle, _ = DisplayFormatter().format(dw.export.fom(dw.analyze(dw.datasets.glass())))
assert "image/png" in bundle
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_fom_puts_the_flagged_beyond_the_curve_of_the_reviews_quantile():
    result = samples.curves().with_review(quantile=0.7)
    ax = export.fom(result).axes[0]
    flags, points = result.flags(0.7), np.column_stack([result.fdo, result.vdo])
    assert flags.sum() > result.flags().sum()
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), points[~flags])
    np.testing.assert_array_equal(ax.collections[1].get_offsets(), points[flags])
    np.testing.assert_array_equal(ax.lines[0].get_data(), result.ellipse(0.7))


@pytest.mark.parametrize("size", [(3, 2.4), (8, 6)])
def test_names_overlap_at_no_size(size):
    figure = export.fom(dw.analyze(dw.datasets.glass(), derivatives=True), top=40)
    figure.set_size_inches(size)
    rendered(figure)
    boxes = [name.get_window_extent() for name in figure.findobj(Annotation) if name.get_visible()]
    assert len(boxes) >= 3
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


def test_a_far_outlier_makes_the_axes_logarithmic():
    values = samples.curve_values()
    values[SHIFTED] += 1e6
    result = dw.analyze(values)
    for draw in (export.fom, export.histogram):
        assert draw(result).axes[0].get_xscale() == "log"
        assert draw(result, log=False).axes[0].get_xscale() == "linear"


def test_a_scored_batch_is_drawn_over_its_reference():
    one = samples.curves().score(samples.curve_values()[SHIFTED])
    assert legend(export.fom(one))[:3] == ["regular (0)", "flagged (1)", "reference (40)"]
    assert "reference, scaled" in legend(export.histogram(one))
    assert "range of the reference" in legend(export.curves(one))
    assert "reference (120)" in legend(export.contours(samples.table().score([[30.0, 0.0]])))


@pytest.mark.parametrize("axis", [np.geomspace(400, 4000, 60), np.geomspace(4000, 400, 60)])
def test_heatmap_places_cells_on_an_uneven_axis(axis):
    result = dw.analyze(dw.Dataset(samples.curve_values(), axis=axis), weights=np.arange(60) != 40)
    ax = export.heatmap(result).axes[0]
    assert ax.xaxis_inverted() == (axis[0] > axis[-1])
    assert colour_at(ax, axis[SPIKE_AT], SPIKED) == DARKEST
    assert colour_at(ax, axis[SPIKE_AT + 1], SPIKED) != DARKEST
    assert colour_at(ax, axis[40], 20) == list(bytes.fromhex(MISSING[1:]))
    ax = export.heatmap(result, order="cfo").axes[0]
    assert colour_at(ax, axis[SPIKE_AT], result.ranked().tolist().index(SPIKED)) == DARKEST


def test_one_cell_among_millions_stays_visible():
    values = np.random.default_rng(0).normal(size=(1600, 1300))
    values[1200, 325] = 500
    place = darkest_place(export.heatmap(dw.analyze(values), cap=15).axes[0])
    assert place == pytest.approx((0.25, 0.75), abs=0.01)


def test_an_image_is_drawn_upright_beside_its_map():
    figure = export.heatmap(samples.images())
    own, _, local = figure.axes[:3]
    assert own.get_title() == "image 7"
    assert darkest_place(local) == pytest.approx((25.5 / 30, 4.5 / 20), abs=0.02)
    assert local.bbox.height / local.bbox.width == pytest.approx(20 / 30)


@pytest.mark.parametrize("flipped", [False, True])
def test_the_patients_right_is_on_the_right_however_the_volume_is_stored(flipped):
    expected = {
        "axial": (0.85, 2.5 / 12),
        "coronal": (0.85, 1.5 / 8),
        "sagittal": (9.5 / 12, 1.5 / 8),
    }
    for plane, place in expected.items():
        ax = Figure().subplots()
        export.heatmap(samples.volumes(flipped), 5, plane=plane, ax=ax)
        assert darkest_place(ax) == pytest.approx(place, abs=0.02)
        rightmost = max(ax.texts, key=lambda text: text.get_position()[0])
        assert rightmost.get_text() == ("A" if plane == "sagittal" else "R")


def test_curves_marks_where_one_is_outlying():
    result, values = samples.curves(), samples.curve_values()
    median, own, lone, _ = export.curves(result, "s11", subtract_median=True).axes[0].lines
    np.testing.assert_allclose(own.get_ydata(), values[SPIKED] - np.median(values, axis=0))
    assert not median.get_ydata().any()
    assert 1000 + 10 * SPIKE_AT in lone.get_xdata()
    assert legend(export.curves(result, np.arange(40) < 20))[0] == "20 selected"


def test_the_dashed_contour_has_the_outlyingness_of_the_cutoff():
    result = samples.table()
    vertices = export.contours(result).axes[0].lines[0].get_xydata()
    np.testing.assert_allclose(result.score(vertices).cfo, result.cutoff(), rtol=1e-6)
    wide = export.contours(samples.table(3), columns=("variable 2", 0))
    assert wide.axes[0].get_xlabel() == "variable 2"
    assert legend(wide)[1].startswith("flagged on all variables")


def test_a_pair_of_a_wider_table_keeps_its_own_floors():
    values = samples.table(3).data.values
    wide = dw.analyze(values, kind="sample", min_scale=[0.1, 0.2, 3])
    pair = dw.analyze(values[:, [2, 0]], kind="sample", min_scale=[3, 0.1])
    vertices = export.contours(wide, columns=(2, 0)).axes[0].lines[0].get_xydata()
    np.testing.assert_allclose(pair.score(vertices).cfo, pair.cutoff(), rtol=1e-6)


def test_colours_by_a_column_with_an_infinity_or_with_pairs():
    metadata = {"ratio": np.r_[np.inf, np.arange(19.0)], "well": [(1, 2), (3, 4)] * 10}
    values = np.random.default_rng(0).normal(size=(20, 30))
    result = dw.analyze(dw.Dataset(values, metadata=metadata))
    norm = export.fom(result, color_by="ratio").axes[0].collections[0].norm
    assert (norm.vmin, norm.vmax) == (0, 18)
    assert legend(export.fom(result, color_by="well"))[:2] == ["[1 2]", "[3 4]"]


@pytest.mark.parametrize("of", ["cfo", "fdo"])
def test_histogram_counts_everything_and_splits_at_the_cutoff(of):
    result = samples.curves()
    ax = export.histogram(result, of=of, quantile=0.9).axes[0]
    regular, flagged = ax.containers
    cutoff = result.cutoff(0.9, of=of)
    assert sum(flagged.datavalues) == (getattr(result, of) > cutoff).sum()
    assert sum(regular.datavalues) + sum(flagged.datavalues) == 40
    assert min(bar.get_x() for bar in flagged) >= cutoff - 1e-9


def test_one_variable_is_shown_between_its_fences():
    result = samples.table(1)
    fences = [line.get_xdata()[0] for line in export.histogram(result).axes[0].lines[1:]]
    assert fences[0] < 0 < fences[1]
    np.testing.assert_allclose(result.score(np.c_[fences]).cfo, result.cutoff())


def test_users_text_is_never_read_as_mathtext():
    bad = r"$\nosuch{$"
    values = np.stack([samples.curve_values()] * 2, axis=-1)
    names = {"labels": [f"_{bad}{i}" for i in range(40)], "channels": [bad, bad + "2"]}
    columns = {"group": [bad] * 40, bad: np.arange(40)}
    data = dw.Dataset(values, axis_name=bad, metadata=columns, **names)
    result = dw.analyze(data, method="componentwise")
    pictures = dw.analyze(samples.images().data.replace(labels=names["labels"][:30]))
    rows = dw.analyze(samples.table().data.replace(channels=names["channels"]))
    figures = [
        *(export.fom(result, color_by=column) for column in columns),
        *(draw(result) for draw in (export.heatmap, export.curves)),
        export.heatmap(pictures),
        export.contours(rows),
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), dpi=40)
        assert any(bad in text.get_text() for text in figure.findobj(Text))


@pytest.mark.filterwarnings("error")
def test_few_functions_missing_ones_and_none_flagged():
    values = np.random.default_rng(5).normal(size=(6, 30))
    values[2] = np.nan
    result = dw.analyze(values).with_review(quantile=1 - 1e-12)
    assert legend(export.fom(result, selected=2))[:2] == ["regular (5)", "flagged (0)"]
    for draw in (export.heatmap, export.curves, export.histogram):
        assert rendered(draw(result)).std() > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: export.fom(samples.curve_values()), "Give dw.analyze"),
        (lambda: export.fom(samples.table()), "Use contours"),
        (lambda: export.fom(samples.curves(), color_by="x"), "no metadata column 'x'"),
        (lambda: export.fom(samples.curves(), ax=Figure()), "one matplotlib Axes"),
        (lambda: export.curves(samples.curves(), "nobody"), "no label 'nobody'"),
        (lambda: export.curves(samples.curves(), 40), "0 to 39"),
        (lambda: export.curves(samples.images()), "Use heatmap"),
        (lambda: export.heatmap(samples.curves(), cap=0), "cap must be"),
        (lambda: export.heatmap(samples.curves(), order="x"), "order must be"),
        (lambda: export.heatmap(samples.volumes(), plane="x"), "'axial'"),
        (lambda: export.heatmap(samples.volumes(), position=(0, 0, 8)), "not on the grid"),
        (lambda: export.contours(samples.table(1)), "Use histogram"),
        (lambda: export.histogram(samples.curves(), of="values"), "'cfo' or 'fdo'"),
    ],
)
def test_errors_name_the_remedy(call, message):
    with pytest.raises((ValueError, TypeError, IndexError), match=message):
        call()
