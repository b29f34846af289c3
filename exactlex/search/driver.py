"""Runs searches: on this core at first, and on the workers once a search has proved long."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from exactlex.budget import Budget, Stopped
from exactlex.exact import Exact
from exactlex.proof import steps
from exactlex.proof.scope import Scope
from exactlex.proof.spool import Extent
from exactlex.search.attempt import Arrivals, Attempt, Points
from exactlex.search.batches import next_batch
from exactlex.search.journal import Journal
from exactlex.search.plan import Goal, Orders
from exactlex.search.planner import Planner
from exactlex.search.tree import Tree
from exactlex.search.trials import Trials
from exactlex.search.workers import Workers

BATCH_NODES = 2000
DIVE_NODES = 150  # when optimising, so that the best bound gets its turn
SLICE_SECONDS = 2.0  # between two pieces of a checkpoint
PATIENCE_SECONDS = 5.0  # after which a slow node must make do without dives and trial splits
ALONE_SECONDS = 0.3  # before any worker is started
ENDLESS_NODES = 20_000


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
        self.tree = None
        attempt, earlier = self._resume_or_plan(scope, goal, incumbent, most)
        tree = self.tree = attempt.tree
        yield from earlier
        node_limit = self.budget.nodes + ENDLESS_NODES
        try:
            while not attempt.is_settled:
                self.budget.closed_share = tree.closed_share
                if attempt.reason:
                    raise Stopped(attempt.reason)
                if tree.plan.endless and self.budget.nodes > node_limit:
                    raise Stopped(tree.plan.endless)
                alone = ALONE_SECONDS - self.budget.seconds if self.workers else math.inf
                if self.workers and alone <= 0:
                    yield from attempt.absorb(self._gather(self.workers, tree, attempt.next_orders()))
                else:
                    nodes = DIVE_NODES if goal == "optimum" else BATCH_NODES
                    yield from attempt.absorb(attempt.walk(nodes, seconds=alone))
        finally:
            if self.workers:
                self.workers.cancel()

    def _resume_or_plan(
        self, scope: Scope, goal: Goal, incumbent: Exact | None, most: int | None
    ) -> tuple[Attempt, Iterable[Points]]:
        """The attempt to go on with, and the points that it has already."""
        journal, key = self.journal, self.journal.key(scope, goal, most, incumbent)
        orders = Orders(0, incumbent=incumbent, points=most, writes_steps=journal.keeps_steps)
        if journal.is_lasting:
            orders.seconds, orders.patience = SLICE_SECONDS, PATIENCE_SECONDS
        if (chosen := journal.read_note(key)) and (stored := journal.stored_plan(chosen)):
            attempt = Attempt(journal, chosen, stored, self.budget, orders)
            return attempt, attempt.replay()
        trials = Trials(journal, key, self.budget, orders)
        attempt = Planner(scope, goal, self.endless, trials).choose()
        if attempt.key and not attempt.reason:  # else a later run must go on choosing
            journal.write_note(key, attempt.key)
        return attempt, [trials.points[attempt]]

    def _gather(self, workers: Workers, tree: Tree, orders: Orders) -> Arrivals:
        """Keep every worker busy, and wait a moment for a batch."""
        while (idle := workers.idle()) and tree.waiting:
            limits = next_batch(tree.waiting, idle, workers.running)
            if numbers := tree.take(limits.tasks, limits.with_largest):
                batch = replace(orders, nodes=10**9, seconds=limits.seconds, horizon=tree.horizon(numbers[0]))
                workers.submit(tree.plan, numbers, [tree.open[number] for number in numbers], batch)
        self.budget.check()
        arrivals: Arrivals = []
        for numbers, pieces, pivots in workers.finished():
            tree.put_back(numbers[len(pieces) :])
            arrivals += zip(numbers, pieces)
            self.budget.nodes += sum(piece.nodes for piece in pieces)
            self.budget.pivots += pivots
        return arrivals
