"""Progress on a terminal, and Ctrl-C as a clean stop."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from exactlex.api import budget_for
from exactlex.budget import Budget

QUIET_SECONDS = 0.5
_CLEAR = "\r\x1b[K"


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds > 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"


class Progress:
    def __init__(self) -> None:
        self._since: tuple[float, float] | None = None  # a resumed search does not start from nothing

    def line(self, budget: Budget) -> str:
        if budget.is_checking:
            return "checking the certificate"
        line, share = f"{_duration(budget.seconds)}, {budget.nodes:,} nodes", budget.closed_share
        if share > 0:
            if self._since is None or share < self._since[1]:
                self._since = budget.seconds, share
            line += f", {share:.1%} closed"
            if (gained := share - self._since[1]) > 0:
                line += f", about {_duration((budget.seconds - self._since[0]) * (1 - share) / gained)} left"
        return line

    def __call__(self, budget: Budget) -> None:
        if budget.seconds > QUIET_SECONDS:
            print(_CLEAR + self.line(budget), end="", file=sys.stderr, flush=True)


@contextmanager
def watched(time_limit: float | None) -> Iterator[Budget]:
    """The first Ctrl-C or SIGTERM stops the search and keeps what it has proved. The second gives up."""
    budget = budget_for(time_limit)

    def interrupt(number: int, frame: object) -> None:
        if budget.is_checking or budget.reason == "interrupted":
            raise KeyboardInterrupt
        budget.interrupt("interrupted")

    previous = {number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    budget.report = Progress() if sys.stderr.isatty() else None
    try:
        yield budget
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if budget.report and budget.seconds > QUIET_SECONDS:
            print(_CLEAR, end="", file=sys.stderr, flush=True)
