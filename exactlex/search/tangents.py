"""Convex quadratic rows enter the LP as tangents at rational points (Kelley's cutting planes)."""

from collections.abc import Sequence
from fractions import Fraction

from exactlex.budget import Budget
from exactlex.exact import Exact, excerpt, ratio
from exactlex.proof.curve import Curve
from exactlex.proof.scope import Scope
from exactlex.relaxation import Relaxation


def separating_point(curve: Curve, x: Sequence[Exact]) -> list[Exact]:
    """A point with a small denominator whose tangent cuts off x, nearly as deeply as x's own would.

    The tangent at p falls short of the function at x by the bend of x - p.
    """
    grid, excess = 1, curve.excess(x)
    used = {j for square in curve.squares for j in square}
    while True:
        near = [ratio(round(value * grid), grid) if j in used else 0 for j, value in enumerate(x)]
        if 4 * curve.bend([a - b for a, b in zip(x, near)]) <= excess:
            return near
        grid *= 2


def enclose(scope: Scope, budget: Budget) -> str | None:
    """Add tangents until the LP is unbounded only where the quadratic rows are. If that fails, say why.

    It fails for a paraboloid that no other row closes: no polyhedron around it is as narrow at infinity.
    """
    if not scope.curves:
        return None
    for curve in scope.curves:
        scope.tangent(curve, [0] * scope.size)
    relaxation = Relaxation(scope, budget)
    for curve in scope.curves:
        for square in curve.squares:
            for sign in (1, -1):
                if not _bound_square(relaxation, square, sign):
                    return f"the quadratic row {excerpt(curve.name)} is unbounded, so the search could be endless"
    return None


def _bound_square(relaxation: Relaxation, square: dict[int, int], sign: int) -> bool:
    scope = relaxation.scope
    for _ in range(8 + 4 * sum(len(curve.squares) for curve in scope.curves)):
        if relaxation.extreme(square, sign):
            return True
        ray, here = relaxation.ray(), relaxation.point()
        curve = next(curve for curve in scope.curves if curve.bend(ray))
        # Go out along the ray until the function is positive and rises steeply enough to cut the ray off.
        distance = Fraction(1, max(map(abs, ray)))
        while True:
            far = [round(a + distance * d) for a, d in zip(here, ray)]
            terms, _ = curve.linearised(far)
            rise = curve.sign * sum(a * ray[j] for j, a in terms.items())
            if rise >= distance * curve.bend(ray) and curve.excess(far) > 0:
                break
            distance *= 2
        relaxation.variable(scope.tangent(curve, far))
    return False
