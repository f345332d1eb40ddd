import csv

import numpy as np
import pandas as pd
import pytest

import dowidgets as dw
from tests.export import samples


def test_the_table_reads_back_with_its_numbers_and_verdicts(tmp_path):
    note = 'cracked, "badly"\n試料'
    result = samples.curves().with_review(verdicts=[(3, "reject", note)], quantile=0.8)
    dw.export.csv(result, tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_bytes().startswith(b"\xef\xbb\xbflabel,")
    table = pd.read_csv(tmp_path / "table.csv")
    np.testing.assert_allclose(table["cfo"], result.cfo, rtol=1e-14)
    np.testing.assert_array_equal(table["flag"], result.flags(0.8))
    assert table.loc[3, ["label", "verdict", "note"]].tolist() == ["s3", "reject", note]


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+A1", "'+A1"),
        ("-2+3", "'-2+3"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1+1", "' =1+1"),
        ("a;=1+1", "a;'=1+1"),
        ("-20", "-20"),
        ("a=b", "a=b"),
    ],
)
def test_a_formula_stays_text_in_labels_notes_metadata_and_headings(tmp_path, text, cell):
    data = dw.Dataset(samples.curve_values(), labels=[text] * 40, metadata={text: [text] * 40})
    dw.export.csv(dw.analyze(data).with_review(verdicts=[(0, "", text)]), tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        headings, first, *_ = csv.reader(file)
    assert [headings[-1], first[0], first[-2], first[-1]] == [cell] * 4
