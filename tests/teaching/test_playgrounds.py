import io
from itertools import product

import numpy as np
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances
from PIL import Image

import dowidgets as dw
from dowidgets.teaching import ContaminationPlayground, FOMPlayground, InfluencePlayground

PLAYGROUNDS = [ContaminationPlayground, InfluencePlayground, FOMPlayground]


@pytest.fixture
def make():
    made = []
    yield lambda kind, **options: made.append(kind(**options)) or made[-1]
    errors = [view.error for view in made]
    for view in made:
        view.close()
    assert not any(errors)


def test_far_outliers_put_the_dots_on_the_explosion_curves(make):
    view = make(ContaminationPlayground, fraction=0.2, position=8)
    sd, mad, _, do = (dot.y[0] for dot in view._ratios)
    assert sd == pytest.approx(np.sqrt(0.8 + 0.16 * 64))
    assert do == pytest.approx(2.5714, abs=1e-4)
    for measure, dot in {"sdo": mad, "do": do}.items():
        curve = view._curves[measure][0]
        assert np.interp(20, curve.x, curve.y) == pytest.approx(dot)
    view.c = 1
    curve = view._curves["do"][0]
    assert np.interp(20, curve.x, curve.y) == pytest.approx(view.scales.above)
    assert view.scales.above < do


def test_bars_reach_each_scale_and_the_dots_face_the_outliers(make):
    view = make(ContaminationPlayground, fraction=0.15, position=-5, skewness=0.5)
    scales = view.scales
    assert view._bars[3].x == pytest.approx(scales.median + np.array([-scales.below, scales.above]))
    assert view._bars[0].x == pytest.approx(scales.mean + np.array([-scales.sd, scales.sd]))
    clean = make(ContaminationPlayground, fraction=0, skewness=0.5).scales
    assert clean.above > clean.mad > clean.below
    assert view._ratios[3].y[0] == pytest.approx(scales.below / clean.below)


def test_the_surface_is_the_right_way_up(make):
    view = make(InfluencePlayground, distribution="skewed")
    pixels = np.asarray(Image.open(io.BytesIO(view._surface.image.value)), int)
    clean = dw.teaching._playground.skewed(0.5)
    for z, x in [(3.01, 2.01), (-3.01, 2.01), (0.31, 3.51), (-1.01, -0.81)]:
        red, _, blue, opacity = pixels[int((4 - x) * 40), int((z + 4) * 40)]
        value = (1 if red > blue else -1) * opacity / 255 * 12
        assert value == pytest.approx(
            dw.theory.outlyingness_influence(z, x, distribution=clean), abs=0.2
        )


def test_influence_curves_break_at_their_jumps_and_nowhere_else(make):
    view = make(InfluencePlayground)
    for view.distribution, view.of in product(
        ["normal", "t5", "laplace", "skewed"], ["above", "initial_below", "mad", "median"]
    ):
        curve = view._estimator_curve
        assert np.nanmax(abs(np.diff(curve.y))) < 0.2
        assert np.isnan(curve.y).sum() <= 5
        assert np.interp(view.z, curve.x, curve.y) == pytest.approx(view._markers[0].y[0], abs=1e-3)


@pytest.mark.parametrize(
    ("change", "kind"),
    [({}, ""), ({"shift": -1.5}, "shift"), ({"bump": 3}, "local"), ({"reshape": 1}, "both")],
)
def test_each_change_makes_its_kind_of_outlier(make, change, kind):
    view = make(FOMPlayground, **change)
    assert view.analysis.kinds()[0] == kind
    assert view._point.marker == ("triangle-up" if kind else "circle")
    assert (view._point.x[0], view._point.y[0]) == (view.analysis.fdo[0], view.analysis.vdo[0])


def test_reset_restores_the_start_and_wipes_the_path(make):
    view = make(FOMPlayground, bump=1)
    view.shift = 1
    view.shift = 2
    assert len(view._path.x) == 3
    view.reset()
    assert (view.shift, view.bump, len(view._path.x)) == (0, 1, 0)


@pytest.mark.parametrize("kind", PLAYGROUNDS)
def test_every_corner_of_the_sliders_draws(make, kind):
    view = make(kind)
    sliders = view._sliders()
    for corner in product(
        *({trait.min, 0 if trait.min < 0 else trait.min, trait.max} for trait in sliders.values())
    ):
        view._set(**dict(zip(sliders, corner, strict=True)))
        assert view.error == ""
        assert "nan" not in view._chrome.status
        assert "inf" not in view._chrome.status


@pytest.mark.parametrize("kind", PLAYGROUNDS)
def test_a_saved_notebook_gets_a_picture(make, kind):
    picture = make(kind)._repr_mimebundle_()["image/png"]
    pixels = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"))
    assert (np.ptp(pixels, axis=2) > 80).sum() > 500
    assert len(picture) < 100_000


@pytest.mark.parametrize("kind", PLAYGROUNDS)
def test_close_frees_every_part(kind):
    before = set(_instances)
    view = kind()
    view._set(**{name: trait.max for name, trait in view._sliders().items()})
    view.close()
    assert set(_instances) == before


def test_bad_options_are_refused():
    with pytest.raises(traitlets.TraitError, match=r"0\.49"):
        ContaminationPlayground(fraction=10)
    with pytest.raises(TypeError, match="bump_width"):
        FOMPlayground(width=0.1)
