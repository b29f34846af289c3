"""One solver's verdict on one model, and the smallest model on which it is still wrong."""

from dataclasses import dataclass
from functools import cached_property

from exactlex.api import solve
from exactlex.crosscheck import solvers
from exactlex.crosscheck.judge import STATUSES, Report, fault, in_doubles
from exactlex.errors import InputError
from exactlex.exact import Exact
from exactlex.minimise import bounds_of, minimal, with_bounds, with_rows, with_variables
from exactlex.model import Model
from exactlex.results import Result


@dataclass(frozen=True)
class Finding:
    verdict: str  # agrees, wrong or no answer
    report: Report
    how: str | None = None
    only_doubles: bool = False  # right about the model in doubles


@dataclass
class Comparison:
    model: Model
    exact: Result
    seconds: float
    tolerance: Exact

    @cached_property
    def _exact_in_doubles(self) -> Result | None:
        try:
            rounded = in_doubles(self.model)
            return None if rounded == self.model else solve(rounded, time_limit=self.seconds)
        except InputError:  # rounding can make a convex row indefinite
            return None

    def finding(self, solver: str) -> Finding:
        report = solvers.run(solver, self.model, self.seconds)
        how = fault(self.model, self.exact, report, self.tolerance)
        if how is None:
            is_judged = report.status in STATUSES and self.exact.status != "unknown"
            return Finding("agrees" if is_judged else "no answer", report)
        rounded = self._exact_in_doubles
        excused = rounded is not None and rounded.status != "unknown"
        return Finding(
            "wrong", report, how, excused and not fault(self.model, rounded or self.exact, report, self.tolerance)
        )

    def shrink(self, solver: str, original: Finding) -> Model:
        """Drop rows, variables and bounds for as long as the solver stays provably wrong."""

        def is_wrong(model: Model) -> bool:
            if not model.variables:
                return False
            exact = solve(model, time_limit=min(self.seconds, 2 + 10 * self.exact.stats.seconds))
            found = Comparison(model, exact, self.seconds, self.tolerance).finding(solver)
            return found.verdict == "wrong" and found.only_doubles <= original.only_doubles

        def shrink_once(model: Model) -> Model:
            fewer_rows = with_rows(model, minimal(list(model.rows), lambda rows: is_wrong(with_rows(model, rows))))
            variables = minimal(list(model.variables), lambda kept: is_wrong(with_variables(fewer_rows, kept)))
            narrow = with_variables(fewer_rows, variables)
            return with_bounds(narrow, minimal(bounds_of(narrow), lambda kept: is_wrong(with_bounds(narrow, kept))))

        model = self.model
        while (smaller := shrink_once(model)) != model:
            model = smaller
        return model
