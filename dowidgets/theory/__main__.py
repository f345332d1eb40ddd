"""Run the simulation study of Rousseeuw, Raymaekers and Hubert (2018) at the paper's sizes."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .._atomic import replacing
from ._settings import SETTINGS, SIZES
from ._simulation import Simulation, simulate
from ._study_figure import study_figure


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    general_first = sorted(options.replications, key=len, reverse=True)
    plan = {name: count for entry in general_first for name, count in entry.items()}
    runs: list[Simulation] = []
    try:
        options.output.mkdir(parents=True, exist_ok=True)
        for setting, replications in plan.items():
            for fraction in SETTINGS[setting].fractions:
                for n in dict.fromkeys(options.sizes):
                    run = simulate(
                        setting,
                        n=n,
                        fraction=fraction,
                        replications=replications,
                        seed=options.seed,
                        n_jobs=options.jobs,
                        progress=not options.quiet,
                    )
                    runs.append(run)
                    # Written panel by panel, so that stopping a long study loses only one.
                    _write(runs, options.output)
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"Interrupted. Finished panels are in {options.output}.", file=sys.stderr)
        return 130
    print(_summary(runs).round(2).to_string(index=False))
    print(f"Tables and figures are in {options.output}.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m dowidgets.theory", description=__doc__)
    add = parser.add_argument
    add(
        "replications",
        nargs="+",
        type=_replications,
        metavar="[SETTING=]COUNT",
        help="samples per panel (the paper used 1000). A bare count runs every setting; "
        f"SETTING=COUNT runs or overrides one of {', '.join(SETTINGS)}",
    )
    add("-o", "--output", type=Path, default=Path("simulation"), help="folder (%(default)s)")
    add("--sizes", nargs="+", type=int, default=SIZES, metavar="N", help="default: %(default)s")
    add("--seed", type=int, default=0, help="default: %(default)s")
    add("--jobs", type=int, help="threads; by default one per core")
    add("--quiet", action="store_true", help="no progress bars")
    return parser


def _replications(text: str) -> dict[str, int]:
    setting, _, count = text.rpartition("=")
    if setting and setting not in SETTINGS:
        raise argparse.ArgumentTypeError(f"{setting!r} is not one of {', '.join(SETTINGS)}")
    if not count.isdecimal() or int(count) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a count such as 100 or sine=100")
    return dict.fromkeys([setting] if setting else SETTINGS, int(count))


def _summary(runs: list[Simulation]) -> pd.DataFrame:
    return pd.concat(run.summary() for run in runs)


def _write(runs: list[Simulation], folder: Path) -> None:
    curves = pd.concat(run.to_frame() for run in runs)
    for name, table in {"curves": curves, "summary": _summary(runs)}.items():
        with replacing(folder / f"{name}.csv") as temporary:
            table.round(3).to_csv(temporary, index=False)
    family = SETTINGS[runs[-1].setting].family
    figure = study_figure(curves[[SETTINGS[name].family == family for name in curves.setting]])
    with replacing(folder / f"{family}.png") as temporary:
        figure.savefig(temporary, dpi=100)


if __name__ == "__main__":
    sys.exit(main())
