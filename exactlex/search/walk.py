"""The depth-first walk over one task, on one warm tableau, writing its proof as it goes.

With directions taken in order this is the paper's walk: it fixes the k-th coordinate to one value after
another, until the Farkas dual of an empty P(y,k) rules out all the values beyond.
"""

import math
import time
from typing import NamedTuple

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact
from exactlex.lp.simplex import Status
from exactlex.proof import steps
from exactlex.proof.scope import tangent_row
from exactlex.relaxation import Relaxation, Snapshot
from exactlex.search.branching import Choice, PseudoCosts, first_unfixed, halve
from exactlex.search.completion import MAX_TANGENTS, Completion, Tangents, undecided
from exactlex.search.diving import Diver
from exactlex.search.plan import Orders, Piece, Plan, Task
from exactlex.search.tangents import separating_point

TANGENT_ROUNDS = 3  # at a fractional point
FIRST_DIVES = 4
FIRST_DIVING = 2e8  # the effort after which one solution is enough for now
PLUNGE_NODES = 40  # before a walk leaves costly cases for later
WARM_ENTRIES = 10_000_000  # rows times variables, over all the tableaus kept for open tasks
DIVING_SHARE = 0.15  # of all effort
NODE_EFFORT = 25_000  # besides its pivots

Path = tuple["Path", int, int, int] | None  # the splits below the task, innermost outermost


class Waiting(NamedTuple):
    """The second half of a split, with the LP as it was solved before the split."""

    snapshot: Snapshot
    choice: Choice
    path: Path
    level: int
    forms: int
    share: float


