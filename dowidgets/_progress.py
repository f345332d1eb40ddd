"""Where progress is shown: in a terminal, or in a notebook's cell."""

import html
import sys
from typing import Any, TextIO

_TIMES = "{elapsed} spent, {remaining} left"


def message_stream() -> TextIO:
    # A notebook paints stderr red, as if something had failed.
    return sys.stdout if _in_notebook() else sys.stderr


def open_bar(total: float, done: float, description: str) -> Any:
    """A tqdm bar that leaves nothing behind when it is closed."""
    from tqdm import tqdm

    options = {"total": total, "initial": done, "leave": False, "miniters": 0}
    if not _in_notebook():
        # A log file keeps every frame of the bar.
        options["mininterval"] = 0.1 if sys.stderr.isatty() else 10
        return tqdm(desc=description, bar_format="{l_bar}{bar}| " + _TIMES, **options)
    layout = '{desc} <progress value="{n}" max="{total}"></progress> ' + _TIMES
    return tqdm(
        desc=html.escape(description), bar_format=layout, file=_CellOutput(), position=0, **options
    )


def _in_notebook() -> bool:
    return type(sys.stderr).__module__.startswith("ipykernel")


class _CellOutput:
    """A file whose last line is shown as HTML in one output of the cell.

    tqdm's own notebook bar is a widget. Once closed, it turns into "model not found" wherever the
    outputs are drawn afresh: in Voilà, and after a reload of the page.
    """

    def __init__(self) -> None:
        from IPython.display import display

        self._output = display(_as_html(""), raw=True, display_id=True)

    def write(self, text: str) -> None:
        if text:
            self._output.update(_as_html(text.strip()), raw=True)


def _as_html(markup: str) -> dict[str, str]:
    # nbconvert warns of an output that has no form it can show.
    return {"text/html": markup, "text/plain": ""}
