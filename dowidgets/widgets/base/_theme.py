"""The palette as CSS."""

from ..._palette import DARK, DIVERGING, LIGHT, MISSING, RAMP, SEQUENCE, Palette


def colour(role: str) -> str:
    """A field of the palette as a CSS colour that follows the notebook's theme."""
    return f"var(--dow-{role})"


def palette_css() -> str:
    """The palette as CSS variables, for the light and the dark theme."""

    def variables(palette: Palette) -> str:
        return "".join(f"--dow-{role}: {value};" for role, value in palette._asdict().items())

    return (
        f":root {{{variables(LIGHT)} --dow-missing: {MISSING};"
        f"--dow-ramp: {', '.join(RAMP)}; --dow-diverging: {', '.join(DIVERGING)};"
        f"--dow-sequence: {', '.join(SEQUENCE)};}}\n"
        f'[data-jp-theme-light="false"], .theme-dark, .vscode-dark {{{variables(DARK)}}}\n'
    )
