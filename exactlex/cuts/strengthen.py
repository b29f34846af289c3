"""Before branching: tighten the rows, and then add rounds of cuts for as long as they raise the bound."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from exactlex.budget import Budget, Stopped
from exactlex.cuts.aggregate import Aggregator
from exactlex.cuts.cliques import Conflicts
from exactlex.cuts.gomory import gomory_cuts
from exactlex.cuts.propagate import propagate
from exactlex.cuts.rounding import Candidate, Rounder
from exactlex.cuts.tighten import clip_coefficients, divide_rows
from exactlex.exact import form_data, form_from, optional_text, optional_untext, rough
from exactlex.lp.basis import Basis
from exactlex.proof.scope import Form, Scope
from exactlex.proof.scope_data import scope_data
from exactlex.relaxation import Relaxation

MAX_ROUNDS = 25
MAX_EFFORT = 2e10  # since the workers wait meanwhile
GOMORY_ROUNDS = 3  # later ones have long coefficients, and slow the LP more than they help
IDLE_ROUNDS = 3
MIN_GAIN = 0.01  # of all that the cuts have gained so far
MAX_CUTS = 40  # in a round
MAX_COSINE = 0.9
MAX_DENSITY = 0.15  # of the variables, past the first 30
SEPARATION_EFFORT = 15_000  # for each non-zero


class Cutter:
    """Adds its rows and their steps to the scope."""

    def __init__(self, scope: Scope, optimising: bool, budget: Budget) -> None:
        self.scope, self.optimising, self.budget = scope, optimising, budget
        self.solved: Relaxation | None = None  # with the cuts so far
        self.effort = 0  # of the rounds
        self._levels: list[float] = []  # the LP's cost before each round, and after the last
        self._uncut: Relaxation | None = None

    def uncut(self) -> Relaxation | None:
        """The solved LP from before the cuts, on a scope of its own. None if there are no cuts anyway."""
        if self._uncut is None or self._uncut.scope.rows == self.scope.rows:
            return None
        return self._uncut.onto(self._uncut.scope.fork(with_steps=True))

    def rounds(self, basis: Basis) -> Iterator[float]:
        """Yields the LP's cost, roughly, after each round. `basis` is one to start from. Raises Refuted."""
        conflicts = self._tighten()
        relaxation = Relaxation(self.scope, self.budget)
        relaxation.install(basis)
        relaxation.require_point(self.optimising)
        base = self.scope.fork(with_steps=True)
        self.solved, self._uncut, self._levels = relaxation, relaxation.onto(base), [self._level(relaxation)]
        with self.budget.notes.job(lambda: ("cuts", self.optimising, scope_data(base))) as job:
            if job.saved:
                relaxation = self._resume(job.saved)
            while self._is_worth_a_round() and self._round(relaxation, base, conflicts):
                job.reach(lambda: self._note(base, relaxation.basis()))
                yield self._levels[-1]

    def _tighten(self) -> Conflicts:
        divide_rows(self.scope)
        for _ in range(2):
            propagate(self.scope, self.budget)
            clip_coefficients(self.scope)
        conflicts = Conflicts(self.scope)
        conflicts.merge_pairs()
        return conflicts

    def _level(self, relaxation: Relaxation) -> float:
        return rough(relaxation.lp.value(relaxation.cost_variable())) if self.optimising else 0.0

    def _is_worth_a_round(self) -> bool:
        levels, rounds = self._levels, len(self._levels) - 1
        gains = (b - a > MIN_GAIN * (b - levels[0]) for a, b in itertools.pairwise(levels[-IDLE_ROUNDS - 1 :]))
        return rounds < MAX_ROUNDS and self.effort < MAX_EFFORT and (rounds < IDLE_ROUNDS or any(gains))

    def _round(self, relaxation: Relaxation, base: Scope, conflicts: Conflicts) -> bool:
        """Whether it added cuts. If it fails, the last LP stays."""
        scope, budget = self.scope, self.budget
        solved, count, before = relaxation.save(), len(scope.rows), budget.effort
        with_gomory = self.optimising and len(self._levels) <= GOMORY_ROUNDS
        try:
            scope.rows += _separate(relaxation, base.rows, conflicts, with_gomory, budget)
            if len(scope.rows) == count:
                return False
            for f in scope.rows[count:]:
                relaxation.variable(f)
            relaxation.require_point(self.optimising)
        except (OverflowError, Stopped) as error:  # the first, from numbers too large to rank cuts by
            relaxation.restore(solved)
            del scope.rows[count:]
            if isinstance(error, Stopped):
                raise
            return False
        _drop_slack_cuts(relaxation, len(base.rows))
        self._levels.append(self._level(relaxation))
        self.effort += budget.effort - before + SEPARATION_EFFORT * sum(len(scope.forms[f]) for f in scope.rows)
        return True

    def _note(self, base: Scope, basis: Basis) -> dict[str, Any]:
        scope, first = self.scope, len(base.forms)
        return {
            "forms": [form_data(form) for form in scope.forms[first:]],
            "upper": [optional_text(side) for side in scope.upper[first:]],
            "rows": scope.rows[:],
            "steps": "".join(scope.steps[len(base.steps) :]),
            "basis": form_data(basis),
            "levels": self._levels[:],
            "effort": self.effort,
        }

    def _resume(self, note: dict[str, Any]) -> Relaxation:
        self.solved, scope = None, self.scope
        scope.forms += map(form_from, note["forms"])
        scope.lower += [None] * len(note["upper"])
        scope.upper += map(optional_untext, note["upper"])
        scope.rows, self._levels, self.effort = note["rows"][:], note["levels"][:], note["effort"]
        scope.steps.append(note["steps"])
        relaxation = Relaxation(scope, self.budget)
        relaxation.install(form_from(note["basis"]))
        relaxation.require_point(self.optimising)
        self.solved = relaxation
        return relaxation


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
