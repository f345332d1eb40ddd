"""The files that ship beside the code."""

import posixpath
import re
from functools import cache, partial
from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[\w./-]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|const|class) (\w+))", re.MULTILINE)


def bundled_folder(name: Literal["js", "notebooks"]) -> Path:
    """A wheel holds the folder inside the package, a checkout beside it."""
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


@cache
def script(name: str) -> str:
    """A module of js/ together with the modules it imports.

    anywidget loads its source from a blob, and a report holds its own, so a relative import has
    nothing to be relative to. Each imported module is put in front, in a scope of its own. The
    forms understood are `import { a, b } from "../x.js";`, `export function`, `export const` and
    `export class`.
    """
    shared: dict[str, str] = {}

    def linked(module: str) -> str:
        return _IMPORT.sub(partial(link, posixpath.dirname(module)), _read(module))

    def link(folder: str, statement: re.Match[str]) -> str:
        names, module = statement[1], posixpath.normpath(posixpath.join(folder, statement[2]))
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


def _read(name: str) -> str:
    return (bundled_folder("js") / name).read_text(encoding="utf-8")
