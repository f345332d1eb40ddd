"""The table of formats in the docs is the one in the code."""

import re
from pathlib import Path

from dowidgets.io.formats._registry import FORMATS

PAGE = (Path(__file__).parents[3] / "docs" / "formats.md").read_text(encoding="utf-8")


def test_the_table_has_each_format_with_its_suffixes_and_extra():
    rows = [line.split("|")[1:4] for line in PAGE.splitlines() if line.startswith("|")][2:]
    documented = {
        name.strip().lower(): (tuple(re.findall("`(.*?)`", suffixes)), extra.strip(" `") or None)
        for name, suffixes, extra in rows
    }
    # An archive has a reader only to say that it must be unpacked.
    read = [form for form in FORMATS if not form.remedy and form.name != "zip archive"]
    assert documented == {form.name.lower(): (form.suffixes, form.extra) for form in read}


def test_the_refused_formats_are_listed():
    listed = " ".join(PAGE.rpartition("\n\n")[2].split()).removesuffix(".").split("; ")
    assert sorted(listed) == sorted(form.name for form in FORMATS if form.remedy)
