"""How start-up, reading and the checker's memory scale:  python -m benchmarks.scaling"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.process import measure, table, timed
from exactlex import Model, Row, Variable, enumerate_points, write


def reading(folder: Path) -> str:
    rows = []
    for nonzeros in (100_000, 1_000_000):
        chance, names = random.Random(0), [f"x{j}" for j in range(nonzeros // 10)]
        made = [
            Row(f"r{i}", {n: chance.randint(1, 9999) / 100 for n in chance.sample(names, 10)}, upper=i)
            for i in range(len(names))
        ]
        model = Model([Variable(name, 0, 9) for name in names], made)
        rows.append([f"{nonzeros:,}"])
        for suffix in ("lp", "mps", "json"):
            write(model, folder / f"m.{suffix}")
            rows[-1].append(f"{measure('benchmarks.ours', 'read', folder / f'm.{suffix}')['seconds']:.2f}")
    return table(["non-zeros", "LP s", "MPS s", "JSON s"], rows)


def checking(folder: Path) -> str:
    rows, path = [], folder / "c.json"
    for size in (3_000, 30_000, 300_000):
        model = Model([Variable("x", 1, size // 100), Variable("y", 1, 100)])
        enumerate_points(model, certificate=path, verify=False).finish()
        check = measure("benchmarks.ours", "verify", path, 1)
        rows.append(
            [f"{size:,}", f"{path.stat().st_size / 1e6:.2f}", f"{check['seconds']:.2f}", f"{check['peak']:.1f}"]
        )
    return table(["points", "certificate MB", "check s", "checker's peak MB"], rows)


def start_up(folder: Path) -> str:
    write(Model([Variable("x", 0, 1)]), folder / "one.lp")
    command = [sys.executable, "-m", "exactlex", "solve", "one.lp"]
    runs = [
        timed(lambda: {"run": subprocess.run(command, cwd=folder, check=True, capture_output=True)}) for _ in range(9)
    ]
    return f"A whole `exactlex solve` of a one-variable model: {median(run['seconds'] for run in runs):.2f} s."


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (start_up, reading, checking):
            print(part(Path(scratch)), end="\n\n", flush=True)
