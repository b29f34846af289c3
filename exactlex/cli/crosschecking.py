"""`crosscheck`."""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from exactlex.api import solve
from exactlex.cli.solving import certificate_path, result_data
from exactlex.cli.terminal import FAILED, NO_ANSWER, PROVED, emit, read_model, readable, table
from exactlex.crosscheck import solvers
from exactlex.crosscheck.compare import Comparison, Finding
from exactlex.crosscheck.judge import STATUSES
from exactlex.crosscheck.traces import first_divergence
from exactlex.errors import InputError
from exactlex.exact import exact, optional_text, rough
from exactlex.files import require_distinct
from exactlex.formats import format_to_write, read, stem, write
from exactlex.model import Model


def run_crosscheck(arguments: Namespace) -> int:
    model = read_model(arguments)
    if arguments.trace:
        return _compare_trace(arguments, model)
    names = solvers.choose(arguments.solver and [name.lower() for name in arguments.solver])
    tolerance = exact(arguments.tolerance)
    if tolerance < 0 or not 0 < arguments.time_limit < math.inf:
        raise InputError("the tolerance must be at least 0, and the time limit positive and finite")
    if arguments.shrink:
        require_distinct(arguments.model, arguments.shrink)
        format_to_write(arguments.shrink, None)
    result = solve(model, certificate=certificate_path(arguments), time_limit=arguments.time_limit)
    comparison = Comparison(model, result, min(arguments.time_limit, 1e6), tolerance)
    findings = {name: comparison.finding(name) for name in names}

    shown = result.objective is not None and model.objective.terms
    proof = f"proved in {result.certificate}" if result.status != "unknown" else result.reason or ""
    rows = [("solver", "status", "objective", "verdict")]
    rows.append(("exactlex", result.status, readable(result.objective or 0) if shown else "", proof))
    rows += [_row(name, finding, bool(model.objective.terms)) for name, finding in findings.items()]
    data = {"exact": result_data(result), "solvers": {name: _data(finding) for name, finding in findings.items()}}
    lines, wrong = table(rows), [name for name in names if findings[name].verdict == "wrong"]
    if arguments.shrink and wrong:
        data["shrunk"] = shrunk = _write_shrunk(comparison.shrink(wrong[0], findings[wrong[0]]), arguments.shrink)
        shrunk["solver"] = wrong[0]
        lines.append(
            "{solver} is still wrong on {model} (rows: {rows}, variables: {variables}); {certificate} proves it".format(
                **shrunk
            )
        )
    elif arguments.shrink:
        lines.append("No solver is provably wrong, so there is nothing to shrink.")
    emit(arguments.json, data, lines)
    return FAILED if wrong else PROVED if any(f.verdict == "agrees" for f in findings.values()) else NO_ANSWER


def _row(name: str, finding: Finding, has_objective: bool) -> tuple[str, str, str, str]:
    report, verdict = finding.report, finding.verdict
    if finding.how:
        verdict += f": {finding.how}" + (", only because decimals became doubles" if finding.only_doubles else "")
    elif verdict == "no answer" and report.status in STATUSES:
        verdict += " to compare with"
    value = "" if report.objective is None or not has_objective else f"{rough(report.objective):.12g}"
    return name, report.status, value, verdict


def _data(finding: Finding) -> dict[str, Any]:
    said = {"status": finding.report.status, "objective": optional_text(finding.report.objective)}
    return {"verdict": finding.verdict, "how": finding.how, "only_doubles": finding.only_doubles} | said


def _write_shrunk(model: Model, path: str) -> dict[str, Any]:
    write(model, path)
    certificate = Path(path).with_name(f"{stem(path)}.cert.json")
    solve(read(path), certificate=certificate)
    return {"model": path, "certificate": str(certificate), "rows": len(model.rows), "variables": len(model.variables)}


def _compare_trace(arguments: Namespace, model: Model) -> int:
    if arguments.solver or arguments.shrink:
        raise InputError("--trace goes with neither --solver nor --shrink")
    found = first_divergence(model, arguments.trace)
    data = {"verdict": "wrong", "line": found.line, "reason": str(found)} if found else {"verdict": "agrees"}
    line = f"wrong: {arguments.trace}:{found.line}: {found}" if found else "agrees: every floor and ceiling is exact"
    emit(arguments.json, {"trace": data}, [line])
    return FAILED if found else PROVED
