"""Runs searches: on this core at first, and on the workers once a search has proved long."""

from collections.abc import Iterator
from dataclasses import replace

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact
from exactlex.proof import steps
from exactlex.proof.scope import Scope
from exactlex.proof.spool import Extent
from exactlex.search.journal import Journal
from exactlex.search.plan import Goal, Orders, Piece
from exactlex.search.planner import Planner
from exactlex.search.tree import Tree
from exactlex.search.walk import Walker
from exactlex.search.workers import Workers

BATCH_NODES = 2000
DIVE_NODES = 150  # when optimising, so that the best bound gets its turn
BATCH_TASKS = 16
SLICE_SECONDS = 2.0  # the most that a checkpoint lags behind
WORKER_SECONDS = 0.25
HUNGRY_SECONDS = 0.02  # while there are too few tasks to go round
ALONE_SECONDS = 0.3  # before any worker is started
ENDLESS_NODES = 20_000

Points = list[list[Exact]]


class Driver:
    def __init__(self, budget: Budget, journal: Journal, workers: Workers | None = None) -> None:
        self.budget, self.journal, self.workers = budget, journal, workers
        self.endless: str | None = None
        self.tree: Tree | None = None  # of the latest search, finished or not

    def search(self, scope: Scope, goal: Goal, incumbent: Exact | None = None) -> Tree:
        """Find a point or the optimum. If there is none, the tree's proof closes the scope's case."""
        for _ in self.stream(scope, goal, incumbent, 1 if goal == "point" else None):
            pass
        assert self.tree is not None
        return self.tree

    def proof(self, tree: Tree) -> list[Extent]:
        return list(tree.proof(self.journal.put(steps.COVERED)))

    def stream(self, scope: Scope, goal: Goal, incumbent: Exact | None, most: int | None) -> Iterator[Points]:
        """Yield the points of each piece as it comes in, until there are `most`."""
        self.tree = walker = None
        seconds = SLICE_SECONDS if self.journal.is_lasting else None
        orders = Orders(0, seconds, incumbent, None, most, self.journal.keeps_steps)
        key = self.journal.key(scope, goal, most, incumbent)
        if key and (stored := self.journal.stored_plan(key)):
            tree = self.tree = Tree(*stored, incumbent)
            for number, piece, parts in self.journal.stored_pieces(key):
                tree.absorb(number, piece, parts)
                yield piece.points
            tree.put_back([0] if 0 in tree.open else [])
            arrivals: list[tuple[int, Piece]] = []
        else:
            start = Planner(scope, goal, self.endless, self.budget, orders).start()
            # A plan that was not chosen to the end may be a poor one, and a later run must not inherit it.
            key = key if start.piece.reason is None else None
            tree = self.tree = Tree(start.plan, self.journal.store_plan(key, start.plan), incumbent)
            arrivals, walker = [(0, start.piece)], start.walker
        node_limit = self.budget.nodes + ENDLESS_NODES
        try:
            while True:
                for number, piece in arrivals:
                    if goal == "all" and most is not None and tree.count + len(piece.points) > most:
                        tree.put_back([number])  # workers overshot together; it is walked again, less far
                        continue
                    tree.absorb(number, piece, self.journal.store_piece(key, number, piece))
                    yield piece.points
                self.budget.closed_share = tree.closed_share
                if not tree.open or (most is not None and tree.count >= most):
                    return
                if reason := next((piece.reason for _, piece in arrivals if piece.reason), None):
                    raise Stopped(reason)
                if tree.plan.endless and self.budget.nodes > node_limit:
                    raise Stopped(tree.plan.endless)
                orders = replace(orders, incumbent=tree.incumbent, points=most and most - tree.count)
                if self.workers and self.budget.seconds > ALONE_SECONDS:
                    arrivals = self._gather(self.workers, tree, orders)
                else:
                    walker = walker or Walker(tree.plan, self.budget)
                    arrivals = self._walk(walker, tree, orders)
        finally:
            if self.workers:
                self.workers.cancel()

    def _walk(self, walker: Walker, tree: Tree, orders: Orders) -> list[tuple[int, Piece]]:
        if not (numbers := tree.take(1)):
            return []
        nodes = DIVE_NODES if walker.optimising else BATCH_NODES
        orders = replace(orders, nodes=nodes, horizon=tree.horizon(numbers[0]))
        return list(zip(numbers, walker.run_batch([tree.open[numbers[0]]], orders)))

    def _gather(self, workers: Workers, tree: Tree, orders: Orders) -> list[tuple[int, Piece]]:
        """Keep every worker busy, and wait a moment for a batch.

        A batch ends after a short time and hands back what it left open. That is how uneven subtrees are
        split again, and how a better incumbent reaches everyone.
        """
        while (idle := workers.idle()) and (numbers := tree.take(min(BATCH_TASKS, tree.waiting // idle or 1))):
            seconds = WORKER_SECONDS if tree.waiting >= idle else HUNGRY_SECONDS
            batch = replace(orders, nodes=10**9, seconds=seconds, horizon=tree.horizon(numbers[0]))
            workers.submit(tree.plan, numbers, [tree.open[number] for number in numbers], batch)
        self.budget.check()
        arrivals: list[tuple[int, Piece]] = []
        for numbers, pieces, pivots in workers.finished():
            tree.put_back(numbers[len(pieces) :])
            arrivals += zip(numbers, pieces)
            self.budget.nodes += sum(piece.nodes for piece in pieces)
            self.budget.pivots += pivots
        return arrivals
