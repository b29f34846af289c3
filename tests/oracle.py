"""Brute force, sharing nothing with the solver: try every x, and eliminate w by Fourier–Motzkin."""

import itertools
import math
from fractions import Fraction

GOAL = object()


def _eliminate(rows, name):
    kept = [row for row in rows if not row[0].get(name)]
    for (p, b), (q, c) in itertools.product(rows, rows):
        if p.get(name, 0) > 0 > q.get(name, 0):
            kept.append(
                ({k: -q[name] * p.get(k, 0) + p[name] * q.get(k, 0) for k in p | q}, -q[name] * b + p[name] * c)
            )
    return kept


def least_cost(model, x):
    """The least of ±objective over w at the integer point x: None if there is no w, and -inf if unbounded."""
    sign, rows = -1 if model.objective.maximize else 1, []
    items = [(r.terms, r.quadratic, r.lower, r.upper) for r in model.rows]
    items += [({v.name: 1}, {}, v.lower, v.upper) for v in model.variables]
    items.append(({**{k: sign * a for k, a in model.objective.terms.items()}, GOAL: -1}, {}, None, 0))
    for terms, products, lower, upper in items:
        known = sum(a * x[k] for k, a in terms.items() if k in x) + sum(
            a * x[p] * x[q] for (p, q), a in products.items()
        )
        free = {k: a for k, a in terms.items() if k not in x}
        for direction, side in ((1, upper), (-1, lower)):
            if side is not None:
                if free:
                    rows.append(({k: direction * a for k, a in free.items()}, direction * (side - known)))
                elif direction * (side - known) < 0:
                    return None
    for variable in model.variables:
        if not variable.integer:
            rows = _eliminate(rows, variable.name)
    if any(side < 0 for terms, side in rows if not terms.get(GOAL)):
        return None
    return max((Fraction(side) / terms[GOAL] for terms, side in rows if terms.get(GOAL)), default=-math.inf)


def points(model, reach=4):
    """Each integer point within ±reach, with the best objective that it can have."""
    names, sign = model.integer_names, -1 if model.objective.maximize else 1
    ranges = [
        [k for k in range(-reach, reach + 1) if (v.lower is None or k >= v.lower) and (v.upper is None or k <= v.upper)]
        for v in model.variables
        if v.integer
    ]
    costs = ((x, least_cost(model, dict(zip(names, x)))) for x in itertools.product(*ranges))
    return {x: sign * cost + model.objective.constant for x, cost in costs if cost is not None}


def optimum(model, found):
    return (max if model.objective.maximize else min)(found.values(), default=None)


def x_of(model, point):
    return None if point is None else tuple(point[name] for name in model.integer_names)
