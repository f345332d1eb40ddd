"""Regenerate docs/images from the real product: python -m docs.screenshots [NAME ...]"""

import sys
from pathlib import Path

from PIL import Image

from docs.animation import record_triage
from tests.browser.lab import Lab, open_lab

IMAGES = Path(__file__).parent / "images"
_GLASS = "result = dw.analyze(dw.datasets.glass(), derivatives=True).reweight(np.arange(750) >= 13)"

# A cell for each picture. The last line's widget is photographed.
CELLS = {
    "explorer": """
view = dw.explore(result)
view.state.update(selected=[21, 22, 29], focus=29, x_range=(60, 420))
view.state.judge([21, 22, 29], "reject", note="high near 230")
view""",
    "fom": """
view = dw.FOMScatter(result)
view.layout.width, view.layout.height = "620px", "420px"
view""",
    "batch": """
glass = dw.datasets.glass()
reference = dw.analyze(glass.take(range(142)), derivatives=True, weights=result.weights)
dw.explore(reference.score(glass.take(range(142, 180))))""",
    "checks": """
from tests import hidden_faults
view = dw.explore(hidden_faults.spectra(), state=dw.ViewState(focus=hidden_faults.PEAK))
view.curves.subtract_median = view.heatmap.unexplained = True
view""",
    "specimen": """
y, x = np.indices((48, 64)).reshape(2, -1)
nm = np.linspace(900, 1700, 120)
def band(at, width):
    return np.exp(-(((nm - at) / width) ** 2))
spectra = np.outer(1 + 0.15 * np.sin(x / 9) * np.cos(y / 7), band(1200, 90) + band(1450, 60))
spectra += np.outer(np.exp(-((x - 44) ** 2 + (y - 15) ** 2) / 14), 0.6 * band(1600, 20))
spectra += np.random.default_rng(0).normal(0, 0.02, spectra.shape)
dw.explore(dw.Dataset(spectra, axis=nm, axis_name="nm", metadata={"X": x, "Y": y}))""",
    "fences": """
income = dw.datasets.engel().values[:, 0]
dw.CutoffExplorer(dw.Dataset(income, value_name="income (francs)"))""",
    "contours": 'dw.ContourPlot(dw.datasets.engel(), measures=("do", "sdo", "ao"))',
    "gridpoint": """
view = dw.explore(result, state=dw.ViewState(focus=29, position=229))
view.show_contours = True
view""",
    "contamination": "dw.teaching.ContaminationPlayground(fraction=0.15, position=7)",
    "influence": "dw.teaching.InfluencePlayground()",
    "fom-playground": """
view = dw.teaching.FOMPlayground(bump_width=0.03)
for height in np.linspace(0, 3, 30):
    view.bump = height
for shift in np.linspace(0, 0.8, 20):
    view.shift = shift
view""",
    "video": "dw.explore(dw.datasets.synthetic_video())",
    "scans": "dw.explore(dw.datasets.synthetic_scans(), state=dw.ViewState(focus=12))",
}


def photograph_widget(lab: Lab, name: str, path: Path) -> None:
    output = lab.show(CELLS[name])
    output.get_by_text("Checking…").wait_for(state="detached")
    lab.screenshot(path, output.locator(".dow-panel").first)
    lab.clear()


def photograph_report(lab: Lab, path: Path) -> None:
    lab.run("dw.export.report(result, 'report.html', title='Glass spectra')")
    page = lab.page.context.new_page()
    page.goto((lab.folder / "report.html").as_uri())
    page.screenshot(path=path)
    page.close()


def main(names: list[str]) -> None:
    known = [*CELLS, "report", "triage"]
    if unknown := set(names) - set(known):
        sys.exit(f"No picture {', '.join(sorted(unknown))}. There are {', '.join(known)}.")
    IMAGES.mkdir(exist_ok=True)
    with open_lab(scale=2) as lab:
        lab.run(_GLASS)
        for name in names or known:
            if name == "triage":
                record_triage(lab, IMAGES / "triage.gif")
                continue
            path = IMAGES / f"{name}.png"
            if name == "report":
                photograph_report(lab, path)
            else:
                photograph_widget(lab, name, path)
            Image.open(path).convert("RGB").save(path, optimize=True)
            print(path)


if __name__ == "__main__":
    main(sys.argv[1:])
