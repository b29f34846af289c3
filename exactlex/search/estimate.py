"""The size of a tree before it is walked, by Knuth's random dives."""

import math
import random
import time
from fractions import Fraction

from exactlex.lp.simplex import Status
from exactlex.search.attempt import Attempt
from exactlex.search.plan import Orders, Task
from exactlex.search.trials import Trials, bound_of
from exactlex.search.walk import Walker

DIVES = 12
FEWEST_DIVES = 3  # where they cost more than the trial did


class Prober(Walker):
    def probe(self, chance: random.Random, orders: Orders) -> float:
        """One random dive. On average, it gives the effort of the whole tree."""
        self.writes, self.give_up = False, time.monotonic() + (orders.patience or math.inf)
        self._enter(Task([], len(self.scope.forms)))
        choice, weight, total = self._solve_case(None), 1.0, 0.0
        while choice is not None and self.piece.nodes < 20 * len(self.plan.directions):
            variable, sign, value = choice
            halves, before, effort = (
                [choice, (variable, -sign, value + sign)],
                self.relaxation.save(),
                self.budget.effort,
            )
            chance.shuffle(halves)
            alive = []
            for half in halves:
                if self._solve_lp(half) is Status.OPTIMAL:
                    alive.append((half, self.relaxation.save()))
                self.relaxation.restore(before)
            total += weight * (self.budget.effort - effort + 2 * self.node_effort)
            if not alive or time.monotonic() > self.give_up:
                break
            weight = min(weight * len(alive), 1e200)
            self.relaxation.restore(alive[0][1], keep=False)
            choice = self._solve_case(None)
        return total


def estimate(trials: Trials, attempt: Attempt) -> float:
    """The effort of its whole tree. On a walker of its own, since the solutions that it meets are not kept."""
    own = attempt.walker
    own.relaxation.restore(own.root)
    walker = Prober(attempt.plan, trials.budget, own.relaxation.onto(attempt.plan.scope))
    walker.pseudo_costs.records = own.pseudo_costs.records
    if trials.incumbent is not None:
        # Most of the search will run with a far better solution than today's.
        bound = bound_of(trials.furthest())
        guess = trials.incumbent if isinstance(bound, float) else bound + Fraction(trials.incumbent - bound, 10)
        walker.offer(guess // 1 + 1 if walker.relaxation.rounds_cost else guess)
    with trials.budget.notes.job(lambda: ("estimate", attempt.key)) as job:
        efforts: list[float] = list(job.saved or [])
        job.state = efforts.copy
        enough = trials.budget.effort + attempt.effort
        while len(efforts) < (DIVES if trials.budget.effort < enough else FEWEST_DIVES):
            efforts.append(walker.probe(random.Random(len(efforts)), trials.orders))
    return sum(efforts) / len(efforts)
