"""`solve` and `enumerate_points`."""

import math
from collections.abc import Generator, Iterator, Mapping, Sequence
from typing import Any, Literal

from exactlex.budget import Budget
from exactlex.errors import InputError
from exactlex.exact import Exact, exact, excerpt, text
from exactlex.files import PathLike
from exactlex.model import Model
from exactlex.proof.certificate import named
from exactlex.results import Count, Result, SolveStatus
from exactlex.run import Options, Run


def solve(
    model: Model,
    *,
    feasibility: bool = False,
    lexmax: bool = False,
    start: Sequence[Any] | None = None,
    order: Sequence[str] | None = None,
    method: Literal["auto", "paper", "componentwise"] = "auto",
    project: Literal["auto", "always", "never"] = "auto",
    incumbent: Mapping[str, Any] | None = None,
    trace: PathLike | None = None,
    certificate: PathLike | None = None,
    verify: bool = True,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    checkpoint: PathLike | None = None,
) -> Result:
    """Optimise the model, or find any integer point if it has no objective. The options are the command line's.

    The proof is checked before the answer is returned, and kept if `certificate` names a file.

    >>> from exactlex import Row, Variable
    >>> coins = [Variable("threes", 0), Variable("fives", 0)]
    >>> solve(Model(coins, [Row("pay", {"threes": 3, "fives": 5}, 7, 7)])).status
    'infeasible'
    >>> solve(Model(coins, [Row("pay", {"threes": 3, "fives": 5}, 30, 30)]), lexmax=True, start=[9, 0]).point
    {'threes': 5, 'fives': 3}
    """
    options = Options(method, project, certificate, verify, trace, jobs, scheduler, checkpoint)
    question = Question(model, feasibility, lexmax, start, order, incumbent)
    return answer(question, options, budget_for(time_limit))


def budget_for(time_limit: float | None) -> Budget:
    if time_limit is not None and (math.isnan(time_limit) or time_limit < 0):
        raise InputError("the time limit must be a number of seconds, at least 0")
    return Budget(time_limit)


def _check(options: Options, methods: Sequence[str]) -> None:
    if options.method not in methods:
        raise InputError(f"the method must be one of {', '.join(methods)}, not {options.method!r}")
    if options.project not in ("auto", "always", "never"):
        raise InputError(f"project must be auto, always or never, not {options.project!r}")
    if options.jobs < 1 or (options.jobs > 1 and options.scheduler is not None):
        raise InputError("jobs must be at least 1, and cannot go with a scheduler")


def order_of(model: Model, order: Sequence[str] | None) -> list[int]:
    """The integer variables' positions: those in `order` first, and the rest as in the model."""
    positions = {variable.name: j for j, variable in enumerate(model.variables) if variable.integer}
    first = []
    for name in order or ():
        if name not in positions:
            raise InputError(f"the order names {excerpt(str(name))} twice, or it is not an integer variable")
        first.append(positions.pop(name))
    return first + list(positions.values())


def vector_of(values: Sequence[Any], length: int, what: str) -> list[Exact]:
    if len(values) != length:
        raise InputError(f"{what} has {len(values)} values, but there are {length} integer variables")
    return [exact(value) for value in values]


def integer_vector_of(values: Sequence[Any], length: int, what: str) -> list[int]:
    vector = vector_of(values, length, what)
    if odd := [value for value in vector if value.denominator > 1]:
        raise InputError(f"{what} must be integers, but has {text(odd[0])}")
    return [int(value) for value in vector]


class Question:
    def __init__(
        self,
        model: Model,
        feasibility: bool,
        lexmax: bool,
        start: Sequence[Any] | None,
        order: Sequence[str] | None,
        incumbent: Mapping[str, Any] | None,
    ) -> None:
        if feasibility and lexmax:
            raise InputError("feasibility and lexmax are different questions; ask one")
        if not lexmax and (start is not None or order is not None):
            raise InputError("a start or an order goes with lexmax")
        if lexmax and incumbent is not None:
            raise InputError("an incumbent does not go with lexmax")
        self.model, self.order, self.incumbent = model, order_of(model, order), incumbent
        self.kind = "lexmax" if lexmax else "optimum" if model.objective.terms and not feasibility else "point"
        self.start = None if start is None else integer_vector_of(start, len(self.order), "the start")


