"""Two jobs against one, or a projection to many workers.

python -m benchmarks.parallel measure MODEL...
python -m benchmarks.parallel project MODEL     (an infeasible one)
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
from exactlex.search.driver import BATCH_TASKS, HUNGRY_SECONDS
from exactlex.search.journal import Journal
from exactlex.search.plan import Orders, Task
from exactlex.search.planner import Planner
from exactlex.search.trials import Trials

ROUNDS = 7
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
    handling: float  # on the coordinator
    share: float
    children: list["Measured"]


def record(path: str) -> tuple[float, list[Measured], list[Measured]]:
    """The seconds of planning, the first tasks, and all tasks, each cut off as for a hungry pool."""
    budget = Budget()
    trials = Trials(Journal.temporary(None), None, budget, Orders(0, points=1))
    start = Planner(Scope.of(read(path)), "point", None, trials).choose()
    planning, first, every = budget.seconds, list[Measured](), []
    waiting: list[tuple[Task, list[Measured]]] = [(hole, first) for hole in start.tree.open.values()]
    while waiting:
        (task, siblings), began = waiting.pop(), time.perf_counter()
        [piece] = start.walker.run_batch([task], Orders(10**9, HUNGRY_SECONDS))
        walked = time.perf_counter()
        pickle.loads(pickle.dumps(piece))
        every.append(Measured(walked - began, time.perf_counter() - walked, task.share, []))
        siblings.append(every[-1])
        waiting += [(hole, every[-1].children) for hole in piece.holes]
    return planning, first, every


def replay(first: list[Measured], workers: int, dispatch: float) -> float:
    """The time until the last task is done. The coordinator deals with one batch at a time."""
    ready, running, now = list(first), list[tuple[float, int, list[Measured]]](), 0.0
    while ready or running:
        ready.sort(key=lambda task: -task.share)
        while ready and (idle := workers - len(running)):
            batch, seconds, most = list[Measured](), 0.0, min(BATCH_TASKS, len(ready) // idle or 1)
            while len(batch) < most and seconds < HUNGRY_SECONDS:
                batch.append(ready.pop())
                seconds += batch[-1].seconds
            now += dispatch
            heapq.heappush(running, (now + seconds, id(batch), batch))
        end, _, batch = heapq.heappop(running)
        now = max(now, end) + sum(task.handling for task in batch)
        ready += [child for task in batch for child in task.children]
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
