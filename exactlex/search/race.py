"""Branching with cuts, and once those grow dear, without them too.

Cuts shrink some trees a thousandfold. On other models they only make each pivot that much slower, by filling the
tableau with long numbers. Nothing tells the two apart in advance, so both get their turn.
"""

from dataclasses import replace

from exactlex.budget import Stopped
from exactlex.cuts.strengthen import Cutter
from exactlex.exact import Exact
from exactlex.lp.basis import Basis
from exactlex.proof.scope import Refuted
from exactlex.relaxation import Relaxation
from exactlex.search.attempt import Attempt
from exactlex.search.plan import Plan
from exactlex.search.trials import TRIAL_EFFORT, Trials, bound_of

FREE_CUTS = 2e8  # the effort that cuts may take before plain branching sets out
LAGGING_SHARE = 0.5  # of their effort, for plain branching while its bound is no better
CATCHING_UP = 4e9  # the effort that branching with cuts gets before it loses: it starts slowly, and often wins later


class Race:
    def __init__(self, trials: Trials, plan: Plan) -> None:
        """The cuts go into the plan's scope."""
        self.trials, self.plan = trials, plan
        self.cutter = Cutter(plan.scope, plan.goal == "optimum", trials.budget)
        self.plain = trials.stored("plain")

    def leaders(self, basis: Basis, nodes: int) -> list[Attempt]:
        """After a trial of so many nodes with cuts. A bound that was really reached says more than an estimate."""
        cut = self.trials.open("cuts", self.plan, self._cut(basis))
        while cut.nodes < nodes and cut.effort < TRIAL_EFFORT:
            self.trials.stride(cut, nodes, TRIAL_EFFORT)
            self._keep_pace(cut.effort, bound_of(cut))
        while self.plain and bound_of(self.plain) > bound_of(cut) and cut.effort < CATCHING_UP:
            self.trials.stride(cut)
            self._keep_pace(cut.effort, bound_of(cut))
        rivals = [cut, self.plain] if self.plain else [cut]
        return [attempt for attempt in rivals if bound_of(attempt) == max(map(bound_of, rivals))]

    def _cut(self, basis: Basis) -> Relaxation:
        cutter, trials = self.cutter, self.trials
        try:
            for bound in cutter.rounds(basis):
                self._keep_pace(0, bound)
        except Refuted:
            raise trials.settle(self.plan, []) from None
        except Stopped:
            if cutter.solved:  # its bound is still worth a certificate, but a later run must go on cutting
                trials.advance(trials.begin(None, self.plan, cutter.solved), 1)
            raise
        assert cutter.solved is not None
        return cutter.solved

    def _keep_pace(self, branching: int, bound: Exact | float) -> None:
        """With the cuts, which have had `branching` effort besides their own, and have reached `bound`."""
        due = self.cutter.effort + branching - FREE_CUTS
        if self.plain is None and due > 0 and (uncut := self.cutter.uncut()):
            self.plain = self.trials.begin("plain", replace(self.plan, scope=uncut.scope), uncut)
        while self.plain and self.plain.effort < (due if bound_of(self.plain) > bound else due * LAGGING_SHARE):
            self.trials.stride(self.plain)
