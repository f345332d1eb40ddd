"""Synthetic spectra, and the small steps of writing them as files."""

import numpy as np

AXIS = np.arange(400.0, 520.0, 2.0)


def synthetic_spectra(count=8, points=60, seed=0):
    """A peak on a sloping baseline, with noise, to four decimals."""
    rng = np.random.default_rng(seed)
    along = np.linspace(0, 1, points)
    height, slope, level = rng.uniform((0.6, 0.1, 0.1), (1.4, 0.5, 0.3), (count, 3)).T[..., None]
    curves = height * np.exp(-((along - 0.4) ** 2) / 0.02) + slope * along + level
    return np.round(curves + rng.normal(0, 0.002, curves.shape), 4)


SPECTRA = synthetic_spectra()
NAMES = [f"s{index}" for index in range(len(SPECTRA))]
BRIX = [14.2, 11.5, 19.1, 12.8, 17.3, 10.4, 15.9, 13.1]
SAMPLE = np.round(np.random.default_rng(1).lognormal(4, 0.4, (60, 3)), 1)

IN_ROWS = [["id", *AXIS], *([name, *row] for name, row in zip(NAMES, SPECTRA, strict=True))]
IN_COLUMNS = [["nm", *NAMES], *np.column_stack([AXIS, SPECTRA.T]).tolist()]
LONG = [
    ["id", "nm", "value"],
    *([row[0], *point] for row in IN_ROWS[1:] for point in zip(AXIS, row[1:], strict=True)),
]


def text_of(rows, delimiter=","):
    cells = ([f"{c:.10g}" if isinstance(c, float) else str(c) for c in row] for row in rows)
    return "".join(delimiter.join(row) + "\n" for row in cells)


def pairs(values, axis=AXIS, delimiter=","):
    return text_of(zip(axis, values, strict=True), delimiter)


def write(path, content, encoding="utf-8"):
    """Write text, bytes or rows of cells."""
    path.parent.mkdir(parents=True, exist_ok=True)
    content = content if isinstance(content, str | bytes) else text_of(content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def write_workbook(path, sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell != cell or cell == "" else cell for cell in row])
    book.save(path)
    return path


def changed(rows, row, column, cell):
    copy = [list(cells) for cells in rows]
    copy[row][column] = cell
    return copy


def assert_spectra(data, values=SPECTRA, axis=AXIS):
    assert data.kind == "curves", data
    np.testing.assert_allclose(data.values, values, rtol=1e-12, err_msg=repr(data))
    if axis is None:
        assert data.axis is None, data
    else:
        np.testing.assert_allclose(data.axis, axis, rtol=1e-12, err_msg=repr(data))


def has_note(data, *parts):
    return any(all(part in note for part in parts) for note in data.notes)


def cautions(data):
    """The cautions among the notes, as one text."""
    return " ".join(note for note in data.notes if note.startswith("Caution:"))
