"""A pool of local processes, none of which outlives its run."""

import concurrent.futures
import os
import signal
import threading
import time
from collections.abc import Callable
from typing import Any


def _follow_parent(parent: int, prepare: Callable[[Any], None] | None, argument: Any) -> None:
    """The start of a local worker. It leaves Ctrl-C to its parent, and does not outlive even a killed one."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
    if prepare:
        prepare(argument)


def local_pool(
    jobs: int, prepare: Callable[[Any], None] | None = None, argument: Any = None
) -> "concurrent.futures.ProcessPoolExecutor":
    """Each worker first calls `prepare(argument)`."""
    import multiprocessing

    # Forking starts at once and needs no guard in the user's script, but it is unsafe beside threads.
    can_fork = "fork" in multiprocessing.get_all_start_methods() and threading.active_count() == 1
    context = multiprocessing.get_context("fork" if can_fork else "spawn")
    return concurrent.futures.ProcessPoolExecutor(jobs, context, _follow_parent, (os.getpid(), prepare, argument))


def stop_pool(pool: "concurrent.futures.ProcessPoolExecutor") -> None:
    for process in list((pool._processes or {}).values()):
        process.kill()
    pool.shutdown(cancel_futures=True)
