"""The answers of the paper's method: h(y), all points, and by way of those the optimum."""

from collections.abc import Generator, Iterator

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact, ratio
from exactlex.paper.chain import Chain
from exactlex.paper.definition import Listener, descend, h
from exactlex.paper.polytope import Polytope, Vector
from exactlex.proof import steps
from exactlex.proof.certificate import Answer
from exactlex.proof.scope import Scope
from exactlex.proof.spool import Spool
from exactlex.search.completion import with_w


class PaperMethod:
    def __init__(self, scope: Scope, order: list[int], budget: Budget, spool: Spool, trace: Listener | None) -> None:
        self.scope, self.P = scope, Polytope(scope, order, budget)
        self.chain = Chain(self.P, spool)
        self.listeners = [self.chain, trace] if trace else [self.chain]

    def _solution(self, y: Vector) -> list[Exact]:
        return self._lifted(self.P.solution(y))

    def _lifted(self, point: list[Exact], optimising: bool = False) -> list[Exact]:
        return with_w(self.scope, point, self.P.budget, optimising)

    def _points(self) -> Iterator[Vector]:
        return descend(self.P, self.listeners) if self.P.n else iter([()])

    def lexmax(self, start: list[int] | None) -> Answer:
        P = self.P
        y = h(P, P.x_u if start is None else P.clamp(tuple(start)), self.listeners) if P.n else ()
        if P.n and y == P.x_l:
            return Answer("lexmax", self.chain.finish(True), order=P.order, start=start)
        self.chain.reach(y, steps.COVERED)
        return Answer("lexmax", self.chain.finish(False), self._solution(y), order=P.order, start=start)

    def all_points(self, most: int | None) -> Generator[list[Exact], None, Answer]:
        count, reason = 0, None
        try:
            for y in self._points():
                point = self._solution(y)
                self.chain.reach(y, steps.point(point))
                count += 1
                yield point
                if count == most:
                    break
            else:
                return Answer("all points", self.chain.finish(True), count=count)
        except Stopped as stop:
            reason = str(stop)
        return Answer("some points", self.chain.finish(False), count=count, reason=reason)

    def optimum(self, best: list[Exact] | None, least: Exact | None) -> Answer:
        """The paper has no objective, so this visits every point. The answer's `objective` is a cost.

        `best` is a solution to start from, and `least` its cost. The LP must be bounded.
        """
        relaxation, cost = self.P.relaxation, self.scope.cost
        try:
            for y in self._points():
                self.P.solution(y)
                found = relaxation.extreme(self.scope.forms[cost], -1)
                assert found is not None
                value = ratio(-found.value, 1)
                if least is None or value < least:
                    best, least = self._lifted(relaxation.point(), optimising=True), value
                step = steps.bound(cost, -1, value, found.divisor, relaxation.terms(found.duals), False)
                self.chain.reach(y, step + steps.COVERED)
        except Stopped as stop:
            return Answer(None if best is None else "feasible", point=best, reason=str(stop))
        return Answer("infeasible" if best is None else "optimal", self.chain.finish(True), best, objective=least)
