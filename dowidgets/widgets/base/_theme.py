"""The palette as CSS."""

from ..._palette import css_variables


def colour(role: str) -> str:
    """A field of the palette as a CSS colour that follows the notebook's theme."""
    return f"var(--dow-{role})"


def palette_css() -> str:
    """The palette as CSS variables, for the light and the dark theme."""
    light, dark = (css_variables("--dow-", dark=dark) for dark in (False, True))
    # The same selectors are in theme.js.
    return (
        f':root {{{light}}}\n[data-jp-theme-light="false"], .theme-dark, .vscode-dark {{{dark}}}\n'
    )
