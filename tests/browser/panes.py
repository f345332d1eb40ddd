"""Reading the canvases of the heatmap of images."""

from contextlib import contextmanager

import numpy as np

DARKEST = (92, 0, 11, 255)
# A pane as it appears: its canvas, placed and clipped as on the page, with a pixel per pixel.
_READ = """(pane) => {
    const canvas = pane.querySelector("canvas");
    const [frame, at] = [pane, canvas].map((node) => node.getBoundingClientRect());
    const [width, height] = [Math.round(frame.width), Math.round(frame.height)];
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.imageSmoothingEnabled = false;
    copy.drawImage(canvas, at.left - frame.left, at.top - frame.top, at.width, at.height);
    const bytes = copy.getImageData(0, 0, width, height).data;
    return [height, width, Array.from(bytes, (b) => b.toString(16).padStart(2, "0")).join("")];
}"""


def pane(output, name):
    return output.locator(f'.dow-pane[data-name="{name}"]')


def pixels(output, name):
    height, width, digits = pane(output, name).evaluate(_READ)
    return np.frombuffer(bytes.fromhex(digits), np.uint8).reshape(height, width, 4)


def place_of(colour, picture):
    """The middle of the pixels of a colour, as shares across and down."""
    found = np.argwhere((picture == colour).all(axis=-1))
    assert len(found), f"no pixel is {colour}"
    return tuple(((found.mean(axis=0) + 0.5) / picture.shape[:2])[::-1])


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@contextmanager
def more_options(panel):
    """The rarer controls of a panel, open for the length of the block."""
    opener, sheet = panel.get_by_label("More options"), panel.locator(".dow-options")
    opener.click()
    yield sheet
    opener.click()
    sheet.wait_for(state="hidden")
