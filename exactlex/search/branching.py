"""Which split to make. A choice is (LP variable, sign, value): the half to enter first."""

import time

from exactlex.exact import rough
from exactlex.lp.simplex import Status
from exactlex.relaxation import Relaxation

Choice = tuple[int, int, int]

RELIABLE = 2  # observations of each half, after which a variable is no longer tried out
LOOKAHEAD = 6  # trials without a better variable before settling
TRIAL_PIVOTS = 25


def halve(relaxation: Relaxation, variable: int) -> Choice:
    """The half nearer to the LP's value. At an integer value, the half that leads to fixing it there."""
    top, bottom = relaxation.lp.tableau.value(variable)
    floor, rest = divmod(top, bottom)
    if rest:
        return (variable, 1, floor) if 2 * rest < bottom else (variable, -1, floor + 1)
    return variable, -1 if relaxation.lp.tableau.bounds(variable)[1] == floor else 1, floor


def first_unfixed(relaxation: Relaxation, directions: list[int], level: int) -> int:
    """The paper's k: the first direction from `level` on that is not yet fixed."""
    while level < len(directions):
        lower, upper = relaxation.lp.tableau.bounds(relaxation.variable(directions[level]))
        if lower is None or lower != upper:
            break
        level += 1
    return level


class PseudoCosts:
    """Reliability branching (Achterberg, Koch and Martin).

    It prefers the variable whose halves raise the cost most, or are most often empty. It learns both by
    trying a variable's halves for a few pivots, until the search itself has seen enough of them.
    """

    def __init__(self, relaxation: Relaxation, cost: int) -> None:
        self.relaxation, self.cost = relaxation, cost
        # For each (variable, sign): observations, closed halves, and the total gain per unit of distance.
        self.records: dict[tuple[int, int], list[float]] = {}
        self.total_gain, self.total_count = 0.0, 1e-9

    def level(self) -> float:
        if self.cost < 0:
            return 0.0
        top, bottom = self.relaxation.lp.tableau.value(self.cost)
        try:
            return top / bottom
        except OverflowError:
            return rough(top // bottom)

    def observe(self, variable: int, sign: int, distance: float, before: float, status: Status) -> float:
        """Record what entering a half did to the LP, and return the gain in cost."""
        record = self.records.setdefault((variable, sign), [0, 0, 0.0])
        gain = min(max(self.level() - before, 0.0), 1e100)
        record[0] += 1
        record[1] += status is Status.INFEASIBLE or status is Status.CUT_OFF
        record[2] += gain / max(distance, 1e-6)
        self.total_gain += gain / max(distance, 1e-6)
        self.total_count += 1
        return gain

    def choose(
        self, fractional: list[tuple[int, float]], cutoff: tuple[int, int, int] | None, give_up: float
    ) -> Choice:
        mean = self.total_gain / self.total_count or 1.0
        floor, unseen = mean * 1e-6, [1, 0, mean]
        ranked = []
        for variable, part in fractional:
            down, up = self.records.get((variable, 1), unseen), self.records.get((variable, -1), unseen)
            score = (part * down[2] / down[0] + mean * down[1] / down[0] * 0.1 + floor * part) * (
                (1 - part) * up[2] / up[0] + mean * up[1] / up[0] * 0.1 + floor * (1 - part)
            )
            ranked.append((score, -variable, part, down is unseen or up is unseen or min(down[0], up[0]) < RELIABLE))
        ranked.sort(reverse=True)
        best, best_score, idle = -ranked[0][1], -1.0, 0
        for score, negated, part, untried in ranked:
            if untried and len(ranked) > 1 and time.monotonic() < give_up:
                gains = []
                for sign in (1, -1):
                    gain, closed = self._try(-negated, sign, part, cutoff)
                    if closed is not None:
                        return closed
                    gains.append(gain + floor * (part if sign > 0 else 1 - part))
                score = gains[0] * gains[1]
            best, best_score, idle = (-negated, score, 0) if score > best_score else (best, best_score, idle + 1)
            if idle >= LOOKAHEAD:
                break
        return halve(self.relaxation, best)

    def _try(
        self, variable: int, sign: int, part: float, cutoff: tuple[int, int, int] | None
    ) -> tuple[float, Choice | None]:
        """The gain of one half, and that half if it closes at once."""
        relaxation, lp = self.relaxation, self.relaxation.lp
        before, original = self.level(), lp.tableau
        top, bottom = original.value(variable)
        value = top // bottom + (sign < 0)
        lp.tableau = original.copy()
        try:
            relaxation.tighten(variable, sign, value)
            status = lp.reoptimise(self.cost, cutoff, TRIAL_PIVOTS)
            gain = self.observe(variable, sign, part if sign > 0 else 1 - part, before, status)
        finally:
            lp.tableau = original
        return gain, (variable, sign, value) if status in (Status.INFEASIBLE, Status.CUT_OFF) else None
