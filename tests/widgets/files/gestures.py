"""What the page sends, and waiting for the work that it starts."""

import itertools
import threading

_TICKETS = itertools.count()
_TASKS = ("Reading", "Analysing", "Opening", "Writing", "Preparing")


def post(part, kind, **fields):
    part._receive(None, {"event": {"type": kind, **fields}, "ticket": next(_TICKETS)}, None)


def finish():
    while running := [thread for thread in threading.enumerate() if thread.name in _TASKS]:
        running[0].join()


def act(part, kind, **fields):
    post(part, kind, **fields)
    finish()
