"""200 MB of synthetic spectra: tables against `pandas.read_csv`, a cube against its bare bytes."""

import io
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from .report import Row, duration, in_new_process

TABLE_BYTES = 200_000_000
POINTS = 2000
BATCH = 100
CUBE = (512, 512, 200)
AXIS = np.arange(POINTS) / 2 + 1000

# Imports are left out of both the time and the memory, by first reading a small file.
_MEASURE = """
import dowidgets, numpy, pandas
read = {reader}
read({small!r})
before, start = peak_bytes(), time.perf_counter()
result = read({path!r})
seconds, peak = time.perf_counter() - start, peak_bytes() - before
size = result.values.nbytes if isinstance(result, dowidgets.Dataset) else 0
report(seconds=seconds, peak=peak, size=size)
"""


def _spectra(count: int, points: int = POINTS) -> np.ndarray:
    rng = np.random.default_rng(0)
    peak = np.exp(-(np.linspace(-4, 4, points) ** 2))
    return rng.uniform(0.5, 1.5, (count, 1)) * peak + rng.normal(0.2, 0.01, (count, points))


def _lines(values: np.ndarray, form: str) -> list[str]:
    text = io.StringIO()
    np.savetxt(text, values, form, ",")
    return text.getvalue().splitlines()


def _in_rows(form: str) -> Iterator[str]:
    lines = _lines(_spectra(BATCH), form)
    yield f"sample,Brix,{','.join(map(str, AXIS))}\n"
    for index in range(TABLE_BYTES // len(lines[0])):
        yield f"s{index},{10 + index % 97 / 10},{lines[index % BATCH]}\n"


def _in_columns() -> Iterator[str]:
    count = TABLE_BYTES // (9 * POINTS)
    lines = _lines(_spectra(count, BATCH).T, "%.6f")
    yield f"Wavelength (nm),{','.join(f's{index}' for index in range(count))}\n"
    for index, position in enumerate(AXIS):
        yield f"{position},{lines[index % BATCH]}\n"


def _long() -> Iterator[str]:
    points = _lines(np.column_stack([AXIS, _spectra(1)[0]]), "%.1f,%.6f")
    yield "sample,nm,absorbance\n"
    for index in range(TABLE_BYTES // (22 * POINTS)):
        yield f"s{index:04}," + f"\ns{index:04},".join(points) + "\n"


TABLES: dict[str, Callable[[], Iterator[str]]] = {
    "spectra in rows, 6 decimals": lambda: _in_rows("%.6f"),
    "spectra in rows, 17 digits": lambda: _in_rows("%.17g"),
    "spectra in columns": _in_columns,
    "long form": _long,
}


def _fastest(reader: str, path: Path, small: Path) -> dict[str, float]:
    code = _MEASURE.format(reader=reader, path=str(path), small=str(small))
    return min((in_new_process(code) for _ in range(3)), key=lambda figures: figures["seconds"])


def _write_cube(path: Path, lines: int, samples: int, bands: int) -> None:
    """Band after band, which is furthest from the order of spectra."""
    np.random.default_rng(0).random((bands, lines, samples), np.float32).tofile(path)
    sizes = f"lines = {lines}\nsamples = {samples}\nbands = {bands}\n"
    storage = "data type = 4\ninterleave = bsq\nbyte order = 0\n"
    path.with_suffix(".hdr").write_text(f"ENVI\n{sizes}{storage}")


def _cube() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder, "cube.img"), Path(folder, "small.img")
        _write_cube(path, *CUBE)
        _write_cube(small, 4, 4, 10)
        ours, bare = (
            _fastest(reader, path, small) for reader in ("dowidgets.load", "numpy.fromfile")
        )
    work = f"Load an ENVI cube of {' × '.join(map(str, CUBE))}"
    slower, larger = ours["seconds"] / bare["seconds"], ours["peak"] / ours["size"]
    yield Row(f"{work}: time", f"{duration(ours['seconds'])}, {slower:.1f} × numpy.fromfile")
    yield Row(f"{work}: memory", f"{larger:.1f} × its array", "under 2 ×", larger < 2)


def run() -> Iterator[Row]:
    yield from _cube()
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder, "table.csv"), Path(folder, "small.csv")
        small.write_text("\n".join(_lines(_spectra(200, 20), "%.6f")))
        for name, lines in TABLES.items():
            with path.open("w") as file:
                file.writelines(lines())
            ours, theirs = (
                _fastest(reader, path, small) for reader in ("dowidgets.load", "pandas.read_csv")
            )
            work = f"Load a {path.stat().st_size / 1e6:.0f} MB table, {name}"
            slower, larger = ours["seconds"] / theirs["seconds"], ours["peak"] / ours["size"]
            yield Row(
                f"{work}: time",
                f"{duration(ours['seconds'])}, {slower:.2f} × pandas.read_csv",
                "at most 2 ×",
                slower <= 2,
            )
            yield Row(f"{work}: memory", f"{larger:.1f} × its array", "at most 4 ×", larger <= 4)
