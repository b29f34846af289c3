"""Progress within a long job, such as an LP or the rounds of cuts, for a later run to go on from.

A note only saves time. The checker still judges every step that comes of it.
"""

import hashlib
import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

NOTE_SECONDS = 2.0  # between two notes on a job that is under way
WORTH_SECONDS = 0.1  # a job that ends sooner is done again instead


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()


class Book(Protocol):
    def read_note(self, key: str | None) -> Any:
        """The latest note under the key, or None."""

    def write_note(self, key: str | None, note: Any) -> None: ...


class Job:
    """`state` returns the job's progress as JSON data. It must be right whenever the budget is checked."""

    def __init__(self, key: str | None, saved: Any) -> None:
        self.key, self.saved = key, saved
        self.state: Callable[[], Any] = lambda: saved
        self.started = self.noted = time.monotonic()

    def reach(self, state: Callable[[], Any]) -> None:
        """For a job whose state is right only at times: now is one."""
        if self.key is not None:
            reached = state()
            self.state = lambda: reached


class Notes:
    def __init__(self) -> None:
        self.book: Book | None = None
        self._jobs: list[Job] = []

    @contextmanager
    def job(self, identity: Callable[[], Any]) -> Iterator[Job]:
        """`identity` returns JSON data that tells this job from all others."""
        if self.book is None:
            yield Job(None, None)
            return
        key = digest(identity())[:32]
        self._jobs.append(job := Job(key, self.book.read_note(key)))
        try:
            yield job
            if time.monotonic() > job.started + WORTH_SECONDS:
                self._write(job)
        finally:
            self._jobs.remove(job)

    def save(self, at_once: bool) -> None:
        """Note the jobs that are under way: all of them, or those that are due."""
        for job in self._jobs:
            if at_once or time.monotonic() > job.noted + NOTE_SECONDS:
                self._write(job)

    def _write(self, job: Job) -> None:
        if self.book and (state := job.state()) != job.saved:
            self.book.write_note(job.key, state)
            job.saved = state
        job.noted = time.monotonic()
