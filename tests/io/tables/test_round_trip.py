"""Known spectra, written in random combinations of layouts and spellings, read back equal."""

import csv
import io
import random

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.io.tables import _delimited
from tests.io.spectra_files import assert_spectra, synthetic_spectra, write, write_workbook

LAYOUTS = ("rows", "columns", "pairs", "long", "melted", "files", "sheets")
HIDING = {
    **dict.fromkeys(["quantities", "initials", "unnamed", "name too many"], "files"),
    **dict.fromkeys(["blank column", "blank edges", "numeric preamble", "hashes"], "files"),
    **dict.fromkeys(["thousands", "remarks"], "rows"),
    **dict.fromkeys(["sections", "summary", "named pairs"], "columns"),
}
PREAMBLES = (
    [],
    [["Batch 7 of the harvest"]],
    [["# Temperature (°C) = 21"], ["# Scans = 16"], [""]],
    [["Date:", "2024-03-05"], ["Exposure (ms):", 12.5], ["Gain:", 64], [">>> Begin <<<"]],
)
FOOTERS = ([], [["End of data"]], [[""], ["Operator:", "Zoë"], ["Points:", 12]])


class Case:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.layout = LAYOUTS[seed % len(LAYOUTS)]
        self.workbook = self.layout == "sheets" or draw.random() < 0.1
        count, points = draw.choice([2, 3, 5, 12, 30]), draw.choice([12, 25, 60, 170])
        count = min(count, 5) if self.layout in ("files", "sheets") else count
        scale, level = draw.choice([(1, 0), (1, -0.5), (1e4, 0), (1e-6, 0)])
        values = (synthetic_spectra(count, points, seed) + level) * scale
        self.values = np.array([[float(f"{value:.6g}") for value in row] for row in values])
        for _ in range(draw.choice([0, 0, 3])):
            self.values[draw.randrange(count), draw.randrange(points)] = np.nan
        steps = np.linspace(1, draw.choice([1, 3]), points) * draw.choice([0.5, 2, 10])
        self.axis = np.round(draw.choice([200, 950.5]) + np.cumsum(steps), 2)[
            :: draw.choice([1, -1])
        ]
        self.delimiter = draw.choice(",;\t ")
        self.decimal = "." if self.delimiter == "," else draw.choice(".,")
        self.gap = draw.choice(["NaN", "NA", "nan"] + [""] * 3 * (self.delimiter != " "))
        stem = draw.choice(["s", "Pêche ", "lot-A_"])
        self.names = [f"{stem}{number + 1}" for number in range(count)]
        self.brix = [round(draw.uniform(8, 20), 1) for _ in self.names]
        self.axis_name = draw.choice(["Wavelength (nm)", "wavenumber", "Raman shift", "nm"])
        self.preamble, self.footer = draw.choice(PREAMBLES), draw.choice(FOOTERS)
        self.encoding = draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
        self.line_end = draw.choice(["\n", "\r\n", "\r"])
        self.suffix = draw.choice([".csv", ".TXT", ".dat", ".Asc", ""])
        self.indexed, self.has_brix, self.spaced = (draw.random() < 0.3 for _ in range(3))
        self.units = draw.random() < 0.3

    def tables(self):
        """By name, the rows of headings and the rows of data."""
        spectra = list(zip(self.names, self.brix, self.values.tolist(), strict=True))
        axis, side = self.axis.tolist(), slice(1 + self.has_brix)
        if self.layout == "rows":
            headings = [f"{self.spelled(x)} nm" if self.units else x for x in axis]
            rows = [[*[name, brix][side], *values] for name, brix, values in spectra]
            return {"all": ([[*["Sample", "Brix"][side], *headings]], rows)}
        if self.layout in ("long", "melted"):
            rows = [
                [*[name, brix][side], *point]
                for name, brix, values in spectra
                for point in zip(axis, values, strict=True)
            ]
            if self.layout == "melted":
                rows.sort(key=lambda row: axis.index(row[-2]))
            return {"all": ([[*["Sample", "Brix"][side], self.axis_name, "Absorbance"]], rows)}
        rows = np.column_stack([axis, self.values.T]).tolist()
        if self.layout == "columns":
            units = [["nm", *["a.u."] * len(self.names)]] * self.units
            return {"all": ([[self.axis_name, *self.names], *units], rows)}
        if self.layout == "pairs":
            headings = [cell for name in self.names for cell in (self.axis_name, name)]
            return {
                "all": ([headings], [[c for y in row[1:] for c in (row[0], y)] for row in rows])
            }
        header = [[self.axis_name, "Absorbance"]] * (self.indexed or self.random.random() < 0.7)
        return {
            name: (header, [[row[0], row[number]] for row in rows])
            for number, name in enumerate(self.names, 1)
        }

    def rows(self, header, body):
        if self.indexed:
            header = [["index", *row] for row in header]
            body = [[number, *row] for number, row in enumerate(body)]
        if self.spaced:
            body = [*body[:1], [""], *body[1:]]
        return [*self.preamble, *header, *body, *self.footer]

    def spelled(self, cell):
        if not isinstance(cell, float):
            return str(cell)
        return self.gap if cell != cell else f"{cell:.8g}".replace(".", self.decimal)

    def text(self, rows):
        stream = io.StringIO()
        writer = csv.writer(stream, delimiter=self.delimiter, lineterminator=self.line_end)
        for row in rows:
            if len(row) == 1:
                stream.write(row[0] + self.line_end)
            else:
                writer.writerow(map(self.spelled, row))
        return stream.getvalue()

    def write(self, folder):
        tables = {name: self.rows(*table) for name, table in self.tables().items()}
        if self.workbook and self.layout != "files":
            return write_workbook(folder / "all.XLSX", tables)
        for name, rows in tables.items():
            path = write(folder / (name + self.suffix), self.text(rows), self.encoding)
            write(folder / f"._{path.name}", b"\0\5\26\7")
        return folder if self.layout == "files" else path


