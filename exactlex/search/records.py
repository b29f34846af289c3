"""Plans and pieces as the JSON of a checkpoint."""

from typing import Any

from exactlex.exact import form_data, form_from, optional_text, optional_untext, text, untext
from exactlex.proof.scope_data import scope_data, scope_from
from exactlex.search.plan import Cone, Piece, Plan, Task


def plan_data(plan: Plan) -> dict[str, Any]:
    cone = plan.cone and {
        "bounded": [form_data(form) for form in plan.cone.bounded],
        "bounded_vectors": [form_data(vector) for vector in plan.cone.bounded_vectors],
        "free": [[form_data(form), form_data(vector)] for form, vector in plan.cone.free],
        "ray": [text(move) for move in plan.cone.ray],
    }
    choices = {"goal": plan.goal, "directions": plan.directions, "in_order": plan.in_order}
    return scope_data(plan.scope) | choices | {"cone": cone, "endless": plan.endless, "basis": form_data(plan.basis)}


def plan_from(data: dict[str, Any]) -> Plan:
    cone = data["cone"] and Cone(
        [form_from(form) for form in data["cone"]["bounded"]],
        [form_from(vector) for vector in data["cone"]["bounded_vectors"]],
        [(form_from(form), form_from(vector)) for form, vector in data["cone"]["free"]],
        [optional_untext(move) for move in data["cone"]["ray"]],
    )
    choices = data["goal"], data["directions"], data["in_order"]
    return Plan(scope_from(data), *choices, cone, data["endless"], form_from(data["basis"]))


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
    points = [[text(value) for value in point] for point in piece.points]
    return {"holes": holes, "points": points, "nodes": piece.nodes, "effort": piece.effort}


def piece_from(data: dict[str, Any]) -> Piece:
    holes = [
        Task(
            [(form, sign, optional_untext(value)) for form, sign, value in hole["bounds"]],
            hole["forms"],
            hole["share"],
            optional_untext(hole["least_cost"]),
        )
        for hole in data["holes"]
    ]
    points = [[untext(value) for value in point] for point in data["points"]]
    return Piece(holes=holes, points=points, nodes=data["nodes"], effort=data["effort"])
