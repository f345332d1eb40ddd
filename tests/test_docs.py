"""Every example in the manual and in the docstrings runs, and every link leads somewhere."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)")


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name in PAGES if EXAMPLE.search(text_of(PAGES[name]))])
def test_the_examples_of_a_page_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for example in EXAMPLE.findall(text_of(PAGES[name])):
        exec(compile(example, name, "exec"), namespace)
    assert not [
        value.error for value in namespace.values() if hasattr(value, "state") and value.error
    ]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for link, anchor in LINK.findall(text_of(PAGES[name])):
        target = PAGES[name].parent / (link or name)
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"docs/{name}" not in text_of(PAGES["README.md"])] == [
        "README.md"
    ]


@pytest.mark.parametrize(
    "name",
    [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in sorted(ROOT.glob("dowidgets/**/*.py"))
        if ">>> " in text_of(path)
    ],
)
def test_the_examples_in_docstrings_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(name))[:2]
    assert attempted and not failed
