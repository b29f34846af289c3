"""Runs one measurement in a process of its own, for a clean start and a true peak of memory."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

Record = dict[str, Any]

START_SECONDS = 1.5  # allowed for imports, on top of a limit


def measure(module: str, *arguments: object, limit: float = 3600) -> Record:
    """The record that `python -m module` ends with, or a status that says why there is none."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as child:
        try:
            lines = child.communicate(timeout=limit + START_SECONDS)[0].splitlines()
        except subprocess.TimeoutExpired:
            return {"status": "unknown"}
        finally:
            if child.returncode is None:
                os.killpg(child.pid, signal.SIGKILL)
    return json.loads(lines[-1]) if child.returncode == 0 else {"status": "failed"}


def report(once: Callable[[], Record]) -> None:
    """In the child: repeat a quick run up to five times, and print its record with the median time."""
    started, records = time.monotonic(), [once()]
    while len(records) < 5 and time.monotonic() < started + 0.5:
        records.append(once())
    with open("/proc/self/status") as status:  # ru_maxrss would start from the parent's size
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    print(json.dumps(records[0] | {"seconds": median(record["seconds"] for record in records), "peak": peak}))


def timed(work: Callable[[], Record]) -> Record:
    started = time.perf_counter()
    record = work()
    return record | {"seconds": time.perf_counter() - started}


def table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join("| " + " | ".join(cells) + " |" for cells in [header, ["---"] * len(header), *rows])
