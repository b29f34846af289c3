"""One plan's search, kept in the journal piece by piece. A trial of a plan is the start of its search."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from exactlex.budget import Budget
from exactlex.exact import Exact
from exactlex.proof.spool import Extent
from exactlex.relaxation import Relaxation
from exactlex.search.journal import Journal
from exactlex.search.plan import Orders, Piece, Plan
from exactlex.search.tree import Tree
from exactlex.search.walk import Walker

Points = list[list[Exact]]
Arrivals = list[tuple[int, Piece]]  # each with its task's number


class Attempt:
    def __init__(
        self, journal: Journal, key: str | None, stored: tuple[Plan, Extent], budget: Budget, orders: Orders
    ) -> None:
        self.journal, self.key, self.budget, self.orders = journal, key, budget, orders
        self.plan, self.tree = stored[0], Tree(*stored, orders.incumbent)
        self.solved: Relaxation | None = None  # the plan's LP, if it is at hand
        self.nodes = self.effort = 0
        self.reason: str | None = None  # why it cannot go on
        self._borrowed: Points = []

    @cached_property
    def walker(self) -> Walker:
        return Walker(self.plan, self.budget, self.solved)

    @property
    def is_settled(self) -> bool:
        most = self.orders.points
        return not self.tree.open or (most is not None and self.tree.count >= most)

    def borrow(self, point: list[Exact]) -> None:
        """Take another attempt's solution. It is stored with the next piece, which may lean on it."""
        if self.tree.offer(point):
            self._borrowed = [point]

    def next_orders(self) -> Orders:
        most = self.orders.points
        return replace(self.orders, incumbent=self.tree.incumbent, points=most and most - self.tree.count)

    def walk(self, nodes: int, effort: float = math.inf, seconds: float = math.inf) -> Arrivals:
        """The next task, on this core."""
        if not (numbers := self.tree.take(1)):
            return []
        orders = replace(self.next_orders(), nodes=nodes, effort=effort, horizon=self.tree.horizon(numbers[0]))
        orders.seconds = min(orders.seconds, seconds)
        return list(zip(numbers, self.walker.run_batch([self.tree.open[numbers[0]]], orders)))

    def absorb(self, arrivals: Arrivals) -> Iterator[Points]:
        most = self.orders.points
        for number, piece in arrivals:
            if self.plan.goal == "all" and most is not None and self.tree.count + len(piece.points) > most:
                self.tree.put_back([number])  # workers overshot together; it is walked again, less far
                continue
            piece.points, self._borrowed = self._borrowed + piece.points, []
            self.reason = self.reason or piece.reason
            yield self._count(number, piece, self.journal.store_piece(self.key, number, piece))

    def replay(self) -> Iterator[Points]:
        """Absorb what an earlier run stored."""
        for number, piece, parts in self.journal.stored_pieces(self.key):
            yield self._count(number, piece, parts)
        self.tree.forget_finished()

    def _count(self, number: int, piece: Piece, parts: list[Extent]) -> Points:
        self.tree.absorb(number, piece, parts)
        self.nodes, self.effort = self.nodes + piece.nodes, self.effort + piece.effort
        return piece.points
