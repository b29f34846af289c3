"""Workers: local processes or a Dask cluster, both behind `submit` and futures."""

import concurrent.futures
import threading
import uuid
from typing import Any

from exactlex.budget import Budget
from exactlex.errors import InputError
from exactlex.search.plan import Orders, Piece, Plan, Task
from exactlex.search.walk import Walker

WAIT_SECONDS = 0.1
MAX_LOSSES = 5  # of a whole local pool, with no batch finished in between

Batch = tuple[list[Piece], int] | None  # pieces and pivots; None if the worker does not have the plan

_held = threading.local()


def work(key: str, plan: Plan | None, tasks: list[Task], orders: Orders) -> Batch:
    """Runs on a worker, which keeps its walker for as long as the plan stays the same."""
    if getattr(_held, "key", None) != key:
        if plan is None:
            return None
        _held.walker, _held.key = Walker(plan, Budget()), key
    before = _held.walker.budget.pivots
    return _held.walker.run_batch(tasks, orders), _held.walker.budget.pivots - before


class Workers:
    """Local processes, started when they are first needed."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._executor: Any = None
        self._running: dict[concurrent.futures.Future[Batch], tuple[list[int], list[Task], Orders]] = {}
        self._plan: Plan | None = None
        self._key = ""
        self._losses = 0

    @property
    def running(self) -> int:
        return len(self._running)

    def idle(self) -> int:
        """Each worker has a second batch waiting, so that it never waits for the coordinator."""
        return max(0, 2 * self.jobs - self.running)

    def submit(self, plan: Plan, numbers: list[int], tasks: list[Task], orders: Orders) -> None:
        if plan is not self._plan:
            self._plan, self._key = plan, uuid.uuid4().hex
        self._send(None, numbers, tasks, orders)

    def _send(self, plan: Plan | None, numbers: list[int], tasks: list[Task], orders: Orders) -> None:
        if self._executor is None:
            from exactlex.processes import LocalPool  # which a small run is spared

            self._executor = LocalPool(self.jobs)
        try:
            future = self._executor.submit(work, self._key, plan, tasks, orders)
        except Exception as error:  # `finished` deals with it, as with any other loss
            future = concurrent.futures.Future()
            future.set_exception(error)
        self._running[future] = (numbers, tasks, orders)

    def finished(self) -> list[tuple[list[int], list[Piece], int]]:
        """Each finished batch: its tasks, the pieces of the first few, and its pivots. A lost one has none."""
        done, _ = concurrent.futures.wait(self._running, WAIT_SECONDS, concurrent.futures.FIRST_COMPLETED)
        if not done:
            self._look_after()
        batches: list[tuple[list[int], list[Piece], int]] = []
        for future in done:
            try:
                batch = future.result()
            except Exception as error:
                self._survive(error)
                batches += [(numbers, [], 0) for numbers, _, _ in self._running.values()]
                self.cancel()
                break
            numbers, tasks, orders = self._running.pop(future)
            if batch is None:
                self._send(self._plan, numbers, tasks, orders)
            else:
                batches.append((numbers, *batch))
                self._losses = 0
        return batches

    def _look_after(self) -> None:
        if self._executor is not None:
            self._executor.notice_losses()

    def _survive(self, error: Exception) -> None:
        if not isinstance(error, concurrent.futures.BrokenExecutor):
            raise error
        self._losses += 1
        if self._losses > MAX_LOSSES:
            raise InputError("the worker processes keep dying; is the machine out of memory?")
        self.close()

    def cancel(self) -> None:
        """Local batches are short, and are left to run out."""
        self._running.clear()

    def close(self) -> None:
        if self._executor is not None:
            self._executor.stop()
            self._executor = None
