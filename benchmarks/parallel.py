"""Two jobs against one, or a projection to many workers.

python -m benchmarks.parallel measure MODEL...
python -m benchmarks.parallel project MODEL
"""

import heapq
import pickle
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.process import Record, measure, table
from exactlex import read
from exactlex.budget import Budget
from exactlex.formats import stem
from exactlex.proof.scope import Scope
from exactlex.search.batches import HUNGRY_SECONDS, next_batch
from exactlex.search.journal import Journal
from exactlex.search.plan import Orders, Task
from exactlex.search.planner import Planner
from exactlex.search.trials import Trials

ROUNDS = 21
# Assumed: Dask documents about 1 ms of overhead a task.
DISPATCH_SECONDS = 0.001


def one_round(*arguments: object) -> list[Record]:
    """One job, two jobs, and two runs of one job side by side, which show what the machine's two cores can give."""
    runs = [measure("benchmarks.ours", *arguments, jobs) for jobs in (1, 2)]
    with ThreadPoolExecutor(2) as threads:
        return runs + list(threads.map(lambda jobs: measure("benchmarks.ours", *arguments, jobs), (1, 1)))


def compare(*arguments: object) -> list[str]:
    """Ratios are taken within each round, since the machine's speed drifts."""
    rounds = [one_round(*arguments) for _ in range(ROUNDS)]
    if len(statuses := {run["status"] for runs in rounds for run in runs}) > 1 or statuses & {"invalid", "failed"}:
        sys.exit(f"{arguments}: the runs ended as {sorted(statuses)}")
    times = [[run["seconds"] for run in runs] for runs in rounds]
    gains = [one / two for one, two, _, _ in times]
    ceiling = median(one / left + one / right for one, _, left, right in times)
    figures = [f"{value:.2f}" for value in (*map(median, list(zip(*times))[:2]), median(gains))]
    peak = max(runs[1]["peak"] for runs in rounds)
    return [*figures, f"{min(gains):.2f} to {max(gains):.2f}", f"{ceiling:.2f}", f"{peak:.0f}"]


def two_jobs(paths: list[str]) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            certificate = Path(folder, "c.json")
            rows.append([stem(path), "solve", *compare("solve", path, certificate, 3600)])
            rows.append([stem(path), "verify", *compare("verify", certificate)])
    return table(["model", "work", "1 job", "2 jobs", "speed-up", "its range", "ceiling", "coordinator MB"], rows)


@dataclass
class Measured:
    seconds: float
    storing: float  # the coordinator's time for its steps
    shipping: float  # and for the task itself, if that travels
    share: float
    children: list["Measured"]


def _round_trip(value: object) -> float:
    began = time.perf_counter()
    pickle.loads(pickle.dumps(value))
    return time.perf_counter() - began


def record(path: str) -> tuple[float, list[Measured], list[Measured]]:
    """The seconds of planning, the first tasks, and all tasks of the whole tree, each cut off as for a hungry pool."""
    budget, journal = Budget(), Journal.temporary(None)
    start = Planner(Scope.of(read(path)), "point", None, Trials(journal, None, budget, Orders(0, points=1))).choose()
    planning, first, every = budget.seconds, list[Measured](), []
    waiting: list[tuple[Task, list[Measured]]] = [(hole, first) for hole in start.tree.open.values()]
    while waiting:
        (task, siblings), began = waiting.pop(), time.perf_counter()
        [piece] = start.walker.run_batch([task], Orders(10**9, HUNGRY_SECONDS))
        walked = time.perf_counter()
        journal.store_piece(None, 0, piece)
        storing = time.perf_counter() - walked + _round_trip(piece.parts)
        every.append(Measured(walked - began, storing, _round_trip(task), task.share, []))
        siblings.append(every[-1])
        waiting += [(hole, every[-1].children) for hole in piece.holes]
    return planning, first, every


def _walk(batch: list[Measured], limit: float) -> tuple[float, float, list[Measured]]:
    """A worker's time, the coordinator's, and what is left open."""
    left, seconds, handling = batch[::-1], 0.0, 0.0
    while left and seconds < limit:
        task = left.pop()
        seconds, handling = seconds + task.seconds, handling + task.storing
        left += reversed(task.children)
    return seconds, handling + sum(task.shipping for task in left), left


def replay(first: list[Measured], workers: int, dispatch: float) -> float:
    """The time until the last task is done, under the driver's own rule for batches."""
    ready, free_at, now = list(first), [0.0] * workers, 0.0
    running: list[tuple[float, int, float, list[Measured]]] = []
    while ready or running:
        ready.sort(key=lambda task: -task.share)
        while ready and (idle := 2 * workers - len(running)):
            limits = next_batch(len(ready), idle, len(running))
            last = [ready.pop(0)] if limits.with_largest else []
            batch = [ready.pop() for _ in range(min(limits.tasks - len(last), len(ready)))] + last
            seconds, handling, left = _walk(batch, limits.seconds)
            now += dispatch
            end = max(now, heapq.heappop(free_at)) + seconds
            heapq.heappush(free_at, end)
            heapq.heappush(running, (end, id(left), handling, left))
        woken = now = max(now, running[0][0])
        while running and running[0][0] <= woken:
            _, _, handling, left = heapq.heappop(running)
            now += handling
            ready += left
    return now


def projection(path: str) -> str:
    planning, first, every = record(path)
    work, rows = sum(task.seconds for task in every), []
    for workers in (16, 64, 256, 1024):
        spans = replay(first, workers, DISPATCH_SECONDS), replay(first, workers, 0)
        speed_ups = [(planning + work) / (planning + span) for span in spans] + [work / spans[1]]
        rows.append([f"{workers:,}", *(f"{value:.1f}" for value in speed_ups)])
    facts = f"{stem(path)}: {planning:.2f} s of planning, then {len(every):,} tasks that take {work:.1f} s."
    return facts + "\n\n" + table(["workers", "projected speed-up", "with free dispatch", "and with no planning"], rows)


if __name__ == "__main__":
    print(two_jobs(sys.argv[2:]) if sys.argv[1] == "measure" else projection(sys.argv[2]))