def answer(question: Question, options: Options, budget: Budget) -> Result:
    _check(options, ("auto", "paper", "componentwise"))
    if options.method == "componentwise" and (question.start is not None or question.incumbent is not None):
        raise InputError("the componentwise method takes no start and no incumbent")
    model, incumbent = question.model, None
    if question.incumbent is not None:
        from exactlex.solutions import starting_point

        incumbent = starting_point(model, question.incumbent)
    with Run(model, options, budget) as run:
        found = run.solve(question.kind, question.order, question.start, incumbent)
        stats = run.certify(found)
    point = None if found.point is None else named(model, found.point)
    statuses: dict[str | None, SolveStatus] = {"optimal": "optimal", "unbounded": "unbounded", "no lexmax": "unbounded"}
    status = statuses.get(found.claim, "infeasible" if point is None else "feasible")
    return Result(
        status="unknown" if found.reason else status,
        point=point,
        objective=None if point is None or status == "unbounded" else model.objective.value(point),
        bound=found.objective,
        ray=None if found.ray is None else named(model, found.ray),
        reason=found.reason,
        claim=found.claim,
        certificate=run.certificate,
        verified=run.verified,
        stats=stats,
    )


class Enumeration(Iterator[dict[str, Exact]]):
    """The integer points as they are found, each with one w that suits it. `finish` says how it ended."""

    def __init__(self, model: Model, limit: int | None, options: Options, budget: Budget) -> None:
        _check(options, ("auto", "paper"))
        if limit is not None and limit < 1:
            raise InputError("the limit must be at least 1")
        self._model, self._count = model, list[Count]()
        self._points = _enumerate(Run(model, options, budget), limit, self._count)

    def __next__(self) -> dict[str, Exact]:
        return named(self._model, next(self._points))

    def finish(self) -> Count:
        """Pass over the points that are left, and certify the count."""
        for _ in self._points:
            pass
        if not self._count:
            raise InputError("the enumeration was closed, or failed, before it ended")
        return self._count[0]

    def close(self) -> None:
        """Give up early, with no certificate."""
        self._points.close()


def _enumerate(run: Run, limit: int | None, outcome: list[Count]) -> Generator[Sequence[Exact], None, None]:
    with run:
        found = yield from run.enumerate(limit)
        stats = run.certify(found)
    is_complete = found.claim == "all points"
    outcome.append(
        Count(
            status="complete" if is_complete else "unknown",
            count=found.count,
            limit_reached=not is_complete and found.count == limit,
            reason=None if is_complete else found.reason or "the limit on points was reached",
            certificate=run.certificate,
            verified=run.verified,
            stats=stats,
        )
    )


def enumerate_points(
    model: Model,
    *,
    limit: int | None = None,
    method: Literal["auto", "paper"] = "auto",
    certificate: PathLike | None = None,
    verify: bool = True,
    time_limit: float | None = None,
    jobs: int = 1,
    scheduler: Any = None,
    checkpoint: PathLike | None = None,
) -> Enumeration:
    """An iterator over all integer points, or the first `limit`. Its end writes and checks the proof.

    >>> from exactlex import Row, Variable
    >>> model = Model([Variable("x", 0), Variable("y", 0)], [Row("pay", {"x": 3, "y": 5}, 15, 15)])
    >>> points = enumerate_points(model, method="paper")
    >>> list(points)
    [{'x': 5, 'y': 0}, {'x': 0, 'y': 3}]
    >>> points.finish().status
    'complete'
    """
    options = Options(method, "auto", certificate, verify, None, jobs, scheduler, checkpoint)
    return Enumeration(model, limit, options, budget_for(time_limit))
