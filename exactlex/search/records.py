"""Plans and pieces as the JSON of a checkpoint. Exact numbers are strings, as in a certificate."""

from collections.abc import Mapping
from typing import Any

from exactlex.exact import Exact, text, untext
from exactlex.formats.json_model import optional_text
from exactlex.proof.curve import Curve
from exactlex.proof.scope import Scope
from exactlex.search.plan import Cone, Piece, Plan, Task


def _number(written: str | None) -> Any:
    return None if written is None else untext(written)


def _form_data(form: Mapping[int, Exact]) -> dict[int, str]:
    return {j: text(a) for j, a in form.items()}


def _form(data: dict[str, str]) -> dict[int, Any]:
    return {int(j): untext(a) for j, a in data.items()}


def _curve_data(curve: Curve) -> dict[str, Any]:
    return {
        "name": curve.name,
        "row": curve.row,
        "sign": curve.sign,
        "side": text(curve.side),
        "terms": _form_data(curve.terms),
        "products": [[p, q, text(a)] for p, q, a in curve.products],
        "squares": [_form_data(square) for square in curve.squares],
    }


def _curve(data: dict[str, Any]) -> Curve:
    products = [(p, q, untext(a)) for p, q, a in data["products"]]
    numbers = untext(data["side"]), _form(data["terms"]), products, [_form(s) for s in data["squares"]]
    return Curve(data["name"], data["row"], data["sign"], *numbers)


def scope_data(scope: Scope) -> dict[str, Any]:
    return {
        "integer": scope.integer,
        "forms": [_form_data(form) for form in scope.forms],
        "lower": [optional_text(bound) for bound in scope.lower],
        "upper": [optional_text(bound) for bound in scope.upper],
        "rows": scope.rows,
        "lifted": scope.lifted,
        "curves": [_curve_data(curve) for curve in scope.curves],
        "cost": scope.cost,
    }


def plan_data(plan: Plan) -> dict[str, Any]:
    cone = plan.cone and {
        "bounded": [_form_data(form) for form in plan.cone.bounded],
        "bounded_vectors": [_form_data(vector) for vector in plan.cone.bounded_vectors],
        "free": [[_form_data(form), _form_data(vector)] for form, vector in plan.cone.free],
        "ray": [text(move) for move in plan.cone.ray],
    }
    choices = {"goal": plan.goal, "directions": plan.directions, "in_order": plan.in_order}
    return scope_data(plan.scope) | choices | {"cone": cone, "endless": plan.endless}


def plan_from(data: dict[str, Any]) -> Plan:
    lower, upper = ([_number(bound) for bound in data[side]] for side in ("lower", "upper"))
    forms, curves = [_form(form) for form in data["forms"]], [_curve(curve) for curve in data["curves"]]
    scope = Scope(data["integer"], forms, lower, upper, data["rows"], data["lifted"], curves, data["cost"])
    cone = data["cone"] and Cone(
        [_form(form) for form in data["cone"]["bounded"]],
        [_form(vector) for vector in data["cone"]["bounded_vectors"]],
        [(_form(form), _form(vector)) for form, vector in data["cone"]["free"]],
        [_number(move) for move in data["cone"]["ray"]],
    )
    return Plan(scope, data["goal"], data["directions"], data["in_order"], cone, data["endless"])


def piece_data(piece: Piece) -> dict[str, Any]:
    holes = [
        {
            "bounds": [[form, sign, text(value)] for form, sign, value in hole.bounds],
            "forms": hole.forms,
            "share": hole.share,
            "least_cost": optional_text(hole.least_cost),
        }
        for hole in piece.holes
    ]
    return {"holes": holes, "points": [[text(value) for value in point] for point in piece.points]}


def piece_from(data: dict[str, Any]) -> Piece:
    holes = [
        Task(
            [(form, sign, _number(value)) for form, sign, value in hole["bounds"]],
            hole["forms"],
            hole["share"],
            _number(hole["least_cost"]),
        )
        for hole in data["holes"]
    ]
    return Piece(holes=holes, points=[[untext(value) for value in point] for point in data["points"]])
