"""Turns a VIPR proof into a certificate.

VIPR's constraints form a graph, and ours live in nested cases. So this starts from the last constraint, and
derives each one in the first case that needs it. The checker then judges the result like any other.
"""

from collections.abc import Generator
from dataclasses import dataclass, field

from exactlex.errors import InputError
from exactlex.exact import Exact, common_denominator, magnitude, ratio
from exactlex.files import PathLike, staged
from exactlex.proof import steps
from exactlex.proof.certificate import Answer, write_certificate
from exactlex.proof.scope import Scope, cost_scale
from exactlex.proof.spool import Spool
from exactlex.verification import verify
from exactlex.vipr.check import Checker, is_absurd, model_of
from exactlex.vipr.reader import Constraint, Derivation, Terms, read_vipr

# A proof in progress: it yields the proofs that it needs, and returns whether it closed its case.
Attempt = Generator["Attempt", bool, bool]


@dataclass
class _Case:
    forms: dict[frozenset[tuple[int, Exact]], tuple[int, Exact]] = field(default_factory=dict)
    known: set[int] = field(default_factory=set)


class _Importer:
    def __init__(self, checker: Checker, spool: Spool) -> None:
        self.checker, self.spool = checker, spool
        self.model = model_of(checker.proof)
        self.derivations: dict[int, Derivation] = {}
        self.totals: dict[int, Constraint] = {}
        self.first_defined = Scope.of(self.model).cost + 1
        # The forms of the terms in scope, each with its scale, and the constraints that hold here.
        self.forms = {
            frozenset(checker.proof.objective.items()): (self.first_defined - 1, ratio(cost_scale(self.model), 1))
        }
        self.known, self.cases = set[int](), [_Case()]

    def observe(self, index: int, step: Derivation) -> None:
        self.derivations[index] = step
        self.totals[index] = self.checker.combination(step)[0] if step.rule in ("lin", "rnd") else step.constraint

    def form(self, terms: Terms) -> tuple[int, Exact]:
        key = frozenset(terms.items())
        if key not in self.forms:
            scale, number = common_denominator(terms.values()), self.first_defined + len(self.forms) - 1
            self.spool.put(steps.form(number, {j: int(a * scale) for j, a in terms.items()}))
            self.forms[key] = self.cases[-1].forms[key] = number, scale
        return self.forms[key]

    def place(self, index: int) -> tuple[int, Exact]:
        """The form that holds a constraint, and that form's scale."""
        constraint = self.checker.facts[index][0]
        if index in self.derivations:
            return self.form(constraint.terms)
        return len(self.model.variables) + index, common_denominator([*constraint.terms.values(), constraint.side])

    def learn(self, index: int) -> None:
        if index not in self.known:
            self.known.add(index)
            self.cases[-1].known.add(index)

    def leave(self) -> None:
        case = self.cases.pop()
        self.known -= case.known
        for key in case.forms:
            del self.forms[key]

    def multipliers(self, step: Derivation, factor: Exact) -> tuple[int, list[tuple[int, int]]]:
        weights = [(f, ratio(y * factor, scale)) for i, y in step.multipliers.items() for f, scale in [self.place(i)]]
        divisor = common_denominator(y for _, y in weights)
        return divisor, [(f, int(y * divisor)) for f, y in weights]

    def prove(self, index: int) -> Attempt:
        step = self.derivations.get(index)
        if step is None:
            if not is_absurd(constraint := self.checker.facts[index][0]):
                return False
            self.spool.put(steps.empty({self.place(index)[0]: 1 if constraint.side < 0 else -1}))
            return True
        if index in self.known:
            return False
        if step.rule == "uns":
            closed = yield self.unsplit(step)
        elif step.rule == "sol":
            closed = self.cut_off(step.constraint)
        else:
            closed = yield self.combine(step, self.totals[index])
        if not closed and is_absurd(step.constraint):  # an assumption that nothing can meet
            self.spool.put(steps.empty({self.place(index)[0]: step.constraint.sense}))
            return True
        self.learn(index)
        return closed

    def combine(self, step: Derivation, total: Constraint) -> Attempt:
        for index in step.multipliers:
            if (yield self.prove(index)):
                return True
        for sign in (1, -1):
            if total.sense in (0, sign) and not total.terms and sign * total.side < 0:
                self.spool.put(steps.empty(self.multipliers(step, sign)[1]))
                return True
        f, scale = self.form(total.terms)
        for sign in (step.constraint.sense,) if step.constraint.sense else (1, -1):
            divisor, terms = self.multipliers(step, sign * magnitude(scale))
            rounds = step.rule == "rnd"
            # The cost may be the objective over its gcd, and then rounds further than VIPR does.
            value = ratio(step.constraint.side * scale, 1)
            self.spool.put(steps.bound(f, sign if scale > 0 else -sign, value, divisor, terms, rounds))
        return False

    def cut_off(self, constraint: Constraint) -> bool:
        if not self.checker.is_integral(constraint.terms):
            raise InputError("a `sol` step on an objective that need not be an integer has no counterpart here")
        f, scale = self.form(constraint.terms)
        self.spool.put(steps.split(f, -1, constraint.side * scale // 1 + 1) + steps.COVERED)
        return False

    def unsplit(self, step: Derivation, swapped: bool = False) -> Attempt:
        halves = [step.unsplit[:2], step.unsplit[2:]]
        halves.sort(key=lambda half: not is_absurd(self.checker.facts[half[0]][0]))  # one that closes goes first
        (first, first_case), (second, second_case) = reversed(halves) if swapped else halves
        case = self.checker.facts[first_case][0]
        target, (split, scale) = self.form(step.constraint.terms)[0], self.form(case.terms)
        sign = case.sense if scale > 0 else -case.sense
        start, _ = self.spool.put(steps.split(split, sign, sign * (sign * case.side * scale // 1)))
        self.cases.append(_Case())
        self.learn(first_case)
        closed = yield self.prove(first)
        self.leave()
        if not closed:
            self.spool.put(steps.otherwise(target))
            self.cases.append(_Case())
        self.learn(second_case)
        if closed:
            return (yield self.prove(second))
        closed = yield self.prove(second)
        self.leave()
        if closed:  # it was contradictory without saying so, and should have gone first
            self.spool.file.truncate(start)
            return (yield self.unsplit(step, not swapped))
        self.spool.put(steps.JOIN)
        return False

    def run(self, index: int) -> bool:
        """Without recursion, since proofs are deep."""
        stack, outcome = [self.prove(index)], None
        while stack:
            try:
                stack.append(next(stack[-1]) if outcome is None else stack[-1].send(outcome))
                outcome = None
            except StopIteration as stop:
                stack.pop()
                outcome = stop.value
        return bool(outcome)


def import_vipr(source: PathLike, target: PathLike) -> None:
    """Of a valid VIPR file."""
    with read_vipr(source) as proof, staged(target) as draft:
        spool = Spool.temporary(draft.parent)
        with spool.file:
            checker = Checker(proof)
            importer = _Importer(checker, spool)
            answer = Answer(checker.run(importer.observe)[0])
            if checker.best is not None:
                answer.point = [checker.best.get(j, 0) for j in range(len(proof.names))]
            if answer.claim != "feasible":
                answer.objective = proof.range[proof.maximize] if proof.range else None
                if not importer.derivations or not importer.run(max(importer.derivations)):
                    spool.put(steps.COVERED)
            write_certificate(draft, importer.model, answer, spool.chunks([(0, spool.put("")[0])]))
        if not (verdict := verify(draft)):
            raise InputError(f"{source}: this proof cannot be expressed as a certificate ({verdict.reason})")
