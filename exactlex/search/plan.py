"""The data that a search runs on: what goes to a worker, comes back from it, and enters a checkpoint."""

import math
from dataclasses import dataclass, field
from typing import Literal

from exactlex.exact import Exact
from exactlex.lp.basis import Basis
from exactlex.proof.scope import Form, Scope

Goal = Literal["point", "optimum", "all"]


@dataclass
class Cone:
    """How P is unbounded in x. `bounded` and the forms of `free` are the coordinates of one lattice basis."""

    bounded: list[Form]
    bounded_vectors: list[Form]
    free: list[tuple[Form, Form]]  # a coordinate form and its basis vector
    ray: list[int]  # in the relative interior of the recession cone


@dataclass
class Plan:
    scope: Scope
    goal: Goal
    directions: list[int]  # the forms to split on; when all are integers, a solution is at hand
    in_order: bool  # fix the directions one after another, or choose among the fractional ones
    cone: Cone | None = None
    endless: str | None = None  # why the tree may be infinite, if it may
    basis: Basis = field(default_factory=dict)  # of the root LP, by form, so that no worker has to find it again


@dataclass
class Task:
    """An open case: the plan's scope with more bounds, each (form, sign, value)."""

    bounds: list[tuple[int, int, int]]
    forms: int  # how many the checker has in scope there
    share: float = 1.0
    least_cost: Exact | None = None  # the checker knows this bound too


@dataclass
class Piece:
    """The proof of a task, but for `holes`. The proof of hole i belongs between parts i and i + 1."""

    parts: list[str] = field(default_factory=list)
    holes: list[Task] = field(default_factory=list)
    points: list[list[Exact]] = field(default_factory=list)  # when optimising, each better than the last
    reason: str | None = None  # why the search cannot go on
    nodes: int = 0
    effort: int = 0


@dataclass
class Orders:
    """How far to take a batch of tasks."""

    nodes: int
    seconds: float = math.inf
    incumbent: Exact | None = None  # the best cost so far
    horizon: float | None = None  # cases that cost more than this are left for later
    points: int | None = None  # stop after this many
    writes_steps: bool = True
    effort: float = math.inf
    patience: float | None = None  # seconds, after which dives and trial splits are cut short
