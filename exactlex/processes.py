"""A pool of local processes, none of which outlives its run."""

import multiprocessing.connection
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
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


def _one_at_a_time(action: Callable[[], None]) -> Callable[[], None]:
    lock = threading.Lock()

    def locked() -> None:
        with lock:
            action()

    return locked


class LocalPool(ProcessPoolExecutor):
    """Python's pool can wait for ever on a worker that died halfway through a message, so this one looks after that.

    Do not cancel its futures: before Python 3.12, a pool that then breaks fails on them.
    """

    def __init__(self, jobs: int, prepare: Callable[[Any], None] | None = None, argument: Any = None) -> None:
        """Each worker first calls `prepare(argument)`."""
        # Forking starts at once and needs no guard in the user's script, but it is unsafe beside threads.
        can_fork = "fork" in multiprocessing.get_all_start_methods() and threading.active_count() == 1
        context = multiprocessing.get_context("fork" if can_fork else "spawn")
        super().__init__(jobs, context, _follow_parent, (os.getpid(), prepare, argument))
        inner: Any = self  # nothing public leads to the processes or the pipes
        self._workers, self._pipe_ends = inner._processes, (inner._result_queue._writer, inner._call_queue._reader)
        for end in self._pipe_ends:
            # Python's own threads close these too, and closing one twice could hit a file that was opened meanwhile.
            end.close = _one_at_a_time(end.close)

    def notice_losses(self) -> None:
        """Call this while waiting. If a worker has died, every open future then fails with BrokenExecutor."""
        if multiprocessing.connection.wait([worker.sentinel for worker in list(self._workers.values())], 0):
            self._break()

    def _break(self) -> None:
        for worker in list(self._workers.values()):
            worker.kill()
        # With the workers' ends of both pipes closed here too, nothing can block on them.
        for end in self._pipe_ends:
            end.close()

    def stop(self) -> None:
        self._break()
        self.shutdown()
