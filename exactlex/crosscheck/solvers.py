"""Runs the floating-point solvers, each in its own process, with its default settings.

Each gets the same MPS file, with plain names and no feature that readers disagree on, so that a wrong
answer is the solver's and not its reader's.
"""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from exactlex.crosscheck.judge import Report
from exactlex.errors import InputError
from exactlex.exact import Exact, exact
from exactlex.formats import mps_writer
from exactlex.model import Model, Objective, Row, Variable

HOW_TO_GET = {
    "highs": "pip install highspy",
    "scip": "pip install pyscipopt",
    "cbc": "apt-get install coinor-cbc",
    "glpk": "apt-get install glpk-utils",
}
GRACE_SECONDS = 5

Said = tuple[str, Any, Any]  # a status, an objective and a bound


def is_installed(solver: str) -> bool:
    if solver in ("cbc", "glpk"):
        return shutil.which("cbc" if solver == "cbc" else "glpsol") is not None
    return importlib.util.find_spec("highspy" if solver == "highs" else "pyscipopt") is not None


def choose(names: list[str] | None) -> list[str]:
    for name in names or []:
        if name not in HOW_TO_GET:
            raise InputError(f"unknown solver {name!r}; the solvers are {', '.join(HOW_TO_GET)}")
        if not is_installed(name):
            raise InputError(f"{name} is not installed: {HOW_TO_GET[name]}")
    if chosen := names or [name for name in HOW_TO_GET if is_installed(name)]:
        return list(dict.fromkeys(chosen))
    raise InputError(f"no solver is installed; try {' or '.join(HOW_TO_GET.values())}")


def plain_mps(model: Model) -> str:
    """As a minimisation with no constant. Raises OverflowError if a number is no double."""
    names, sign = {v.name: f"x{j}" for j, v in enumerate(model.variables)}, -1 if model.objective.maximize else 1
    rows: list[Row] = []
    for row in model.rows:
        terms = {names[name]: a for name, a in row.terms.items()}
        products = {(names[p], names[q]): a for (p, q), a in row.quadratic.items()}
        crossed = row.lower is not None and row.upper is not None and row.lower > row.upper
        for sides in [(row.lower, None), (None, row.upper)] if crossed else [(row.lower, row.upper)]:
            rows += [Row(f"c{len(rows)}", terms, *sides, quadratic=products)] if sides != (None, None) else []
    variables = [Variable(names[v.name], v.lower, v.upper, integer=v.integer) for v in model.variables]
    goal = Objective({names[name]: sign * a for name, a in model.objective.terms.items()})
    text = mps_writer.write(Model(variables, rows, goal), lambda value: repr(float(value)))
    return text.replace("\n", " FREE\n", 1)  # which CBC needs, to read long numbers


def run(solver: str, model: Model, seconds: float) -> Report:
    if solver != "scip" and any(row.quadratic for row in model.rows):
        return Report("takes no quadratic rows")
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "model.mps"), Path(folder, "answer")
        try:
            source.write_text(plain_mps(model))
            command = _command(solver, str(source), str(answer), seconds)
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds + GRACE_SECONDS
            )
        except OverflowError:
            return Report("a number is too large for a double")
        except subprocess.TimeoutExpired:
            return Report("time limit")
        except OSError as error:
            return Report(f"cannot be started: {error.strerror}")
        if done.returncode or not answer.exists():
            return Report(f"failed, with exit code {done.returncode}")
        try:
            status, *values = _parse(solver, answer.read_text(errors="replace"), done.stdout.decode(errors="replace"))
            return Report(status, *(_objective(model, value) for value in values))
        except (ValueError, IndexError):
            return Report("gave an unreadable answer")


def _objective(model: Model, value: Any) -> Exact | None:
    if value is None:
        return None
    return (-1 if model.objective.maximize else 1) * exact(value) + model.objective.constant


def _command(solver: str, source: str, answer: str, seconds: float) -> list[str]:
    if solver == "cbc":
        return ["cbc", source, "sec", str(seconds), "solve", "solution", answer]
    if solver == "glpk":
        return ["glpsol", "--freemps", source, "--tmlim", str(max(1, round(seconds))), "-w", answer]
    return [sys.executable, "-P", str(Path(__file__).with_name("child.py")), solver, source, str(seconds), answer]


def _parse(solver: str, answer: str, log: str) -> Said:
    if solver == "cbc":
        return _cbc(answer.splitlines()[0].lower())
    if solver == "glpk":
        return _glpk(re.findall(r"(?m)^s .*", answer)[0].split(), log)
    status, objective, bound = json.loads(answer)
    return status, objective, bound


def _cbc(line: str) -> Said:
    if line.startswith("optimal"):
        return "optimal", line.split()[-1], None
    if "infeasible" in line:
        return "infeasible", None, None
    # CBC and GLPK say "unbounded" of the LP relaxation, whether or not there is an integer point.
    return "infeasible or unbounded" if line.startswith("unbounded") else line.partition(" - ")[0], None, None


def _glpk(words: list[str], log: str) -> Said:
    if words[4:-1] in (["o"], ["f", "f"]):
        return "optimal", words[-1], None
    if re.search("HAS NO (PRIMAL |INTEGER )?FEASIBLE", log):
        return "infeasible", None, None
    if re.search("UNBOUNDED|HAS NO DUAL FEASIBLE", log):
        return "infeasible or unbounded", None, None
    return "time limit" if "TIME LIMIT" in log else "gave up", None, None
