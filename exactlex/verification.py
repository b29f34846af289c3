"""`verify`: the trusted checker, and the test that a certificate is about a given model."""

from collections.abc import Iterator
from typing import Any

from exactlex import checker
from exactlex.errors import InputError
from exactlex.exact import Exact, excerpt
from exactlex.files import PathLike
from exactlex.formats import json_model
from exactlex.formats.source import Source
from exactlex.model import Model, Row
from exactlex.results import Verdict


def verify(certificate: PathLike, *, model: Model | None = None, jobs: int = 1) -> Verdict:
    """Check a certificate, ours or VIPR's. With `model`, also check that it is about that model.

    A file that is no certificate at all raises InputError.

    >>> verify("certificates/omega.cert.json").claim
    'infeasible'
    """
    from exactlex.vipr.reader import is_vipr

    if jobs < 1:
        raise InputError("jobs must be at least 1")
    if is_vipr(certificate):
        from exactlex.vipr.check import check_vipr

        return check_vipr(certificate, model)
    try:
        if jobs > 1:
            from exactlex.proof.sharing import check_in_shares

            claim, statement = check_in_shares(certificate, jobs)
        else:
            claim, statement = checker.check(checker.read(certificate))
    except checker.Unreadable as error:
        raise InputError(f"{certificate}: {error}") from None
    except checker.Invalid as error:
        return Verdict(valid=False, reason=str(error))
    if model is not None and (fault := difference(stated_model(certificate), model)):
        return Verdict(valid=False, reason=f"the certificate is about another model: {fault}")
    return Verdict(valid=True, claim=claim, statement=statement)


def stated_model(certificate: PathLike) -> Model:
    """Of a certificate that the checker has accepted."""
    return json_model.from_data(next(checker.read(certificate))["model"], Source(certificate, ""))


def _half_rows(row: Row) -> Iterator[Any]:
    """As ≤ rows, so that a range equals the two rows that some formats make of it."""
    for sign, side in ((1, row.upper), (-1, row.lower)):
        if side is not None:
            terms: list[tuple[object, Exact]] = [*row.terms.items(), *row.quadratic.items()]
            yield frozenset((key, sign * a) for key, a in terms), sign * side


def difference(stated: Model, given: Model) -> str | None:
    """The first difference in meaning. The names and the order of rows mean nothing."""
    ours, theirs = ({variable.name: variable for variable in m.variables} for m in (stated, given))
    for name in (*ours, *theirs):
        if ours.get(name) != theirs.get(name):
            return f"variable {excerpt(name)} differs"
    for first, second, owner in ((given, stated, "the model"), (stated, given, "the certificate")):
        known = {half for row in second.rows for half in _half_rows(row)}
        for row in first.rows:
            if not known.issuperset(_half_rows(row)):
                return f"row {excerpt(row.name)} of {owner} has no match"
    return None if stated.objective == given.objective else "the objective differs"
