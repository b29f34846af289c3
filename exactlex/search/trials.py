"""The attempts that a search makes before it keeps to one. They share their solutions."""

import math
import sys

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact
from exactlex.relaxation import Relaxation
from exactlex.search.attempt import Attempt, Points
from exactlex.search.journal import Journal
from exactlex.search.plan import Orders, Piece, Plan

STRIDE = 50  # nodes, between two looks at the effort
TRIAL_EFFORT = 1e9  # ends a trial early, since the workers wait meanwhile


class Settled(Exception):
    """An attempt has ended the search."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt


class Trials:
    def __init__(self, journal: Journal, key: str | None, budget: Budget, orders: Orders) -> None:
        self.journal, self.key, self.budget, self.orders = journal, key, budget, orders
        self.points: dict[Attempt, Points] = {}  # what each has found
        self.incumbent = orders.incumbent
        self._best: list[Exact] | None = None

    def _key(self, name: str | None) -> str | None:
        return name and self.key and f"{self.key} {name}"

    def stored(self, name: str) -> Attempt | None:
        """As far as an earlier run took it."""
        if not (stored := self.journal.stored_plan(key := self._key(name))):
            return None
        self.points[attempt := Attempt(self.journal, key, stored, self.budget, self.orders)] = []
        for points in attempt.replay():
            self._take(attempt, points)
        return self._unless_settled(attempt)

    def begin(self, name: str | None, plan: Plan, solved: Relaxation | None = None) -> Attempt:
        """One with no name is not kept for a later run."""
        plan.basis = solved.basis() if solved else {}
        stored = plan, self.journal.store_plan(self._key(name), plan)
        self.points[attempt := Attempt(self.journal, self._key(name), stored, self.budget, self.orders)] = []
        attempt.solved = solved
        return attempt

    def open(self, name: str, plan: Plan, solved: Relaxation) -> Attempt:
        """The stored attempt, which is spared its root LP if its rows are the plan's, or else a new one."""
        if not (attempt := self.stored(name)):
            return self.begin(name, plan, solved)
        if attempt.plan.scope == plan.scope.fork():
            attempt.solved = solved.onto(attempt.plan.scope)
        return attempt

    def settle(self, plan: Plan, points: Points) -> Settled:
        """With a plan that needs no search: it has a point, or its own steps close the case."""
        attempt = self.begin("at once", plan)
        for found in attempt.absorb([(0, Piece([""], points=points))]):
            self._take(attempt, found)
        return Settled(attempt)

    def advance(self, attempt: Attempt, nodes: int, effort: float = math.inf) -> None:
        """Go on until the attempt has had this many nodes, or this effort. Raises Settled or Stopped."""
        while attempt.nodes < nodes and attempt.effort < effort:
            for points in attempt.absorb(self.lend(attempt).walk(nodes - attempt.nodes, effort - attempt.effort)):
                self._take(attempt, points)
            if self._unless_settled(attempt).reason:
                raise Stopped(attempt.reason)

    def stride(self, attempt: Attempt, nodes: int = sys.maxsize, effort: float = math.inf) -> None:
        """A few nodes more, within those limits."""
        self.advance(attempt, min(attempt.nodes + STRIDE, nodes), effort)

    def lend(self, attempt: Attempt) -> Attempt:
        if self._best is not None:
            attempt.borrow(self._best)
        return attempt

    def _take(self, attempt: Attempt, points: Points) -> None:
        self.points[attempt] += points
        cost = attempt.tree.incumbent if attempt.plan.goal == "optimum" else None
        if cost is not None and (self.incumbent is None or cost < self.incumbent):
            self.incumbent, self._best = cost, attempt.tree.best

    def _unless_settled(self, attempt: Attempt) -> Attempt:
        if attempt.is_settled:
            raise Settled(attempt)
        return attempt

    def furthest(self) -> Attempt:
        """The one that proves most as it stands."""
        return max(self.points, key=lambda attempt: (bound_of(attempt), attempt.tree.count))


def bound_of(attempt: Attempt) -> Exact | float:
    least = attempt.tree.least_cost()
    return -math.inf if least is None else least
