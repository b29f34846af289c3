"""One run: it asks a method, writes the certificate, and has it checked before anything is reported."""

import tempfile
import time
import warnings
from collections.abc import Generator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exactlex import projection
from exactlex.budget import Budget, Stopped
from exactlex.errors import ExactlexWarning, InputError, InternalError
from exactlex.exact import Exact, excerpt
from exactlex.files import PathLike, create, require_distinct, require_writable, staged
from exactlex.model import Model
from exactlex.paper import componentwise
from exactlex.paper.polytope import UnboundedVariable
from exactlex.paper.questions import PaperMethod
from exactlex.paper.trace import Trace
from exactlex.proof.certificate import Answer, write_certificate
from exactlex.proof.scope import Refuted, Scope
from exactlex.results import Stats
from exactlex.search import questions
from exactlex.search.driver import Driver
from exactlex.search.journal import Journal
from exactlex.search.lexmax import lexmax
from exactlex.search.recession import Recession
from exactlex.search.tangents import enclose
from exactlex.search.workers import Workers
from exactlex.verification import verify


@dataclass
class Options:
    method: str = "auto"
    project: str = "auto"
    certificate: PathLike | None = None
    verify: bool = True
    trace: PathLike | None = None
    jobs: int = 1
    scheduler: Any = None
    checkpoint: PathLike | None = None


