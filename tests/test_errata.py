"""The counterexamples in proofs/errata.md: each fails as printed, and holds once mended."""

import pytest

from benchmarks.reproduce import Endless, StepCounter, as_printed, printed_enumeration
from exactlex import Model, Row, Variable, f, read
from exactlex.paper.definition import descend, h
from exactlex.paper.maps import polytope
from tests.models import EXAMPLES


def product(*sides, rows=()):
    return Model([Variable(f"x{j}", *side) for j, side in enumerate(sides, 1)], rows)


@pytest.mark.parametrize(
    ("model", "mended", "printed"),
    [(product(("1/2", 1), (0, 1)), (1, 1), (1, -1)), (read(EXAMPLES / "erratum.lp"), (-1, 3), (-1, 2))],
)
def test_theorem_1(model, mended, printed):
    P = polytope(model)
    assert h(P, P.x_u) == mended
    assert h(as_printed(P), P.x_u) == printed


def test_an_empty_box():
    P = polytope(product(("1/3", "2/3"), (0, 1)))
    assert h(P, P.x_u) == P.x_l == (0, -1)
    assert as_printed(P).x_l[0] > P.x_u[0]


def test_an_endless_walk():
    P = polytope(product((0, 1), ("1/2", 1), (None, "2/3"), rows=[Row("r", {"x2": 2, "x3": -3}, upper=1)]))
    assert h(P, P.x_u) == P.x_l
    with pytest.raises(Endless):
        h(as_printed(P), P.x_u, [StepCounter(500)])


def test_the_enumeration():
    P = polytope(product((0, 1), ("1/2", 2)))
    assert list(descend(P)) == [(1, 2), (1, 1), (0, 2), (0, 1)]
    assert printed_enumeration(as_printed(P)) == [(1, 2), (1, 1), (0, 1)]


def test_lemma_2():
    square = product((0, 1), (0, 1))
    assert f(square, (0, 0)) == f(square, (-1, -1)) == (0, 0)
