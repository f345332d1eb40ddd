"""The checks, run while the explorer is already in use."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager

from ..._workers import Job, in_background
from ...analysis._result import Analysis
from ...compute.stand_ins._switch import compile_put_off
from ..base._batching import batch


class BackgroundChecks:
    """They start once a page shows the explorer, so opening it takes no longer for them."""

    def __init__(
        self, on_ready: Callable[[], None], guard: Callable[[], AbstractContextManager[None]]
    ) -> None:
        self._on_ready, self._guard = on_ready, guard
        self._analysis: Analysis | None = None
        self._job: Job | None = None
        self.running = False

    def want(self, analysis: Analysis) -> None:
        """Check this analysis, in place of any earlier one."""
        if analysis is not self._analysis:
            self.stop()
            self._analysis = analysis
            if analysis.grid and analysis._checks_at_hand() is None:
                self.running = True
                self._job = in_background(lambda: self._run(analysis), "Checking")

    def stop(self) -> None:
        if self._job is not None:
            self._job.close()
        self._analysis, self._job, self.running = None, None, False

    def _run(self, analysis: Analysis) -> None:
        failure = None
        try:
            analysis.checks()
        except CancelledError:
            return
        except Exception as error:
            failure = error
        with batch(), self._guard():
            if analysis is self._analysis:
                self.running = False
                self._on_ready()
                if failure is not None:
                    raise ValueError(f"The checks could not be run. {failure}") from failure
        compile_put_off()  # while the user looks, so that the next analysis need not wait
