"""Chooses between thin directions and branch and cut, by trying both."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from exactlex.budget import Budget, Stopped
from exactlex.cuts.strengthen import strengthen
from exactlex.exact import Exact
from exactlex.lattice.basis import has_bkz
from exactlex.proof.scope import Refuted, Scope
from exactlex.relaxation import Relaxation
from exactlex.search.completion import with_w
from exactlex.search.directions import MAX_DIMENSION, Shape, name_form
from exactlex.search.plan import Goal, Orders, Piece, Plan, Task
from exactlex.search.recession import Recession
from exactlex.search.walk import Walker

LATTICE_TRIAL = 1200  # nodes
SHORT_TRIAL = 200
PLAIN_TRIAL = 20_000
LATTICE_FIRST = 100  # dimensions
DIVES = 12
BKZ_PAYS = 20_000  # estimated nodes
BKZ_BLOCK = 20


@dataclass
class Start:
    """A plan, and the piece of its root task. The plan's steps come before that piece."""

    plan: Plan
    piece: Piece
    walker: Walker | None = None


class Planner:
    def __init__(self, scope: Scope, goal: Goal, endless: str | None, budget: Budget, orders: Orders) -> None:
        self.scope, self.goal, self.endless, self.budget = scope.fork(), goal, endless, budget
        self.orders = replace(orders)
        self.starts: list[Start] = []
        self.found: list[list[Exact]] = []  # by any trial, each better than the last

    def start(self) -> Start:
        try:
            chosen = self._best_start()
        except Refuted:
            return Start(Plan(self.scope, self.goal, [], False), Piece([""]))
        except Stopped as stop:
            if not self.starts:
                raise
            chosen = self.starts[0]
            chosen.piece.reason = str(stop)
        if self.goal == "optimum":
            chosen.piece.points = self.found
        return chosen

    def _best_start(self) -> Start:
        relaxation = Relaxation(self.scope, self.budget)
        if self.goal != "optimum":  # whose first LP is the one with the cost
            relaxation.require_point()
        self.relaxation, self.cone = relaxation, None
        if not self.endless:
            recession = Recession(self.scope, self.budget, self.goal == "optimum")
            # A large model is usually settled by plain branching long before its cone could be worked out.
            if recession.may_move_x and len(recession.tied) > MAX_DIMENSION:
                start = self._try(Plan(self.scope.fork(), self.goal, self.scope.integers, False), PLAIN_TRIAL)
                if self._settles(start) or start.piece.reason:
                    return start
            self.cone = recession.cone()
        self.shape = Shape(relaxation, self.cone)
        starts = self.starts
        for start in self._trials(relaxation):
            if self._settles(start):
                return start
            starts.append(start)
            if start.piece.reason:
                raise Stopped(start.piece.reason)
        if len(starts) == 1 or (self.goal == "optimum" and _leads(*starts)):
            return starts[0]
        sizes = [self._estimate(start) for start in starts]
        best = starts[sizes.index(min(sizes))]
        if best.plan.in_order and min(sizes) > BKZ_PAYS and has_bkz():
            return self._try(self.shape.plan(self.goal, BKZ_BLOCK), 1)
        return best

    def _trials(self, relaxation: Relaxation) -> Iterator[Start]:
        scope, tableau = self.scope, relaxation.lp.tableau
        if self.goal == "point" and not scope.curves and not tableau.fractional(scope.integers):
            point = with_w(scope, relaxation.point(), self.budget)
            yield Start(Plan(scope, self.goal, [], False), Piece([""], points=[point]))
        has_lattice = self.shape.is_small and not self.endless
        if has_lattice and self.goal != "optimum" and len(self.shape.coordinates) <= LATTICE_FIRST:
            yield self._try(self.shape.plan(self.goal), LATTICE_TRIAL)
            has_lattice = False
        elif self.goal == "point" and not self.cone:
            # Most feasible models give up a point to a few dives, and cuts would only slow those down.
            dived = self._try(Plan(scope.fork(), self.goal, scope.integers, False, None, self.endless), 1)
            yield from [dived] if self._settles(dived) else []
        yield self._try_unit_directions(relaxation)
        if has_lattice:
            if self.orders.incumbent is not None:
                self.shape.cap_cost(self.orders.incumbent)
            plan = self.shape.plan(self.goal)
            if len(plan.scope.forms) > len(scope.forms) or len(plan.directions) < len(self.shape.coordinates):
                yield self._try(plan, SHORT_TRIAL)

    def _try_unit_directions(self, solved: Relaxation) -> Start:
        scope = self.scope.fork()
        directions = [name_form(scope, form) for form in self.cone.bounded] if self.cone else scope.integers
        plan = Plan(scope, self.goal, directions, False, self.cone, self.endless)
        try:
            relaxation = strengthen(scope, self.goal == "optimum", self.budget) if directions else solved.onto(scope)
        except Refuted:
            return Start(plan, Piece([""]))
        return self._try(plan, SHORT_TRIAL, relaxation)

    def _try(self, plan: Plan, nodes: int, relaxation: Relaxation | None = None) -> Start:
        walker = Walker(plan, self.budget, relaxation or self.relaxation.onto(plan.scope))
        [piece] = walker.run_batch([Task([], len(plan.scope.forms))], replace(self.orders, nodes=nodes))
        if self.goal == "optimum":
            self.found += piece.points
            self.orders.incumbent = walker.incumbent
        return Start(plan, piece, walker)

    def _settles(self, start: Start) -> bool:
        return not start.piece.holes or len(start.piece.points) >= (self.orders.points or math.inf)

    def _estimate(self, start: Start) -> float:
        """On a walker of its own, since the dives may come upon solutions that are then not recorded."""
        assert start.walker is not None
        start.walker.relaxation.restore(start.walker.root)
        walker = Walker(start.plan, self.budget, start.walker.relaxation.onto(start.plan.scope))
        walker.pseudo_costs.records = start.walker.pseudo_costs.records
        if (incumbent := self.orders.incumbent) is not None:
            # Most of the search will run with a far better solution than today's.
            bound = max(map(_bound, self.starts))
            guess = bound + Fraction(incumbent - bound, 10)
            walker.offer(guess // 1 + 1 if walker.relaxation.rounds_cost else guess)
        return walker.estimate(DIVES)


def _bound(start: Start) -> Exact:
    return min(hole.least_cost or 0 for hole in start.piece.holes)


def _leads(first: Start, second: Start) -> bool:
    """Whether the first trial has both the best solution and the better bound, so no estimate is needed."""
    return bool(first.piece.points) and not second.piece.points and _bound(first) > _bound(second)
