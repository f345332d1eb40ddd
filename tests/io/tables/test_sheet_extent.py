"""A stray cell in the workbooks whose records are binary."""

import struct
import zipfile

import pytest
import xlwt

import dowidgets as dw
from tests.io.spectra_files import IN_COLUMNS, assert_spectra

OFFICE = "http://schemas.openxmlformats.org"


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, cells in enumerate(IN_COLUMNS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(65_000, 250, None, xlwt.easyxf("font: bold on"))
    book.save(path := tmp_path / "a.xls")
    assert_spectra(dw.load(path))
    sheet.write(65_535, 255, 1)
    book.save(path)
    with pytest.raises(ValueError, match="row 65,536 and column 256, but only 550 cells"):
        dw.load(path)


def record(kind, body=b""):
    return (
        bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body
    )


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_sheet(rows):
    data = record(129) + record(148, struct.pack("<4I", 0, 59, 0, 8)) + record(145)
    for row, cells in rows:
        data += record(0, struct.pack("<I13x", row))
        data += b"".join(record(5, struct.pack("<IId", c, 0, cell)) for c, cell in cells)
    return data + record(146) + record(130)


def test_xlsb(tmp_path):
    rows = list(enumerate(list(enumerate(cells)) for cells in IN_COLUMNS[1:]))
    sheets = {"sound": rows, "spoilt": [*rows, (1_048_575, [(94, 1.0)])]}
    listed = b"".join(record(156, bytes(8) + wide(f"r{name}") + wide(name)) for name in sheets)
    links = "".join(
        f'<Relationship Id="r{name}" Target="worksheets/{name}.bin" '
        f'Type="{OFFICE}/officeDocument/2006/relationships/worksheet"/>'
        for name in sheets
    )
    with zipfile.ZipFile(path := tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", listed + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        for name, cells in sheets.items():
            archive.writestr(f"xl/worksheets/{name}.bin", xlsb_sheet(cells))
    assert_spectra(dw.load(path, sheet="sound"))
    with pytest.raises(ValueError, match="'spoilt' reaches to row 1,048,576 and column 95"):
        dw.load(path)
