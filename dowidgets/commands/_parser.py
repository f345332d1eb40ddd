"""The commands, their flags and their help."""

import argparse
from typing import Any, NoReturn

from .._version import __version__
from ._notebooks import DEMO_FOLDER, demo, open_explorer
from ._options import add_data_options
from ._scan import scan
from ._terminal import tell

_EXAMPLES = """\
examples:
  dowidgets demo                               explore 180 real glass spectra
  dowidgets open                               choose your own files, and explore them
  dowidgets scan spectra/ --report odd.html    list the outliers and write a report
  dowidgets scan --help                        all options
"""
_SCAN_EXAMPLES = """\
examples:
  dowidgets scan spectra/ --snv --csv table.csv --report report.html
  dowidgets scan "scans/*.nii.gz" --mask auto --derivatives
  dowidgets scan camera.mp4 --size 160 --frames ::5 --json -
  dowidgets scan good/ --save good.dow
  dowidgets scan today/ --reference good.dow --fail-on-flagged

exit status: 0 done, 1 something flagged (with --fail-on-flagged), 2 error
"""
_OPEN_EXAMPLES = """\
examples:
  dowidgets open
  dowidgets open spectra/ --derivatives
  dowidgets open review.dow
  dowidgets open today/ --reference good.dow
"""
_DEMO_EXAMPLES = """\
examples:
  dowidgets demo
  dowidgets demo course/ --no-browser --port 8890
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would break whenever a new option shares their first letters.
        super().__init__(
            **settings, allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter
        )

    def error(self, message: str) -> NoReturn:
        tell(f"dowidgets: error: {message} (see {self.prog} --help)")
        self.exit(2)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="dowidgets",
        description="Find which spectra, images, scans or video frames are outliers, and where.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"dowidgets {__version__}")

    def show_help(_: argparse.Namespace) -> int:
        parser.print_help()
        return 0

    parser.set_defaults(run=show_help, traceback=False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, run: Any, summary: str, usage: str, examples: str) -> Any:
        added = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            usage=f"%(prog)s {usage} [options]",
            epilog=examples,
        )
        added.add_argument("--traceback", action="store_true", help="show where an error arose")
        added.set_defaults(run=run)
        return added

    paths = "PATH [PATH ...]"
    scanning = command("scan", scan, "print the outliers among files", paths, _SCAN_EXAMPLES)
    _add_output_options(scanning)
    add_data_options(scanning)

    opening = command(
        "open", open_explorer, "explore files in JupyterLab", "[PATH ...]", _OPEN_EXAMPLES
    )
    _add_server_options(opening)
    add_data_options(opening, needs_path=False)

    showing = command("demo", demo, "open the example notebooks", "[FOLDER]", _DEMO_EXAMPLES)
    showing.add_argument(
        "folder",
        nargs="?",
        metavar="FOLDER",
        help=f"where to copy them; files already there are kept (default: {DEMO_FOLDER})",
    )
    _add_server_options(showing)
    return parser


def _add_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--csv", metavar="FILE", help="write the whole table; - is stdout")
    add("--json", metavar="FILE", help="write the summary and the whole table; - is stdout")
    add("--report", metavar="FILE", help="write an HTML report that works offline")
    add("--save", metavar="FILE", help="save the analysis (.dow), to reopen or as a reference")
    add("--fail-on-flagged", action="store_true", help="exit with status 1 if anything is flagged")
    add("-q", "--quiet", action="store_true", help="no progress or notes on stderr")


def _add_server_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("JupyterLab").add_argument
    add("--no-browser", action="store_true", help="only print the address")
    add("--port", type=_port, metavar="N", help="default: the first free one from 8888")


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 2**16:
        raise argparse.ArgumentTypeError(f"give a port from 1 to 65535, not {text!r}")
    return int(text)
