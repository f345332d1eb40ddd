"""Playing a 160 × 128 video in the explorer, in a real JupyterLab."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tests.browser.lab import Lab, open_lab

from .report import Row

FRAMES = 250
# Notes which frame is on the canvas each time the browser paints, until the last one is.
WATCH = """(last) => new Promise((resolve) => {
    const panes = document.querySelector(".dow-panes");
    const seen = [];
    (function look() {
        const index = Number(panes.dataset.index);
        if (index !== (seen.at(-1)?.[1] ?? 0)) seen.push([performance.now() / 1000, index]);
        if (index === last) resolve(seen);
        else requestAnimationFrame(look);
    })();
})"""
SLOW_DOWN = """
import time
explorer.state.observe(lambda change: time.sleep(0.15), "focus")
"""


def play(lab: Lab, fps: float, first: int = 0) -> tuple[Any, Any]:
    """When each frame that was painted appeared, in seconds, and its number."""
    lab.run(f"explorer.heatmap.fps = {fps}; explorer.state.focus = {first}")
    lab.settle()
    lab.page.get_by_label("Play", exact=True).click()
    times, frames = np.array(lab.page.evaluate(WATCH, FRAMES - 1)).T
    lab.until("not explorer.heatmap.playing")
    return times[frames > first], frames[frames > first]


def rate(times: Any) -> float:
    return float((len(times) - 1) / (times[-1] - times[0]))


def run() -> Iterator[Row]:
    with open_lab() as lab:
        lab.show(f"explorer = dw.explore(dw.datasets.synthetic_video({FRAMES})); explorer")
        play(lab, 25, first=FRAMES - 25)

        times, frames = play(lab, 25)
        yield Row(
            "Play 160 × 128 at 25 frames a second: frame, heatmap, outlier map and timeline",
            f"{rate(times):.1f} a second; {len(frames)} of {np.ptp(frames) + 1:.0f} painted",
            "25 a second, to the nearest frame",
            rate(times) >= 24.5,
        )

        lab.run(SLOW_DOWN)
        times, frames = play(lab, 25)
        ratio = float(np.ptp(times) / (np.ptp(frames) / 25))
        yield Row(
            "The same at 25, with the kernel slowed by 150 ms a frame",
            f"{1 - len(frames) / FRAMES:.0%} of frames dropped; takes {ratio:.2f} × real time",
            "drops frames, and takes at most 1.05 × real time",
            len(frames) < FRAMES / 2 and ratio <= 1.05,
        )