class Run(ExitStack):
    """A context manager: leaving it stops the workers and closes the files."""

    def __init__(self, model: Model, options: Options, budget: Budget) -> None:
        super().__init__()
        self.model, self.options, self.budget = model, options, budget
        self.method = "paper" if options.trace is not None and options.method == "auto" else options.method
        self._check_options()
        self.scope = Scope.of(model, round_bounds=self.method == "auto")
        self.certificate: Path | None = None
        self.verified = False

    def _check_options(self) -> None:
        options = self.options
        if self.method != "auto":
            if options.checkpoint is not None or options.scheduler is not None or options.jobs > 1:
                raise InputError(f"the {self.method} method runs on one core, and keeps no checkpoint")
            if curved := [row.name for row in self.model.rows if row.quadratic and self.method == "paper"]:
                raise InputError(f"the paper method needs linear rows, but {excerpt(curved[0])} is quadratic")
        if self.method == "componentwise":
            componentwise.require_class(self.model)
        paths = [path for path in (options.certificate, options.trace, options.checkpoint) if path is not None]
        for k, path in enumerate(paths):
            require_writable(path)
            for other in paths[:k]:
                require_distinct(other, path)

    def _open(self) -> None:
        options = self.options
        if options.checkpoint is not None:
            from exactlex.search.checkpoint import Checkpoint

            self.journal: Journal = Checkpoint(options.checkpoint, self.model)
            self.budget.notes.book = self.journal
        elif options.certificate is not None:
            self.journal = Journal.temporary(Path(options.certificate).parent)
        else:
            self.journal = Journal.temporary(None, keeps_steps=options.verify)
        self.enter_context(self.journal.file)
        workers = Workers(options.jobs) if options.jobs > 1 else None
        if options.scheduler is not None:
            from exactlex.search.cluster import Cluster

            workers = Cluster(options.scheduler)
        if workers:
            self.callback(workers.close)
        self.driver, self.trace = Driver(self.budget, self.journal, workers), None
        if options.trace is not None:
            file = self.enter_context(create(self.enter_context(staged(options.trace))))
            self.trace = Trace(lambda line: file.write(line.encode()))

    def _prepare(self, optimising: bool) -> None:
        self._open()
        self.driver.endless = enclose(self.scope, self.budget)
        # A checkpoint must resume where pycddlib is missing, so it gets no projection that was not asked for.
        may_choose = self.method == "auto" and self.options.checkpoint is None
        if may_choose or (self.options.project == "always" and self.method != "componentwise"):
            projection.project_scope(self.scope, self.options.project, optimising, self.budget)

    def _paper(self, order: list[int]) -> PaperMethod | None:
        if self.method != "paper":
            return None
        try:
            return PaperMethod(self.scope, order, self.budget, self.journal, self.trace)
        except UnboundedVariable as unbounded:
            name = excerpt(self.model.variables[unbounded.variable].name)
            message = f"{name} is unbounded, so P has no box D(P); the default method answers instead"
            warnings.warn(message, ExactlexWarning, stacklevel=2)
            return None

    def solve(self, question: str, order: list[int], start: list[int] | None, incumbent: list[Exact] | None) -> Answer:
        """`question` is `point`, `optimum` or `lexmax`."""
        try:
            self._prepare(question == "optimum")
            if self.method == "componentwise":
                return self._greatest()
            if question == "optimum":
                return self._optimum(order, incumbent)
            if question == "point" and incumbent is not None:
                return Answer("feasible", point=incumbent)
            answer = self._point(question, order, start)
        except Refuted:
            answer = Answer("lexmax", [self.journal.put(self.scope.take_steps())], order=order, start=start)
        except Stopped as stop:
            return Answer(None, reason=str(stop))
        if answer.claim == "lexmax" and answer.point is None and start is None:
            return Answer("infeasible", answer.proof)
        return Answer("feasible", point=answer.point) if question == "point" and answer.point is not None else answer

    def _point(self, question: str, order: list[int], start: list[int] | None) -> Answer:
        if paper := self._paper(order):
            return paper.lexmax(start)
        if question == "lexmax":
            return lexmax(self.driver, self.scope, order, start)
        return questions.any_point(self.driver, self.scope)

    def _optimum(self, order: list[int], incumbent: list[Exact] | None) -> Answer:
        paper = self._paper(order)
        if paper is None:
            return questions.optimum(self.driver, self.model, self.scope, incumbent)
        if ray := questions.improving_ray(self.driver, self.scope):
            first = paper.lexmax(None)
            return (
                Answer("infeasible", first.proof) if first.point is None else Answer("unbounded", [], first.point, ray)
            )
        answer = paper.optimum(incumbent, None if incumbent is None else self.scope.cost_at(incumbent))
        if answer.objective is not None:
            answer.objective = questions.objective_of(self.model, answer.objective)
        return answer

    def _greatest(self) -> Answer:
        # Without a box, the iteration ends only if there is a point to end at.
        if Recession(self.scope, self.budget, False).may_move_x:
            first = questions.any_point(self.driver, self.scope)
            if first.point is None:
                return first
        try:
            return componentwise.greatest_point(self.scope, self.budget, self.journal, self.trace)
        except UnboundedVariable as unbounded:
            name = excerpt(self.model.variables[unbounded.variable].name)
            raise InputError(f"there is no greatest point: {name} is unbounded above") from None

    def enumerate(self, most: int | None) -> Generator[Sequence[Exact], None, Answer]:
        try:
            self._prepare(False)
            if paper := self._paper(self.scope.integers):
                return (yield from paper.all_points(most))
            return (yield from questions.all_points(self.driver, self.model, self.scope, most))
        except Refuted:
            return Answer("all points", [self.journal.put(self.scope.take_steps())])
        except Stopped as stop:
            return Answer(None, reason=str(stop))

    def certify(self, answer: Answer) -> Stats:
        """Write and check the certificate. It takes the place of an older file only once it has passed."""
        options, budget = self.options, self.budget
        if self.driver.workers:
            self.driver.workers.close()
        if answer.claim is None or (options.certificate is None and not options.verify):
            return Stats(seconds=budget.seconds, nodes=budget.nodes, pivots=budget.pivots, check_seconds=0.0)
        target = options.certificate or Path(self.enter_context(tempfile.TemporaryDirectory()), "cert.json")
        with staged(target) as draft:
            write_certificate(draft, self.model, answer, self.journal.chunks(answer.proof))
            seconds, started = budget.seconds, time.monotonic()
            if options.verify:
                budget.begin_checking()
                verdict = verify(draft, jobs=options.jobs if seconds > 1 else 1)
                if not verdict:
                    raise InternalError(
                        f"the checker refuses the solver's proof ({verdict.reason}); please report this"
                    )
                self.verified = True
        self.certificate = None if options.certificate is None else Path(options.certificate)
        checking = time.monotonic() - started
        return Stats(seconds=seconds, nodes=budget.nodes, pivots=budget.pivots, check_seconds=checking)
