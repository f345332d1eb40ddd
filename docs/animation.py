"""The README's animation: a triage in a real JupyterLab, with the pointer and the keys drawn in."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator

from tests.browser import reading
from tests.browser.lab import Lab

_WIDTH = 1000
# A screenshot shows no pointer.
_POINTER = """() => {
    const node = document.body.appendChild(document.createElement("div"));
    node.id = "pointer";
    node.style.cssText = `position: fixed; z-index: 99999; top: -50px; translate: -50% -50%;
        min-width: 20px; height: 20px; border-radius: 10px; background: #111a; color: white;
        box-shadow: 0 0 0 2px white; font: 600 13px/20px sans-serif; text-align: center;
        pointer-events: none`;
    addEventListener("pointermove", ({ x, y }) => {
        Object.assign(node.style, { left: `${x}px`, top: `${y}px` });
    }, true);
}"""


class _Film:
    def __init__(self, lab: Lab, explorer: Locator) -> None:
        self._lab, self._box = lab, explorer.bounding_box()
        self._at = lab.point(explorer, 0.6, 0.6)
        self.frames: list[Image.Image] = []
        self.durations: list[int] = []

    def hold(self, milliseconds: int) -> None:
        self._lab.answered()
        self._lab.settle()
        frame = Image.open(io.BytesIO(self._lab.page.screenshot(clip=self._box))).convert("RGB")
        size = (_WIDTH, round(frame.height * _WIDTH / frame.width))
        self.frames.append(frame.resize(size, Image.Resampling.LANCZOS))
        self.durations.append(milliseconds)

    def glide(self, to: tuple[float, float], steps: int = 5) -> None:
        (x, y), self._at = self._at, to
        for step in range(1, steps + 1):
            self._lab.page.mouse.move(
                x + (to[0] - x) * step / steps, y + (to[1] - y) * step / steps
            )
            self.hold(70)

    def click(self, at: tuple[float, float], milliseconds: int = 1400) -> None:
        self.glide(at)
        self._lab.page.mouse.click(*at)
        self.hold(milliseconds)

    def press(self, key: str, sign: str) -> None:
        write = "(text) => (document.getElementById('pointer').textContent = text)"
        self._lab.page.evaluate(write, sign)
        self._lab.page.keyboard.press(key)
        self.hold(900)
        self._lab.page.evaluate(write, "")


def record_triage(lab: Lab, path: Path) -> None:
    """`result` in the kernel is the analysis of the glass spectra."""
    output = lab.show("view = dw.explore(result); view")
    output.get_by_text("Checking…").wait_for(state="detached")
    lab.settle()
    lab.page.evaluate(_POINTER)
    film, mouse = _Film(lab, output.locator(".dow-explorer")), lab.page.mouse
    film.hold(1200)
    film.click(reading.fom(output).centre(29))
    film.click(lab.point(output.get_by_role("button", name="Zoom to peak"), 0.5, 0.5))
    for key, sign in (("r", "R"), ("ArrowDown", "↓"), ("k", "K")):
        film.press(key, sign)
    slider = reading.slider(output)
    film.glide(lab.point(slider, 0.55, 0.5))
    mouse.down()
    film.glide(lab.point(slider, 0.15, 0.5), steps=8)
    film.glide(lab.point(slider, 0.7, 0.5), steps=10)
    mouse.up()
    film.hold(1800)
    lab.page.evaluate("document.getElementById('pointer').remove()")
    lab.clear()

    # One palette for all frames, so that only what changes is stored.
    first, last = film.frames[0], film.frames[-1]
    both = Image.new("RGB", (first.width, 2 * first.height))
    for row, frame in enumerate((first, last)):
        both.paste(frame, (0, row * first.height))
    palette = both.quantize(255, Image.Quantize.FASTOCTREE)
    start, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in film.frames)
    start.save(path, save_all=True, append_images=rest, duration=film.durations, loop=0)
