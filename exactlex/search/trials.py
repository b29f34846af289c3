"""The attempts that a search makes before it keeps to one. They share their solutions."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact
from exactlex.relaxation import Relaxation
from exactlex.search.attempt import Attempt, Points
from exactlex.search.journal import Journal
from exactlex.search.plan import Orders, Piece, Plan
from exactlex.search.walk import Walker

STRIDE = 50  # nodes, between two looks at the effort
TRIAL_EFFORT = 1e9  # ends a trial early, since the workers wait meanwhile
DIVES = 12
FEWEST_DIVES = 3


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

    def advance(self, attempt: Attempt, nodes: int) -> None:
        """Go on until the attempt has had this many nodes. Raises Settled or Stopped."""
        while attempt.nodes < nodes:
            self.lend(attempt)
            for points in attempt.absorb(attempt.walk(nodes - attempt.nodes)):
                self._take(attempt, points)
            if self._unless_settled(attempt).reason:
                raise Stopped(attempt.reason)

    def stride(self, attempt: Attempt) -> None:
        self.advance(attempt, attempt.nodes + STRIDE)

    def strides(self, attempt: Attempt, nodes: int) -> Iterator[None]:
        """A trial of so many nodes, which pauses after each few."""
        while attempt.nodes < nodes and attempt.effort < TRIAL_EFFORT:
            self.advance(attempt, min(attempt.nodes + STRIDE, nodes))
            yield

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

    def estimate(self, attempt: Attempt) -> float:
        """The effort of its whole tree. On a walker of its own, since the solutions that it meets are not kept."""
        own = attempt.walker
        own.relaxation.restore(own.root)
        walker = Walker(attempt.plan, self.budget, own.relaxation.onto(attempt.plan.scope))
        walker.pseudo_costs.records = own.pseudo_costs.records
        if self.incumbent is not None:
            # Most of the search will run with a far better solution than today's.
            bound = bound_of(self.furthest())
            guess = self.incumbent if isinstance(bound, float) else bound + Fraction(self.incumbent - bound, 10)
            walker.offer(guess // 1 + 1 if walker.relaxation.rounds_cost else guess)
        with self.budget.notes.job(lambda: ("estimate", attempt.key)) as job:
            efforts: list[float] = list(job.saved or [])
            job.state = efforts.copy
            enough = self.budget.effort + attempt.effort
            while len(efforts) < (DIVES if self.budget.effort < enough else FEWEST_DIVES):
                efforts.append(walker.probe(random.Random(len(efforts)), self.orders))
        return sum(efforts) / len(efforts)


def bound_of(attempt: Attempt) -> Exact | float:
    least = attempt.tree.least_cost()
    return -math.inf if least is None else least