class InstrumentCase(Case):
    """The same spellings, in the layouts that hide a spectrum among other numbers."""

    def __init__(self, seed):
        super().__init__(seed)
        self.kind, self.layout = list(HIDING.items())[seed % len(HIDING)]
        self.indexed = self.indexed and self.kind in ("quantities", "summary")
        if self.layout == "files":
            self.names, self.values, self.brix = self.names[:5], self.values[:5], self.brix[:5]
        if self.kind in ("numeric preamble", "sections"):
            self.preamble, self.spaced = [], False
        if self.kind == "numeric preamble":
            self.preamble = [*[["0"], ["1"], ["mode"], ["400"]] * 50, ["#DATA"]]
        if self.kind == "hashes":
            self.preamble = [["##TITLE=film"], ["##YUNITS=ABS"]]
        if self.kind in ("blank column", "blank edges", "named pairs") and self.delimiter == " ":
            self.delimiter = "\t"
        if self.kind == "thousands":
            self.axis = np.round(self.axis * 4)
        if self.kind == "named pairs":
            self.names = [f"tea_EX_{220 + 5 * k}" for k in range(len(self.names))]

    def tables(self):
        axis, name = self.axis.tolist(), self.axis_name
        rows = np.column_stack([axis, self.values.T]).tolist()
        spectra = list(zip(self.names, self.values.tolist(), strict=True))
        if self.layout == "files":
            return {label: self.one_file(values) for label, values in spectra}
        if self.layout == "rows":
            mark = "," if (self.decimal == "." and self.delimiter != ";") or self.workbook else "'"
            headings = [f"{x:,.0f}".replace(",", mark) for x in axis]
            if self.kind == "remarks":
                headings = [f"A{self.spelled(x)} (10mm)" for x in axis]
            return {"all": ([["Sample", *headings]], [[n, *values] for n, values in spectra])}
        if self.kind == "sections":
            body = []
            for (label, values), brix in zip(spectra, self.brix, strict=True):
                body += [["[Header]"], [f"Title = {label}"], [f"Brix = {brix}"], [""], ["[Data]"]]
                body += map(list, zip(axis, values, strict=True))
            return {"all": ([], body)}
        if self.kind == "named pairs":
            header = [[c for n in self.names for c in (n, "")], [name, "Abs"] * len(self.names)]
            return {"all": (header, [[c for y in row[1:] for c in (row[0], y)] for row in rows])}
        if self.kind == "summary":
            peaks = [axis[k] for k in np.nanargmax(self.values, axis=1)]
            margin = [0] * self.indexed
            self.footer = [
                [""],
                [*["no"] * self.indexed, "peak", *self.names],
                [*margin, 1, *peaks],
            ]
        return {"all": ([[name, *self.names]], rows)}

    def one_file(self, values):
        axis, name = self.axis.tolist(), self.axis_name
        dark = [900.0 + k % 7 for k in range(len(axis))]
        white = [round(30000 + 9000 * np.sin(k / 3).item(), 1) for k in range(len(axis))]
        raw = [round(d + 7 * y, 3) for d, y in zip(dark, values, strict=True)]
        header, columns = {
            "quantities": (
                [name, "Dark", "Raw data #1", "Dark Subtracted #1", "Absorbance #1"],
                [axis, dark, raw, values, [0.0] * len(axis)],
            ),
            "initials": (list("WDRSP"), [axis, dark, white, raw, values]),
            "unnamed": ([], [axis, white, values]),
            "name too many": ([name, "Sample", "Dark", "Scope"], [axis, values, dark]),
            "blank column": (
                ["Unnamed: 0", "Unnamed: 1", "Unnamed: 2"],
                [[""] * len(axis), axis, values],
            ),
            "blank edges": ([name, "Dark", "Counts"], [axis, dark, values]),
        }.get(self.kind, ([], [axis, values]))
        rows = list(map(list, zip(*columns, strict=True)))
        if self.kind == "blank edges":
            rows = [["", 901.0, 1.5], *rows, ["", 902.0, 2.5]]
        return [header] * bool(header), rows


@pytest.mark.parametrize("seed", range(156))
def test_spectra_hidden_among_other_numbers_are_read_back(seed, tmp_path):
    case = InstrumentCase(seed)
    data = dw.load(case.write(tmp_path))
    assert_spectra(data, case.values, case.axis)
    assert list(data.labels) == case.names
    if case.kind == "sections":
        assert data.metadata["Brix"].tolist() == case.brix


@pytest.mark.parametrize("seed", range(280))
def test_written_spectra_are_read_back(seed, tmp_path, monkeypatch):
    if seed % 3 == 0:  # So that small files also cross the seams between blocks.
        monkeypatch.setattr(_delimited, "_DATA_LINES_IN_HEAD", 20)
        monkeypatch.setattr(_delimited, "_BLOCK_CHARACTERS", 900)
        monkeypatch.setattr(_delimited, "_FEWEST_CHARACTERS_FOR_PANDAS", 300)
    case = Case(seed)
    data = dw.load(case.write(tmp_path))
    assert_spectra(data, case.values, case.axis)
    assert list(data.labels) == case.names
    if case.has_brix and case.layout in ("rows", "long", "melted"):
        assert data.metadata["Brix"].tolist() == case.brix
