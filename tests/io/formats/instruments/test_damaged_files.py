"""A damaged file is read as far as it is whole, or gets an error that names it."""

import struct
import tracemalloc
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import dowidgets as dw
from tests.io import instrument_files as files
from tests.io.spectra_files import AXIS, SPECTRA, write

ONE = SPECTRA[:1]
SAMPLES = {name: (suffix, partial(writer, ONE)) for name, (suffix, writer) in files.WRITERS.items()}
SAMPLES |= {
    "SPC map": (".spc", partial(files.spc, SPECTRA, planes=2, kind="i2", listed=True, log=b"a=1")),
    "SPC with axes": (".spc", partial(files.spc, SPECTRA[:2], [AXIS, AXIS])),
    "OMNIC group": (".spg", partial(files.omnic, SPECTRA[:3])),
    "OPUS series": (".0", partial(files.opus, SPECTRA[:3])),
    "WiRE map": (".wdf", partial(files.wdf, SPECTRA[:4], x=[0, 1, 0, 1], y=[0, 0, 1, 1])),
}
EXTREMES = [bytes(4), b"\xff" * 4, b"\xff\xff\xff\x7f", b"\0\0\0\x80", b"\xfc\xff", b"\0\0\xa0\x7f"]
MOST_BYTES = 20_000_000


def mutations(content, count, seed=0):
    """Sizes and places are small numbers, so bytes beside a zero are hit most."""
    rng = np.random.default_rng(seed)
    raw = np.frombuffer(content, "u1")
    weights = 0.05 + (raw != 0) * (1 + 10 * (np.roll(raw, -1) == 0))
    for place in rng.choice(len(raw), count, p=weights / weights.sum()):
        bad = rng.bytes(1) if rng.random() < 0.4 else EXTREMES[rng.integers(len(EXTREMES))]
        yield content[:place] + bad + content[place + len(bad) :]


def attempt(path, content, source=None):
    try:
        write(path, content)
        return dw.load(source or path)
    except ValueError as error:
        assert path.stem in str(error)
        return None


@pytest.fixture
def little_memory():
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < MOST_BYTES


@pytest.mark.parametrize("name", SAMPLES)
def test_changed_bytes(tmp_path, request, name):
    suffix, writer = SAMPLES[name]
    path, content = tmp_path / f"batch7{suffix}", writer()
    assert attempt(path, content) is not None
    attempt(path, b"\1" * 99)  # Imports what a file without its signature is read with.
    request.getfixturevalue("little_memory")
    results = [attempt(path, changed) for changed in mutations(content, 30)]
    assert None in results
    assert not any(np.isinf(data.values).any() for data in results if data)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_short_never_gives_other_values(tmp_path, name):
    suffix, writer = SAMPLES[name]
    path, content = tmp_path / f"batch7{suffix}", writer()
    whole = attempt(path, content)
    for length in np.linspace(0, len(content) - 1, 25).astype(int):
        if data := attempt(path, content[:length]):
            assert_array_equal(data.values, whole.values)


def test_changed_bytes_in_an_envi_header(tmp_path):
    header = files.write_envi(tmp_path / "batch7.img", wavelength=None)
    results = [attempt(header, changed) for changed in mutations(header.read_bytes(), 40)]
    assert None in results


@pytest.mark.parametrize("name", files.WRITERS)
def test_a_damaged_file_stops_its_folder(tmp_path, name):
    suffix, writer = files.WRITERS[name]
    for number in range(4):
        content = writer(SPECTRA[number, None])
        write(
            tmp_path / f"s{number}{suffix}",
            content[: -600 if "J" in name or "Sh" in name else -100] if number == 2 else content,
        )
    with pytest.raises(ValueError, match=rf"s2\{suffix} could not be read.*cut short"):
        dw.load(tmp_path)


def test_sizes_on_which_the_libraries_would_loop_for_ever(tmp_path):
    opus = files.opus(ONE).replace(b"DXU\0\2\0\4\0", b"DXU\0\2\0" + struct.pack("<h", -4))
    wdf = files.wdf(ONE).replace(b"DATA" + struct.pack("<4xQ", 256), b"DATA" + bytes(12))
    for name, content in {"batch7.0": opus, "batch7.wdf": wdf}.items():
        assert attempt(tmp_path / name, content) is None


@pytest.mark.parametrize("name", [name for name in files.WRITERS if name != "OPUS"])
def test_a_file_that_lost_its_signature_is_no_stray(tmp_path, name):
    suffix, writer = files.WRITERS[name]
    for number in range(3):
        content = writer(ONE)
        write(tmp_path / f"s{number}{suffix}", content if number else bytes(8) + content[8:])
    with pytest.raises(ValueError, match=rf"s0\{suffix} could not be read"):
        dw.load(tmp_path)
