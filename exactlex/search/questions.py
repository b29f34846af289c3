"""The fast method's answers: any point, the optimum, or all points."""

from collections.abc import Generator

from exactlex.budget import Stopped
from exactlex.errors import InputError
from exactlex.exact import Exact, ratio, text
from exactlex.model import Model
from exactlex.proof.certificate import Answer
from exactlex.proof.scope import Scope, cost_scale
from exactlex.relaxation import Relaxation
from exactlex.search.driver import Driver
from exactlex.search.recession import Recession, ray_along


def any_point(driver: Driver, scope: Scope) -> Answer:
    tree = driver.search(scope, "point")
    if tree.best is not None:
        return Answer("feasible", point=tree.best)
    return Answer("infeasible", [driver.journal.put(scope.take_steps()), *driver.proof(tree)])


def objective_of(model: Model, cost: Exact) -> Exact:
    return ratio(cost / cost_scale(model) + model.objective.constant, 1)


def improving_ray(driver: Driver, scope: Scope) -> list[Exact] | None:
    downhill = {j: -a for j, a in scope.forms[scope.cost].items()}
    if all(scope.side(j, a) is not None for j, a in downhill.items()):
        return None
    return ray_along(scope, downhill, driver.budget)


def optimum(driver: Driver, model: Model, scope: Scope, best: list[Exact] | None) -> Answer:
    """`best` is a solution to start from."""
    ray = improving_ray(driver, scope)
    # Only an incumbent bounds the directions in which the cost rises.
    if best is None and (ray or driver.endless or Recession(scope, driver.budget, False).may_move_x):
        first = any_point(driver, scope)
        if first.point is None:
            return first
        best = first.point
    if ray:
        return Answer("unbounded", point=best, ray=ray)
    if driver.endless and Relaxation(scope, driver.budget).extreme(scope.forms[scope.cost], -1) is None:
        return Answer("feasible", point=best, reason=driver.endless)
    reason = None
    try:
        driver.search(scope, "optimum", None if best is None else scope.cost_at(best))
    except Stopped as stop:
        reason = str(stop)
    tree = driver.tree
    if tree and tree.best is not None:
        best = tree.best
    least = tree.least_cost() if tree else None
    if tree is None or (reason and least is None):
        return Answer(None if best is None else "feasible", point=best, reason=reason)
    proof = [driver.journal.put(scope.take_steps()), *driver.proof(tree)]
    if least is None:
        return Answer("infeasible", proof)
    if least == tree.incumbent:
        return Answer("optimal", proof, best, objective=objective_of(model, least))
    return Answer("bound", proof, best, objective=objective_of(model, least), reason=reason)


def all_points(driver: Driver, model: Model, scope: Scope, most: int | None) -> Generator[list[Exact], None, Answer]:
    if cone := Recession(scope, driver.budget, False).cone():
        first = any_point(driver, scope)
        if first.point is None:
            return Answer("all points", first.proof)
        ray = cone.ray if any(cone.ray[j] for j in scope.integers) else cone.free[0][1]
        moves = (
            (v.name, ray[j] if isinstance(ray, list) else ray.get(j, 0))
            for j, v in enumerate(model.variables)
            if v.integer
        )
        direction = ", ".join(f"{name} = {text(move)}" for name, move in moves if move)
        raise InputError(f"there are infinitely many integer points: they go on in the direction {direction}")
    reason = None
    try:
        for points in driver.stream(scope, "all", None, most):
            yield from points
    except Stopped as stop:
        reason = str(stop)
    if driver.tree is None:
        return Answer(None, reason=reason)
    proof = [driver.journal.put(scope.take_steps()), *driver.proof(driver.tree)]
    return Answer("some points" if driver.tree.open else "all points", proof, count=driver.tree.count, reason=reason)
