import inspect
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dowidgets as dw
from dowidgets.cli import main
from dowidgets.commands._options import ANALYSIS, READING
from dowidgets.commands._terminal import with_flags
from tests.export import samples


def write_spectra(name, values, labels=None):
    index = pd.Index(labels or [f"s{i}" for i in range(len(values))], name="sample")
    pd.DataFrame(values, index, 1000 + 10 * np.arange(values.shape[1])).to_csv(name)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command beside spectra.csv; returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    write_spectra("spectra.csv", samples.curve_values())
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_prints_the_flagged_in_rank_order_and_notes_on_stderr(run):
    status, out, err = run("scan spectra.csv")
    result = samples.curves()
    headline, _, headings, *rows = out.splitlines()
    assert status == 0
    assert headline.startswith(f"{result.flags().sum()} flagged of 40 curves of 60 points")
    assert headings.split() == ["label", "CFO", "fDO", "vDO", "kind", "where"]
    assert [row.split()[0] for row in rows] == [result.labels[i] for i in result.ranked()]
    assert next(row for row in rows if row.startswith("s11 ")).endswith(" 1170")
    assert "(--layout)" in err
    assert run("scan spectra.csv -q")[1:] == (out, "")


def test_writes_every_output_with_the_options_given(run):
    outputs = "--csv out.csv --json out.json --report out.html --save out.dow"
    options = "--snv --derivatives --measure sdo --max-ratio none --seed 4 --quantile 0.9"
    expected = dw.analyze("spectra.csv", snv=True, derivatives=True, measure="sdo", seed=4)
    for _ in range(2):  # the second run replaces the files of the first
        assert run(f"scan spectra.csv {outputs} {options}")[0] == 0
    np.testing.assert_allclose(pd.read_csv("out.csv")["cfo"], expected.cfo)
    document = json.loads(Path("out.json").read_text())
    assert document["flagged"] == [expected.labels[i] for i in expected.ranked(0.9)]
    assert document["options"]["max_ratio"] is None
    assert "<h1>Outliers in spectra.csv</h1>" in Path("out.html").read_text(encoding="utf-8")
    assert dw.open_analysis("out.dow").review.quantile == 0.9
    assert json.loads(run("scan out.dow --json -")[1]) == document


def test_stdout_holds_nothing_but_the_table_and_json_has_no_nan(run):
    values = samples.curve_values()
    values[0] = np.nan
    np.save("gap.npy", values)
    assert len(pd.read_csv(io.StringIO(run("scan gap.npy --csv -")[1]))) == 40
    assert json.loads(run("scan gap.npy --json -")[1])["table"][0]["cfo"] is None


def test_a_batch_is_judged_against_a_saved_reference(run):
    run("scan spectra.csv --save reference.dow")
    regular = samples.curve_values()[np.argsort(samples.curves().cfo)[10:13]]
    write_spectra("good.csv", regular)
    write_spectra("bad.csv", regular + 20)
    check = "--reference reference.dow --fail-on-flagged"
    assert run(f"scan good.csv {check}")[0] == 0
    status, out, _ = run(f"scan bad.csv {check}")
    assert (status, out[:21]) == (1, "3 flagged of 3 curves")


def test_labels_cannot_steer_the_terminal(run):
    labels = [f"s{i}\x1b[2J\u202e" for i in range(40)]
    dw.analyze(dw.Dataset(samples.curve_values(), labels=labels)).save("odd.dow")
    out = run("scan odd.dow")[1]
    assert "s3 [2J" in out
    assert all(line.isprintable() for line in out.splitlines())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scan nothing.csv", "nothing.csv"),
        ("scan", "PATH"),
        ("scan spectra.csv --quantile 7", "0.5 to below 1"),
        ("scan spectra.csv --max-ratio much", "a number or none"),
        ("scan spectra.csv --reference spectra.csv", "spectra.csv"),
        ("scan spectra.csv --reference a.dow --derivatives", "Leave out --derivatives"),
        ("scan a.dow spectra.csv", "on its own"),
        ("scan spectra.csv --csv no/out.csv", "no folder"),
        ("scan spectra.csv --csv - --json -", "same place"),
        ("scan spectra.csv --report -", "file name"),
        ("scan spectra.csv --csv spectra.csv", "overwrite"),
        ("scan --csv spectra.csv the-rest-of-a-glob.csv", "overwrite"),
        ("scan spectra.csv --reference a.dow --save a.dow", "overwrite"),
        ("open nothing*.csv", "no file or folder"),
    ],
)
def test_an_error_is_one_line_and_loses_nothing(run, line, message):
    before = Path("spectra.csv").read_bytes()
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("dowidgets: error: ")
    assert message in err
    assert [path.read_bytes() for path in Path().iterdir()] == [before]


def test_remedies_are_spelled_as_flags():
    python = 'Use method="componentwise", max_ratio=None, snv=True, size=160 or skip_rows=.'
    flags = "Use --method componentwise, --max-ratio none, --snv, --size 160 or --skip-rows."
    assert with_flags(python) == flags


def test_every_reading_option_has_a_flag_and_every_flag_an_option():
    reading = set(inspect.signature(dw.load).parameters) - {"source", "memory", "progress"}
    assert set(READING) == reading - {"mask"} and "mask" in ANALYSIS
    assert set(ANALYSIS) <= set(inspect.signature(dw.analyze).parameters)


@pytest.mark.parametrize("command", ["", "scan", "open", "demo"])
def test_help_has_examples(run, command):
    status, out, _ = run(f"{command} --help")
    assert status == 0
    assert f"examples:\n  dowidgets {command}" in out


def test_the_module_runs_and_answers_without_loading_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "dowidgets", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout == f"dowidgets {dw.__version__}\n"
    assert "numpy" not in done.stderr


def test_finds_the_octane_samples_with_alcohol(run, real_data, capsys):
    main(["scan", str(real_data / "spectra" / "octane.xlsx"), "--json", "-"])
    table = json.loads(capsys.readouterr().out)["table"]
    assert [i for i, row in enumerate(table, 1) if row["flag"]] == [25, 26, 36, 37, 38, 39]
