"""Before branching: tighten the rows, and then add rounds of cuts for as long as they raise the bound."""

import math

from exactlex.budget import Budget, Stopped
from exactlex.cuts.aggregate import Aggregator
from exactlex.cuts.cliques import Conflicts
from exactlex.cuts.gomory import gomory_cuts
from exactlex.cuts.propagate import propagate
from exactlex.cuts.rounding import Candidate, Rounder
from exactlex.cuts.tighten import clip_coefficients, divide_rows
from exactlex.exact import rough
from exactlex.lp.simplex import Status
from exactlex.proof.scope import Form, Scope
from exactlex.relaxation import Relaxation

MAX_ROUNDS = 25
GOMORY_ROUNDS = 3  # later ones have long coefficients, and slow the LP more than they help
IDLE_ROUNDS = 3
MIN_GAIN = 0.01  # of all that the cuts have gained so far
MAX_CUTS = 40  # in a round
MAX_COSINE = 0.9
MAX_DENSITY = 0.15  # of the variables, past the first 30


def strengthen(scope: Scope, optimising: bool, budget: Budget) -> Relaxation:
    """Returns the solved LP of the stronger scope, or raises Refuted."""
    divide_rows(scope)
    for _ in range(2):
        propagate(scope, budget)
        clip_coefficients(scope)
    conflicts = Conflicts(scope)
    conflicts.merge_pairs()
    relaxation, rows = Relaxation(scope, budget), scope.rows[:]
    cost = relaxation.cost_variable() if optimising else -1
    levels, idle = [_solve(relaxation, cost)], 0
    while len(levels) <= MAX_ROUNDS and idle < IDLE_ROUNDS:
        solved, count = relaxation.save(), len(scope.rows)
        try:
            scope.rows += _separate(relaxation, rows, conflicts, optimising and len(levels) <= GOMORY_ROUNDS, budget)
            if len(scope.rows) == count:
                break
            for f in scope.rows[count:]:
                relaxation.variable(f)
            levels.append(_solve(relaxation, cost))
        except (OverflowError, Stopped):  # numbers too large to rank cuts by, or no time: keep the last LP
            relaxation.restore(solved)
            del scope.rows[count:]
            break
        _drop_slack_cuts(relaxation, len(rows))
        idle = 0 if levels[-1] - levels[-2] > MIN_GAIN * (levels[-1] - levels[0]) else idle + 1
    return relaxation


def _solve(relaxation: Relaxation, cost: int) -> float:
    if cost < 0:
        relaxation.require_point()
        return 0.0
    if relaxation.lp.minimise(cost) is Status.INFEASIBLE:
        raise relaxation.scope.refute(relaxation.farkas_step())
    return rough(relaxation.lp.value(cost))


def _drop_slack_cuts(relaxation: Relaxation, first_cut: int) -> None:
    rows = relaxation.scope.rows
    slack = {f for f in rows[first_cut:] if relaxation.lp.tableau.is_basic(relaxation.variable(f))}
    rows[:] = [f for f in rows if f not in slack]
    for f in sorted(slack):
        relaxation.drop(f)


def _separate(
    relaxation: Relaxation, rows: list[int], conflicts: Conflicts, with_gomory: bool, budget: Budget
) -> list[int]:
    scope, tableau = relaxation.scope, relaxation.lp.tableau
    fractional = tableau.fractional(scope.integers)
    if not fractional:
        return []
    values = {f: top / bottom for f, v in relaxation.variable_of.items() for top, bottom in [tableau.value(v)]}
    rounder = Rounder(scope, values)
    candidates = list(Aggregator(rounder, rows).cuts(budget))
    candidates += gomory_cuts(relaxation, rounder, fractional) if with_gomory else []
    longest = 30 + MAX_DENSITY * scope.size
    chosen = _select([candidate for candidate in candidates if len(candidate.cut.row) <= longest])
    cliques = conflicts.separate([values[j] for j in range(scope.size)])
    return cliques + [candidate.cut.prove(scope, candidate.side) for candidate in chosen]


def _select(candidates: list[Candidate]) -> list[Candidate]:
    """The deepest, but not two that are nearly parallel."""
    chosen: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.depth):
        if len(chosen) < MAX_CUTS and all(_cosine(candidate.cut.row, c.cut.row) < MAX_COSINE for c in chosen):
            chosen.append(candidate)
    return chosen


def _cosine(first: Form, second: Form) -> float:
    product = sum([first[j] * second[j] for j in first.keys() & second.keys()])
    return product and product / math.hypot(*first.values()) / math.hypot(*second.values())
