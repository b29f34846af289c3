"""How much a worker is given at once.

A batch ends after a short time and hands back what it left open. That is how uneven subtrees are split again, and how
a better incumbent reaches everyone. Most of what comes back is tiny, so a batch is many small tasks and then, while
tasks are scarce, one large one. It thus fills its time, and no two large tasks wait for the same worker.
"""

from typing import NamedTuple

MOST_TASKS = 16
WORKER_SECONDS = 0.25
HUNGRY_SECONDS = 0.02  # while there are too few tasks to go round
PLENTY = 32  # waiting tasks for each batch to send; with fewer, batches shorten, so that no worker starves meanwhile
# The coordinator has one core, so the more batches are out, the longer and fuller each must be.
SECONDS_EACH = 0.003
BATCHES_A_TASK = 4
MOST_SECONDS = 2.0


class Limits(NamedTuple):
    tasks: int
    seconds: float
    with_largest: bool


def next_batch(waiting: int, idle: int, running: int) -> Limits:
    """From the numbers of tasks in the queue, of batches that could be sent, and of those that are out."""
    tasks = min(MOST_TASKS, max(1, waiting // idle, running // BATCHES_A_TASK))
    supply = min(1, waiting / (idle * PLENTY))
    seconds = max(WORKER_SECONDS * supply, HUNGRY_SECONDS, min(SECONDS_EACH * running, MOST_SECONDS))
    return Limits(tasks, seconds, waiting < MOST_TASKS * (idle + running))
