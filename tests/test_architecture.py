"""Imports point one way, and nothing is public by accident."""

import ast
import importlib
import inspect
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import dowidgets

PACKAGE = Path(dowidgets.__file__).parent
# A module may import from its own subpackage and from earlier lines.
LAYERS = [
    {"helpers"},
    {"compute"},
    {"data"},
    {"prepare", "datasets"},
    {"io", "engine"},
    {"analysis"},
    {"scene", "theory"},
    {"export"},
    {"widgets"},
    {"teaching", "sklearn"},
    {"commands"},
    {"cli"},
    {"__init__", "__main__"},
]
MOST_MODULES_IN_A_FOLDER = 16
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
JS_FOLDERS = ("shared", "report", "labextensions")
PUBLIC = ["datasets", "export", "sklearn", "teaching", "theory"]
MODULES = {path.relative_to(PACKAGE).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}


def layer(module):
    return module[0] if module[0] in RANK or len(module) > 1 else "helpers"


def nodes(module):
    return ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8")))


def imports(module):
    """The package's own modules that this one imports, also for typing or in a function."""
    for node in nodes(module):
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith("dowidgets") for alias in node.names), module
        if not isinstance(node, ast.ImportFrom):
            continue
        assert node.level or not node.module.startswith("dowidgets"), module
        base = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
        for alias in node.names if node.level else ():
            candidates = [(*base, alias.name), (*base, alias.name, "__init__"), base]
            yield next((name for name in candidates if name in MODULES), (*base, "__init__"))


def test_imports_point_one_way():
    upward = [
        (module, other)
        for module in MODULES
        for other in imports(module)
        if layer(other) != layer(module) and RANK[layer(other)] >= RANK[layer(module)]
        if module[-1] != "__main__"
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imports(module)) for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_only_lazy_names_and_optional_libraries_are_imported_by_string():
    by_string = {"import_module", "__import__"}
    found = {
        module
        for module in MODULES
        for node in nodes(module)
        if by_string & {getattr(node, field, None) for field in ("id", "attr", "name")}
    }
    assert found == {("_late",), ("_optional",)}
    assert [module for module in MODULES if ("_late",) in imports(module)] == [("__init__",)]


def test_folders_are_small_and_say_their_job():
    for folder, count in Counter(module[:-1] for module in MODULES).items():
        assert count <= MOST_MODULES_IN_A_FOLDER, folder
        assert ast.get_docstring(next(nodes((*folder, "__init__")))), folder


def test_scenes_use_no_drawing_library():
    drawing = ("matplotlib", "bqplot", "ipywidgets", "anywidget", "traitlets", "PIL")
    for module in (module for module in MODULES if module[0] == "scene"):
        for node in nodes(module):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not any(name in ast.unparse(node) for name in drawing), module


def test_the_folders_of_tests_and_scripts_are_those_of_the_package():
    folders = {tuple(name.lstrip("_") for name in module[:-1]) for module in MODULES}
    for root, pattern, own in (("tests", "test_*.py", ("browser",)), ("js", "*.js", JS_FOLDERS)):
        for path in (PACKAGE.parent / root).rglob(pattern):
            folder = path.relative_to(PACKAGE.parent / root).parts[:-1]
            assert folder in folders or folder[0] in own, path


def test_modules_are_private():
    public = {module for module in MODULES if not module[-1].startswith("_")}
    assert public <= {("cli",), ("sklearn",)}


@pytest.mark.parametrize("name", ["dowidgets", *(f"dowidgets.{name}" for name in PUBLIC)])
def test_public_names_are_deliberate_and_documented(name):
    module = importlib.import_module(name)
    manual = (PACKAGE.parent / "docs/api.md").read_text(encoding="utf-8")
    assert {entry for entry in dir(module) if not entry.startswith("_")} <= set(module.__all__)
    for entry in set(module.__all__) - {"__version__"}:
        assert inspect.getdoc(getattr(module, entry)), entry
        assert f"`{entry}" in manual or f".{entry}" in manual, entry


@pytest.mark.parametrize(
    "name",
    [
        "ContourPlot",
        "CurveViewer",
        "CutoffExplorer",
        "Explorer",
        "FOMScatter",
        "HeatmapViewer",
        "SpecimenMap",
    ],
)
def test_help_names_the_arguments_of_a_view(name):
    view = getattr(dowidgets, name)
    assert list(inspect.signature(view).parameters) == ["data", "state", "options"]
    for option in view.class_trait_names(option=True):
        assert option in inspect.getdoc(view), option
