"""What a run has spent, and whether it must stop."""

import math
import time
from collections.abc import Callable

from exactlex.notes import Notes

LOOK_SECONDS = 0.2  # between two reports


class Stopped(Exception):
    """The run ends without an answer. The message says why."""


class Budget:
    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if seconds is None else self.started + seconds
        self.reason = "the time limit was reached"
        self.nodes = self.pivots = 0
        # Work in rough nanoseconds, counted and not timed, so that choices made by it are the same in every run.
        self.effort = 0
        self.notes = Notes()
        self.closed_share = 0.0  # an estimate, of the search that is under way
        self.report: Callable[[Budget], None] | None = None
        self.is_checking = False
        self._next_look = -math.inf

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def interrupt(self, reason: str) -> None:
        """Safe to call from a signal handler."""
        self.reason, self.deadline, self._next_look = reason, -math.inf, -math.inf

    def begin_checking(self) -> None:
        """The search is over, and no limit applies to the checker."""
        self.is_checking = True
        if self.report:
            self.report(self)

    def check(self) -> None:
        now = time.monotonic()
        if now >= self._next_look:
            self.notes.save(at_once=now >= self.deadline)
            if now >= self.deadline:
                raise Stopped(self.reason)
            self._next_look = min(now + LOOK_SECONDS, self.deadline)
            if self.report:
                self.report(self)

    def pivot(self, effort: int) -> None:
        self.pivots += 1
        self.effort += effort
        if time.monotonic() >= self._next_look:
            self.check()