class Walker:
    def __init__(self, plan: Plan, budget: Budget, relaxation: Relaxation | None = None) -> None:
        """`relaxation` is one of the plan's scope that is solved already."""
        self.plan, self.scope, self.budget = plan, plan.scope, budget
        self.relaxation = relaxation or Relaxation(plan.scope, budget)
        self.relaxation.install({} if relaxation else plan.basis)
        self.lp, self.optimising = self.relaxation.lp, plan.goal == "optimum"
        self.cost = self.relaxation.cost_variable() if self.optimising else -1
        self.integers = self.scope.integers
        # When all of these are integers, a solution is at hand.
        unordered = plan.cone is not None or not plan.in_order
        self.decisive = [self.relaxation.variable(f) for f in plan.directions] if unordered else self.integers
        self.pseudo_costs = PseudoCosts(self.relaxation, self.cost)
        self.root_bound: tuple[Exact, str] | None = None
        if self.relaxation.solve(self.optimising) is Status.OPTIMAL and self.optimising:
            self.root_bound = self.relaxation.cost_bound()
        self.root = self.relaxation.save()
        self.warm: dict[tuple[tuple[int, int, int], ...], Snapshot] = {}  # the parents of open tasks
        dives = plan.goal != "all" and not plan.in_order and not self.scope.curves
        self.diver = Diver(self.relaxation, self.cost, self.decisive) if dives else None
        self.node_effort = NODE_EFFORT + 100 * len(self.lp.tableau)
        self.own_effort = self.diving_effort = 0
        self._completion: Completion | None = None
        self.incumbent: Exact | None = None
        self.cutoff: tuple[int, int, int] | None = None
        self.lines: list[str] = []
        self.until = self.most_effort = math.inf  # where the batch ends
        self.give_up = math.inf  # the time after which dives and trial splits are cut short
        self.piece, self.writes, self.level, self.forms = Piece(), True, 0, 0

    @property
    def completion(self) -> Completion:
        self._completion = self._completion or Completion(self.scope, self.budget, self.optimising)
        return self._completion

    def offer(self, cost: Exact | None) -> None:
        """Take note of a solution's cost."""
        if cost is not None and (self.incumbent is None or cost < self.incumbent):
            self.incumbent = cost
            self.cutoff = (
                (int(cost) - 1, 1, 1) if self.relaxation.rounds_cost else (cost.numerator, cost.denominator, 0)
            )

    def run_batch(self, tasks: list[Task], orders: Orders) -> list[Piece]:
        """Pieces for the first few tasks: as many as the orders allow, and at least one."""
        pieces: list[Piece] = []
        nodes, points = orders.nodes, orders.points or math.inf
        self.until = time.monotonic() + orders.seconds
        self.most_effort = self.budget.effort + orders.effort
        self.writes, self.give_up = orders.writes_steps, time.monotonic() + (orders.patience or math.inf)
        # A solution from an earlier batch counts only if it arrived.
        self.incumbent = self.cutoff = None
        self.offer(orders.incumbent)
        for task in tasks:
            before = self.budget.effort
            pieces.append(piece := self._run(task, nodes, points, orders.horizon))
            piece.effort = self.budget.effort - before
            self.own_effort += piece.effort
            nodes, points = nodes - piece.nodes, points - len(piece.points)
            if nodes <= 0 or points <= 0 or piece.reason or self._is_late():
                break
        return pieces

    def _enter(self, task: Task) -> None:
        self.piece, self.lines, self.level, self.forms = Piece(), [], 0, task.forms
        self.relaxation.restore(self.warm.pop(tuple(task.bounds), self.root))
        for form, sign, value in task.bounds:
            self.relaxation.tighten(self.relaxation.variable(form), sign, value)

    def _run(self, task: Task, nodes: int, points: float, horizon: float | None) -> Piece:
        self._enter(task)
        relaxation, piece = self.relaxation, self.piece
        stack: list[Waiting] = []
        path, share, entered = None, task.share, None
        try:
            if self._dive():
                self._add_hole(task)
                return self._finish()
            while True:
                choice = self._solve_case(entered)
                if choice is not None:
                    variable, sign, value = choice
                    if self.writes:
                        self.lines.append(steps.split(relaxation.form_of[variable], sign, value))
                    share /= 2
                    snapshot = relaxation.save()
                    stack.append(
                        Waiting(snapshot, (variable, -sign, value + sign), path, self.level, self.forms, share)
                    )
                    spent = piece.nodes >= nodes or self._is_late()
                    if spent or self._is_beyond(horizon):
                        self._leave_open(task, stack[-1]._replace(choice=choice))
                        choice = None
                while choice is None:
                    if not stack:
                        return self._finish()
                    waiting = stack.pop()
                    relaxation.restore(waiting.snapshot, keep=False)
                    spent = piece.nodes >= nodes or len(piece.points) >= points or self._is_late()
                    if spent or self._is_beyond(horizon):
                        self._leave_open(task, waiting)
                    else:
                        _, choice, path, self.level, self.forms, share = waiting
                entered = choice
                path = (path, relaxation.form_of[choice[0]], choice[1], choice[2])
        except Stopped as stop:
            piece.reason = str(stop)
            least = task.least_cost
            if least is None and self.root_bound:
                least = self.root_bound[0]
                self.lines.append(self.root_bound[1])
            self._add_hole(Task(_bounds(task, path), self.forms, share, least))
            for waiting in reversed(stack):
                relaxation.restore(waiting.snapshot, keep=False)
                self._leave_open(task, waiting)
            return self._finish()

    def _dive(self) -> bool:
        """Whether it found a point, where any point ends the search."""
        diver, budget = self.diver, self.budget
        if diver is None:
            return False
        for _ in range(1 if diver.dives else FIRST_DIVES):
            if self._solve_lp(None) is not Status.OPTIMAL:
                break
            start, before = self.relaxation.save(), budget.effort
            is_early = diver.dives < FIRST_DIVES and (self.incumbent is None or self.diving_effort < FIRST_DIVING)
            if is_early or self.diving_effort < DIVING_SHARE * self.own_effort:
                if diver.dive(self.cutoff, self.give_up):
                    self._take_solution()
                    if not self.optimising:
                        return True
                self.diving_effort += budget.effort - before
                self.relaxation.restore(start)
        return False

    def _is_late(self) -> bool:
        return self.budget.effort > self.most_effort or time.monotonic() > self.until

    def _is_beyond(self, horizon: float | None) -> bool:
        return horizon is not None and self.piece.nodes > PLUNGE_NODES and self.pseudo_costs.level() > horizon

    def _finish(self) -> Piece:
        self.piece.parts.append("".join(self.lines))
        return self.piece

    def _add_hole(self, hole: Task) -> None:
        self.piece.parts.append("".join(self.lines))
        self.piece.holes.append(hole)
        self.lines = []

    def _leave_open(self, task: Task, half: Waiting) -> None:
        """The LP is that of the half's parent, whose duals bound the half's cost too."""
        least, step = self.relaxation.cost_bound() if self.optimising else (None, "")
        self.lines.append(step)
        variable, sign, value = half.choice
        path = (half.path, self.relaxation.form_of[variable], sign, value)
        bounds = _bounds(task, path)
        self._add_hole(Task(bounds, half.forms, half.share, least))
        if half.snapshot[1] == self.root[1]:  # the LP has no variables that the root's lacks
            self.warm[tuple(bounds)] = half.snapshot
            if len(self.warm) * (len(self.scope.rows) + 10) * self.root[1] > WARM_ENTRIES:
                del self.warm[next(iter(self.warm))]

    def _solve_lp(self, entered: Choice | None) -> Status:
        if entered is None:
            return self.lp.reoptimise(self.cost, self.cutoff)
        variable, sign, value = entered
        if self.plan.in_order:
            self.relaxation.tighten(variable, sign, value)
            return self.lp.reoptimise(self.cost, self.cutoff)
        (top, bottom), before = self.lp.tableau.value(variable), self.pseudo_costs.level()
        self.relaxation.tighten(variable, sign, value)
        status = self.lp.reoptimise(self.cost, self.cutoff)
        self.pseudo_costs.observe(variable, sign, abs(top - value * bottom) / bottom, before, status)
        return status

    def _solve_case(self, entered: Choice | None) -> Choice | None:
        """Enter a half, and either close it or choose its split."""
        self.piece.nodes += 1
        self.budget.nodes += 1
        self.budget.effort += self.node_effort
        self.budget.check()
        status, rounds = self._solve_lp(entered), 0
        while status is Status.OPTIMAL:
            choice = self._choose()
            if choice is not None:
                tangents = self._separate() if self.scope.curves and rounds < TANGENT_ROUNDS else None
                if not tangents:
                    return choice
            else:
                tangents = self._take_solution()
                if not tangents and not self.optimising:
                    return None
                if tangents and rounds > MAX_TANGENTS and len(self.integers) < self.scope.size:
                    raise undecided(tangents[0][0])
            for curve, at in tangents:
                self.lines.append(steps.tangent(self.forms, curve.row, at))
                self.relaxation.add(self.forms, *tangent_row(curve, at))
                self.forms += 1
            status, rounds = self._solve_lp(None), rounds + 1
        if self.writes:
            if status is Status.INFEASIBLE:
                self.lines.append(self.relaxation.farkas_step())
            else:
                self.lines.append(self.relaxation.cost_step(self.incumbent or 0) + steps.COVERED)
        return None

    def _choose(self) -> Choice | None:
        """None if the LP's point gives a solution, and for a list of all points, the only one here."""
        plan = self.plan
        if plan.goal != "all" or not plan.in_order:
            fractional = self.lp.tableau.fractional(self.decisive)
            if fractional and not plan.in_order:
                return self.pseudo_costs.choose(fractional, self.cutoff, self.give_up)
            if not fractional and plan.goal != "all":
                return None
        self.level = first_unfixed(self.relaxation, plan.directions, self.level)
        if self.level == len(plan.directions):
            return None
        return halve(self.relaxation, self.relaxation.variable(plan.directions[self.level]))

    def _separate(self) -> Tangents:
        point = self.relaxation.point()
        return [(curve, separating_point(curve, point)) for curve in self.scope.curves if curve.excess(point) > 0]

    def _take_solution(self) -> Tangents:
        """Record the solution at hand, or return tangents that cut the LP's point off."""
        if tangents := self._separate() if self.scope.curves else []:
            return self._take_curved_solution(tangents)
        point = self.relaxation.point()
        if self.plan.cone is not None:
            point = self.completion.round_inward(point, self.plan.cone)
        elif self.scope.lifted is not None:
            point = self.completion.lift(point) or []
        if any(curve.excess(point) > 0 for curve in self.scope.curves):
            return self._take_curved_solution([], point)
        self._record(point)
        return []

    def _take_curved_solution(self, tangents: Tangents, point: list[Exact] | None = None) -> Tangents:
        """The LP's w may be the only thing that is wrong with its point."""
        if all(self.scope.integer[j] for curve, _ in tangents for j in curve.variables) and point is None:
            return tangents
        if point is None:
            point = self.relaxation.point()
            point = self.completion.round_inward(point, self.plan.cone) if self.plan.cone else point
        most_cost = self.lp.value(self.cost) if self.optimising else None
        if self.optimising and self.incumbent is None and (some := self.completion.inside_curves(point, None)[0]):
            self._record(some)
        solution, more = self.completion.inside_curves(point, most_cost)
        if solution is None:
            return tangents + more
        self._record(solution)
        return []

    def _record(self, point: list[Exact]) -> None:
        self.piece.points.append(point)
        if self.optimising:
            self.offer(self.scope.cost_at(point))
            if self.diver:
                self.diver.guide = {j: int(point[j]) for j in self.integers}
        elif self.plan.goal == "all" and self.writes:
            self.lines.append(steps.point(point))


def _bounds(task: Task, path: Path) -> list[tuple[int, int, int]]:
    """The task's bounds and the path's, outermost first, with only the last on each side of a form."""
    below = []
    while path is not None:
        path, form, sign, value = path
        below.append((form, sign, value))
    latest = {(form, sign): value for form, sign, value in (*task.bounds, *reversed(below))}
    return [(form, sign, value) for (form, sign), value in latest.items()]
