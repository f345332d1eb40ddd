"""How fast the views answer, measured in Chromium against a real JupyterLab."""

import statistics
import time
from collections.abc import Iterator

from playwright.sync_api import Locator

from tests.browser.lab import KERNEL, Lab, open_lab

from .report import Row

_GLASS = "explorer = dw.explore(dw.datasets.glass(), derivatives=True); explorer"
_MANY = """
rng = np.random.default_rng(0)
curves = np.sin(np.linspace(0, 6, 200)) + rng.normal(size=(100_000, 200)).cumsum(axis=1) / 20
curves[:300, 80:90] += 8
result = dw.analyze(curves.astype(np.float32), progress=False)
"""
_DRAG_SECONDS = 3

# Notes when the button was last released, and the end of each frame that changed the picture.
_WATCH = """(root) => {
    const log = (window.viewLog = { released: 0, frames: [] });
    window.addEventListener("pointerup", (event) => (log.released = event.timeStamp), true);
    const watch = (node, times) => {
        let due = false;
        new MutationObserver(() => {
            if (due) return;
            due = true;
            // A task queued from within a frame runs once that frame has been painted.
            requestAnimationFrame(() => {
                due = false;
                setTimeout(() => times.push(performance.now()));
            });
        }).observe(node, { subtree: true, childList: true, attributes: true, characterData: true });
    };
    watch(root, log.frames);
}"""
# A hand moves the thumb in every frame. Playwright's mouse waits for each move to be drawn, and
# would so set the very rate that is being measured. Frames with a new cutoff curve are counted.
_DRAG = """async (slider, seconds) => {
    const curve = slider.closest(".dow-explorer").querySelector(".dow-cutoff-curve path");
    const start = performance.now();
    let [shown, updates] = [curve.getAttribute("d"), 0];
    for (let now = start; now < start + 1000 * seconds; now = performance.now()) {
        const there = Math.abs((((now - start) / 700) % 2) - 1);
        slider.value = slider.max * (0.2 + 0.6 * there);
        slider.dispatchEvent(new Event("input"));
        viewLog.released = now;
        await new Promise(requestAnimationFrame);
        updates += shown !== (shown = curve.getAttribute("d"));
    }
    return (1000 * updates) / (performance.now() - start);
}"""
_COUNT_BYTES = """(kernel) => {
    window.bytesReceived = 0;
    kernel.anyMessage.connect((_, { msg, direction }) => {
        if (direction !== "recv") return;
        bytesReceived += JSON.stringify({ ...msg, buffers: [] }).length;
        for (const buffer of msg.buffers ?? []) bytesReceived += buffer.byteLength;
    });
}"""


def run() -> Iterator[Row]:
    with open_lab() as lab:
        yield from _glass(lab)
        lab.clear()
        yield from _many_curves(lab)


def _glass(lab: Lab) -> Iterator[Row]:
    output = lab.show(_GLASS)
    output.evaluate(_WATCH)
    latency = _click_latency(lab, output, clicks=15)
    work = "glass: click until all views are repainted, median"
    yield Row(work, f"{latency:.0f} ms", "100 ms", latency <= 100)
    rate, lag = _slider(lab, output)
    yield Row("glass: slider updates a second", f"{rate:.0f}", "45", rate >= 45)
    yield Row(
        "glass: last repaint after the slider's release", f"{lag:.0f} ms", "100 ms", lag <= 100
    )


def _many_curves(lab: Lab) -> Iterator[Row]:
    lab.run(_MANY)
    lab.page.evaluate_handle(KERNEL).evaluate(_COUNT_BYTES)
    started = time.perf_counter()
    output = lab.show("explorer = dw.explore(result); explorer")
    seconds = time.perf_counter() - started
    megabytes = lab.page.evaluate("bytesReceived") / 1e6
    work = "100,000 curves × 200 points"
    yield Row(f"{work}: sent on opening", f"{megabytes:.2f} MB", "5 MB", megabytes < 5)
    yield Row(f"{work}: from the analysis to the explorer on screen", f"{seconds:.1f} s")
    lab.run("explorer.suspects")  # or the checks would share the cores with what is timed
    lab.settle()
    output.evaluate(_WATCH)
    yield Row(f"{work}: click until repainted", f"{_click_latency(lab, output, clicks=5):.0f} ms")
    rate = _slider(lab, output)[0]
    yield Row(f"{work}: slider updates a second", f"{rate:.0f}", "30", rate >= 30)


def _click_latency(lab: Lab, output: Locator, *, clicks: int) -> float:
    """Clicks go to the outlier map's points, in turn to a flagged and to a regular function."""
    surface = output.get_by_label("Functional outlier map")
    order = lab.value("np.argsort(-explorer.analysis.cfo)[np.r_[1:16, -16:-1]].reshape(2, -1).T")
    latencies = []
    for index in [index for pair in order for index in pair][:clicks]:
        place = f"np.array(explorer.fom._pixels)[:, {index}] / explorer.fom._plot.size"
        lab.page.mouse.move(*lab.point(surface, *lab.value(place)))
        lab.settle()
        lab.page.mouse.down()
        lab.page.mouse.up()
        latencies.append(_after_release(lab))
    return statistics.median(latencies)


def _slider(lab: Lab, output: Locator) -> tuple[float, float]:
    """Repaints of the cutoff curve a second, and the milliseconds that they outlast the drag."""
    rate = output.get_by_label("Quantile of the cutoff").first.evaluate(_DRAG, _DRAG_SECONDS)
    return rate, max(0.0, _after_release(lab))


def _after_release(lab: Lab) -> float:
    # Polling would compete with what is being timed, so the page is left alone at first.
    lab.page.wait_for_timeout(500)
    lab.settle()
    return lab.page.evaluate("viewLog.frames.at(-1) - viewLog.released")
