"""The files in js/, made ready for anywidget."""

import re
from functools import cache

from .._bundled import bundled_folder
from .._palette import DARK, LIGHT, MISSING, RAMP, SEQUENCE, Palette

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "\./([\w.-]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|const|class) (\w+))", re.MULTILINE)


@cache
def script(name: str) -> str:
    """A module of js/ together with the modules it imports.

    anywidget loads its source from a blob, where a relative import has nothing to be relative
    to. So each imported module is put in front, in a scope of its own. The forms understood are
    `import { a, b } from "./x.js";` and `export function`, `export const` and `export class`.
    """
    shared: dict[str, str] = {}

    def linked(module: str) -> str:
        return _IMPORT.sub(link, _read(module))

    def link(statement: re.Match[str]) -> str:
        names, module = statement.groups()
        variable = "$" + re.sub(r"\W", "_", module)
        if module not in shared:
            source = linked(module)
            exported = ", ".join(name for _, name in _EXPORT.findall(source))
            body = _EXPORT.sub(r"\1", source)
            shared[module] = f"const {variable} = (() => {{\n{body}return {{ {exported} }};\n}})();"
        return f"const {names} = {variable};"

    main = linked(name)
    return "\n".join([*shared.values(), main])


@cache
def stylesheet(*names: str) -> str:
    """Style sheets of js/, joined."""
    return "\n".join(_read(name) for name in names)


def colour(role: str) -> str:
    """A field of the palette as a CSS colour that follows the notebook's theme."""
    return f"var(--dow-{role})"


def palette_css() -> str:
    """The palette as CSS variables, for the light and the dark theme."""

    def variables(palette: Palette) -> str:
        return "".join(f"--dow-{role}: {value};" for role, value in palette._asdict().items())

    return (
        f":root {{{variables(LIGHT)} --dow-missing: {MISSING};"
        f"--dow-ramp: {', '.join(RAMP)}; --dow-sequence: {', '.join(SEQUENCE)};}}\n"
        f'[data-jp-theme-light="false"], .theme-dark, .vscode-dark {{{variables(DARK)}}}\n'
    )


def _read(name: str) -> str:
    return (bundled_folder("js") / name).read_text(encoding="utf-8")
