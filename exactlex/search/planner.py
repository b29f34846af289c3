"""Chooses among thin directions, branch and cut, and plain branching, by trying them."""

from exactlex.budget import Stopped
from exactlex.lattice.basis import has_bkz
from exactlex.proof.scope import Refuted, Scope
from exactlex.relaxation import Relaxation
from exactlex.search.attempt import Attempt
from exactlex.search.completion import with_w
from exactlex.search.directions import MAX_DIMENSION, Shape, name_form
from exactlex.search.estimate import estimate
from exactlex.search.plan import Cone, Goal, Plan
from exactlex.search.race import Race
from exactlex.search.recession import Recession
from exactlex.search.trials import TRIAL_EFFORT, Settled, Trials, bound_of

LATTICE_TRIAL = 1200  # nodes
SHORT_TRIAL = 200
PLAIN_TRIAL = 20_000
LATTICE_FIRST = 100  # dimensions
BKZ_PAYS = 8e7  # the estimated effort of a tree, which is mostly too low
BKZ_BLOCK = 20


class Planner:
    def __init__(self, scope: Scope, goal: Goal, endless: str | None, trials: Trials) -> None:
        self.scope, self.goal, self.endless, self.trials = scope.fork(), goal, endless, trials
        self.budget, self.optimising = trials.budget, goal == "optimum"
        self.cone: Cone | None = None

    def choose(self) -> Attempt:
        """If the run is stopped first, the attempt that got furthest, with the reason."""
        try:
            chosen = self._best()
        except Settled as settled:
            chosen = settled.attempt
        except Refuted:
            chosen = self.trials.settle(Plan(self.scope, self.goal, [], False), []).attempt
        except Stopped as stop:
            if not self.trials.points:
                raise
            chosen = self.trials.furthest()
            chosen.reason = str(stop)
        return self.trials.lend(chosen)

    def _best(self) -> Attempt:
        self.relaxation = Relaxation(self.scope, self.budget)
        if not self.optimising:  # whose first LP is the one with the cost
            self.relaxation.require_point()
        self._take_integer_vertex()
        self._find_cone()
        self.shape = Shape(self.relaxation, self.cone)
        rivals = self._rivals()
        if len(rivals) == 1:
            return rivals[0]
        efforts = {attempt: estimate(self.trials, attempt) for attempt in rivals}
        best = min(rivals, key=efforts.__getitem__)
        if best.plan.in_order and efforts[best] > BKZ_PAYS and has_bkz():
            return self._try_lattice("bkz", 1, BKZ_BLOCK)
        return best

    def _take_integer_vertex(self) -> None:
        scope = self.scope
        if self.goal == "point" and not scope.curves and not self.relaxation.lp.tableau.fractional(scope.integers):
            point = with_w(scope, self.relaxation.point(), self.budget)
            raise self.trials.settle(Plan(scope, self.goal, [], False), [point])

    def _find_cone(self) -> None:
        if not self.endless:
            recession = Recession(self.scope, self.budget, self.optimising)
            # A large model is usually settled by plain branching long before its cone could be worked out.
            if recession.may_move_x and len(recession.tied) > MAX_DIMENSION:
                self._try_as_given("no cone", PLAIN_TRIAL)
            self.cone = recession.cone()

    def _rivals(self) -> list[Attempt]:
        shape, trials = self.shape, self.trials
        has_lattice = shape.is_small and not self.endless
        if has_lattice and not self.optimising and len(shape.coordinates) <= LATTICE_FIRST:
            return [self._try_lattice("lattice", LATTICE_TRIAL), *self._try_unit_directions()]
        if self.goal == "point" and not self.cone:
            # Most feasible models give up a point to a few dives, and cuts would only slow those down.
            self._try_as_given("dives", 1)
        rivals = self._try_unit_directions()
        if not has_lattice:
            return rivals
        # A search that would cost less than the reduction gets the chance to end first.
        while (cheapest := min(rivals, key=lambda attempt: attempt.effort)).effort * len(rivals) < shape.effort:
            trials.stride(cheapest)
        if trials.incumbent is not None:
            shape.cap_cost(trials.incumbent)
        if not (thin := trials.stored("lattice")):
            plan = shape.plan(self.goal)
            if len(plan.scope.forms) == len(self.scope.forms) and len(plan.directions) == len(shape.coordinates):
                return rivals  # the unit directions are the thin ones
            thin = trials.begin("lattice", plan, self.relaxation.onto(plan.scope))
        before = trials.incumbent
        trials.advance(thin, SHORT_TRIAL, TRIAL_EFFORT)
        # No estimate is needed if the unit directions found both the best solution and the better bound.
        is_behind = trials.orders.incumbent != before == trials.incumbent and bound_of(thin) < bound_of(rivals[0])
        return rivals if is_behind else [*rivals, thin]

    def _try_as_given(self, name: str, nodes: int) -> None:
        plan = Plan(self.scope.fork(), self.goal, self.scope.integers, False, None, self.endless)
        self.trials.advance(self.trials.open(name, plan, self.relaxation.onto(plan.scope)), nodes)

    def _try_lattice(self, name: str, nodes: int, block: int = 0) -> Attempt:
        if not (attempt := self.trials.stored(name)):
            plan = self.shape.plan(self.goal, block)
            attempt = self.trials.begin(name, plan, self.relaxation.onto(plan.scope))
        self.trials.advance(attempt, nodes, TRIAL_EFFORT)
        return attempt

    def _try_unit_directions(self) -> list[Attempt]:
        scope = self.scope.fork()
        directions = [name_form(scope, form) for form in self.cone.bounded] if self.cone else scope.integers
        plan = Plan(scope, self.goal, directions, False, self.cone, self.endless)
        if directions:
            return Race(self.trials, plan).leaders({} if self.optimising else self.relaxation.basis(), SHORT_TRIAL)
        self.trials.advance(attempt := self.trials.open("one LP", plan, self.relaxation.onto(scope)), SHORT_TRIAL)
        return [attempt]
