"""Diving: round one variable after another, to find a good solution early. It needs no proof."""

import random
import time

from exactlex.lp.simplex import Status
from exactlex.relaxation import Relaxation


class Diver:
    def __init__(self, relaxation: Relaxation, cost: int, variables: list[int]) -> None:
        self.relaxation, self.cost, self.variables = relaxation, cost, variables
        self.chance, self.dives = random.Random(0), 0
        self.guide: dict[int, int] = {}  # the incumbent's values
        scope = relaxation.scope
        # How many rows a step down (1) or up (-1) can violate.
        self.locks: dict[tuple[int, int], int] = {}
        for f in scope.rows:
            for j, a in scope.forms[f].items():
                for sign in (1, -1):
                    if scope.side(f, -sign * a) is not None:
                        self.locks[j, sign] = self.locks.get((j, sign), 0) + 1

    def _preference(self, rule: int, variable: int, part: float) -> tuple[float, int]:
        """A rank, lowest first, and the sign of the bound to set."""
        noise = self.chance.random() * 0.2
        if rule == 0:
            return 1 - part + noise, -1
        if rule == 1 and variable in self.guide:
            top, bottom = self.relaxation.lp.tableau.value(variable)
            return (part + noise, 1) if self.guide[variable] * bottom < top else (1 - part + noise, -1)
        if rule == 2:
            down, up = self.locks.get((variable, 1), 0), self.locks.get((variable, -1), 0)
            if down != up:
                return (down + part + noise, 1) if down < up else (up + 1 - part + noise, -1)
        return (part + noise, 1) if part < 0.5 else (1 - part + noise, -1)

    def dive(self, cutoff: tuple[int, int, int] | None, give_up: float) -> bool:
        """From a solved LP, each time by another rule. If True, the LP's point is integer and beats the cutoff."""
        relaxation, lp, rule = self.relaxation, self.relaxation.lp, self.dives % 4
        self.dives += 1
        for _ in range(2 * len(self.variables) + 20):
            fractional = lp.tableau.fractional(self.variables)
            if not fractional:
                return True
            if time.monotonic() > give_up:
                break
            (_, sign), variable = min((self._preference(rule, v, part), v) for v, part in fractional)
            top, bottom = lp.tableau.value(variable)
            before = relaxation.save()
            for side in (sign, -sign):
                relaxation.tighten(variable, side, top // bottom + (side < 0))
                if lp.reoptimise(self.cost, cutoff) is Status.OPTIMAL:
                    break
                relaxation.restore(before)
            else:
                break
        return False
