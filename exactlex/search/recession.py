"""Unbounded polyhedra, with no artificial box.

An integer form that vanishes on P's recession cone is bounded on P, so a search on such forms ends. Once
they all have integer values at a point of P, what is left has a recession cone of full dimension. It
contains balls of any size, and so an integer point: `completion.py` finds it.
"""

from dataclasses import replace

from exactlex.budget import Budget
from exactlex.exact import Exact
from exactlex.lattice.basis import adapted_basis, coordinate_forms, matrix, sparse_rows
from exactlex.proof.scope import Form, Scope, evaluate
from exactlex.relaxation import Relaxation
from exactlex.search.plan import Cone


def _cone_scope(scope: Scope) -> Scope:
    """The directions along which the linear rows and the quadratic ones can be followed for ever."""
    cone = scope.fork()
    cone.lower, cone.upper = ([None if side is None else 0 for side in sides] for sides in (cone.lower, cone.upper))
    cone.lower[cone.cost] = None
    for curve in scope.curves:
        for square in curve.squares:
            cone.rows.append(cone.define(square))
            cone.lower[-1] = cone.upper[-1] = 0
    return cone


def ray_along(scope: Scope, form: Form, budget: Budget) -> list[Exact] | None:
    """An integer direction of recession in which `form` grows."""
    unprojected = scope if scope.lifted is None else replace(scope, rows=scope.lifted)
    relaxation = Relaxation(_cone_scope(unprojected), budget)
    return None if relaxation.extreme(form, 1) else relaxation.ray()


def analyse(scope: Scope, budget: Budget, optimising: bool) -> Cone | None:
    """None if x is bounded. When optimising, only directions that do not raise the cost count."""
    integers = scope.integers
    if all(scope.lower[j] is not None and scope.upper[j] is not None for j in integers):
        return None
    cone = _cone_scope(scope)
    if optimising:
        cone.rows.append(cone.define(scope.forms[scope.cost]))
        cone.upper[-1] = 0
    tight, ray = _interior(cone, budget)
    moving = [j for j in range(scope.size) if j not in tight]
    if not any(scope.integer[j] for j in moving):
        return None
    # The cone spans the kernel of its tight rows.
    rows = [[cone.forms[f].get(j, 0) for j in moving] for f in cone.rows if f in tight]
    kernel, dimension = matrix([row for row in rows if any(row)], len(moving)).nullspace()
    spanning = sparse_rows(kernel.transpose(), moving)[:dimension]
    loose = [j for j in integers if any(j in vector for vector in spanning)]
    if not loose:
        return None
    # The integer forms that vanish on it start a basis of all forms; the rest of that basis is free.
    forms, count = adapted_basis(matrix([[vector.get(j, 0) for j in loose] for vector in spanning], len(loose)))
    pairs = list(zip(sparse_rows(forms, loose), sparse_rows(coordinate_forms(forms), loose)))
    bounded = [({j: 1}, {j: 1}) for j in sorted(set(integers) - set(loose))] + pairs[:count]
    return Cone([form for form, _ in bounded], [vector for _, vector in bounded], pairs[count:], ray)


def _interior(cone: Scope, budget: Budget) -> tuple[set[int], list[int]]:
    """The forms that are 0 on the whole cone, and a direction that leaves every other bound."""
    relaxation, ray = Relaxation(cone, budget), [0] * cone.size
    tight = {f for f in (*range(cone.size), *cone.rows) if cone.lower[f] == 0 or cone.upper[f] == 0}
    while one_sided := [f for f in sorted(tight) if not cone.is_fixed(f)]:
        slack: Form = {}
        for f in one_sided:
            for j, a in cone.forms[f].items():
                slack[j] = slack.get(j, 0) + (a if cone.lower[f] == 0 else -a)
        if relaxation.extreme(slack, 1):
            break
        ray = [int(a + b) for a, b in zip(ray, relaxation.ray())]
        tight -= {f for f in one_sided if evaluate(cone.forms[f], ray)}
    return tight, ray
