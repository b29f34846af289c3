"""The local pool never waits on a dead worker. Each case runs in a process of its own, which a hang cannot outlast."""

import subprocess
import sys

import pytest

from tests.models import ROOT

START = """
import multiprocessing.connection, os, signal, struct, sys, time
from exactlex.processes import LocalPool

def send_half_a_message(then):
    def send(connection, data):
        os.write(connection.fileno(), struct.pack("!i", len(data)) + bytes(data)[:3])
        then()

    multiprocessing.connection.Connection._send_bytes = send
"""

STOPPED_WHILE_SENDING = """
def stall():
    send_half_a_message(lambda: (open("sent", "w").close(), time.sleep(600)))

pool = LocalPool(2)
pool.submit(stall)
while not os.path.exists("sent"):
    time.sleep(0.01)
time.sleep(0.1)
pool.stop()
print("ended")
"""

STOPPED_WITH_A_FULL_PIPE = """
def stall(text):
    time.sleep(600)

pool = LocalPool(2)
futures = [pool.submit(stall, "x" * 10**6) for _ in range(8)]
time.sleep(0.2)
pool.stop()
print("ended")
"""

KILLED_WHILE_SENDING = """
from exactlex import enumerate_points
from exactlex.search import driver, planner, workers
from tests.models import LOOSE

def work(*arguments, work=workers.work):
    if not os.path.exists("killed"):
        open("killed", "w").close()
        send_half_a_message(lambda: os.kill(os.getpid(), signal.SIGKILL))
    return work(*arguments)

workers.work, driver.ALONE_SECONDS, planner.LATTICE_TRIAL = work, -1, 5
count = enumerate_points(LOOSE, jobs=2).finish()
if os.path.exists("killed") and count.status == "complete" and count.verified:
    print("ended")
"""

STOPPED_WHILE_CLOSING_IS_SLOW = """
def close(connection, close=multiprocessing.connection.Connection._close):
    close(connection)
    time.sleep(0.2)  # in which Python's own thread comes to close the same pipe

pool = LocalPool(2)
pool.submit(time.sleep, 600)
time.sleep(0.2)
multiprocessing.connection.Connection._close = close
pool.stop()
print("ended")
"""
CASES = ["STOPPED_WHILE_SENDING", "STOPPED_WITH_A_FULL_PIPE", "KILLED_WHILE_SENDING", "STOPPED_WHILE_CLOSING_IS_SLOW"]


@pytest.mark.parametrize("case", CASES)
def test_the_run_ends_quietly(case):
    code = f"{START}sys.path.append({str(ROOT)!r})\n{globals()[case]}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("ended\n", "")
