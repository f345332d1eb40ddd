"""Runs the benchmarks and prints their results as Markdown tables."""

import argparse
import importlib
import os
import platform
import sys
from pathlib import Path

import numba
import numpy as np


def main() -> int:
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    available = [file.stem for file in files if "\ndef run(" in file.read_text(encoding="utf-8")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(available))
    names = parser.parse_args().names or available
    if unknown := set(names) - set(available):
        parser.error(f"there is no benchmark {unknown.pop()}; choose from {', '.join(available)}")

    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, numba {numba.__version__}"
    )
    missed = 0
    for name in names:
        print(f"\n## {name}\n\n| Work | Measured | Target |\n|---|---|---|")
        for row in importlib.import_module(f"benchmarks.{name}").run():
            failed = row.met is not None and not row.met
            missed += failed
            print(f"| {row.work} | {row.measured} | {row.target}{' MISSED' * failed} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
