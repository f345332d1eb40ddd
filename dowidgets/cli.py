"""The `dowidgets` command."""

import os as _os
import sys as _sys
from collections.abc import Sequence as _Sequence

from .commands import _parser, _terminal

__all__ = ["main"]

_ERROR = 2
# What a shell reports for a process ended by SIGINT or SIGPIPE.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: _Sequence[str] | None = None) -> int:
    """Run the command line on `argv` (by default the process's) and return its exit status.

    The status is 0 on success, 1 if `scan --fail-on-flagged` flags something and 2 on an error.
    """
    _terminal.prepare_stdout()
    try:
        arguments = _parser.build_parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        status = int(arguments.run(arguments))
        _sys.stdout.flush()
    except KeyboardInterrupt:
        _terminal.tell("dowidgets: interrupted")
        return _INTERRUPTED
    except Exception as error:
        if _terminal.is_closed_pipe(error):
            # Python flushes once more as it exits, and would complain again.
            _os.dup2(_os.open(_os.devnull, _os.O_WRONLY), _sys.stdout.fileno())
            return _PIPE_CLOSED
        if arguments.traceback:
            _terminal.tell_traceback()
        _terminal.tell(f"dowidgets: error: {_terminal.explained(error)}")
        return _ERROR
    return status
