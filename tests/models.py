"""Seeded random models whose integer points all lie within ±4."""

from fractions import Fraction
from pathlib import Path

from hypothesis import strategies as st

from benchmarks.families import market_split
from exactlex import Model, Objective, Row, Variable

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "certificates"

chances = st.randoms(use_true_random=True)

SPLIT = market_split(4, 1)
LOOSE = Model(SPLIT.variables, SPLIT.rows[:3], Objective({v.name: k * k % 17 for k, v in enumerate(SPLIT.variables)}))


def number(chance, size):
    return Fraction(chance.randint(-size, size), chance.choice([1, 1, 1, 2, 3, 10]))


def random_row(chance, name, names):
    terms = {each: number(chance, 9) for each in names if chance.random() < 0.8}
    middle = sum(a * number(chance, 2) for a in terms.values())
    lower, upper = middle - abs(number(chance, 9)), middle + abs(number(chance, 9))
    return Row(
        name, terms, *chance.choice([(lower, None), (None, upper), (None, upper), (lower, upper), (middle, middle)])
    )


def random_model(chance, *, w=2, objective=False, size=3, boxed=True):
    variables, rows = [], []
    for j in range(chance.choice([0, 1, *[2, size] * 4])):
        box = sorted(max(-4, min(4, number(chance, 3) + shift)) for shift in (-2, 2))
        if boxed and chance.random() < 0.3:
            rows.append(Row(f"box{j}", {f"x{j}": 1}, *box))
            box = None, None
        variables.append(Variable(f"x{j}", *(side if boxed or chance.random() < 0.3 else None for side in box)))
    for j in range(chance.randint(0, w)):
        sides = [chance.choice([None, shift + number(chance, 2)]) for shift in (-2, 2)]
        variables.insert(chance.randint(0, len(variables)), Variable(f"w{j}", *sides, integer=False))
    names = [variable.name for variable in variables]
    rows += [random_row(chance, f"r{i}", names) for i in range(chance.randint(0, 4))]
    if rows and chance.random() < 0.15:
        rows.append(Row("again", rows[-1].terms, rows[-1].lower, rows[-1].upper))
    costs = {name: number(chance, 9) for name in names}
    goal = Objective(costs, number(chance, 5), maximize=chance.random() < 0.5) if objective else None
    return Model(variables, rows, goal)


def binary_model(chance):
    """Knapsacks, conflicts and fixed charges: what the cuts are for."""
    names = [f"x{j}" for j in range(chance.randint(4, 8))]
    variables = [Variable(name, 0, 1) for name in names] + [Variable("w", 0, 20, integer=False)]
    rows = [Row("link", {"w": 1, names[0]: -chance.randint(5, 99), names[1]: -chance.randint(0, 9)}, upper=0)]
    for i in range(chance.randint(1, 3)):
        terms = {name: chance.randint(-5, 30) for name in [*names, "w"] if chance.random() < 0.8}
        side = sum(terms.values()) // 2
        rows.append(Row(f"k{i}", terms, *chance.choice([(side, None), (None, side), (side - 3, side + 3)])))
    for i in range(chance.randint(0, 12)):
        terms = {name: chance.choice([1, 1, 1, -1]) for name in chance.sample(names, 2)}
        rows.append(Row(f"e{i}", terms, upper=list(terms.values()).count(1) - 1))
    return Model(variables, rows, Objective({v.name: chance.randint(-3, 20) for v in variables}, maximize=True))


def monotone_model(chance):
    """Section 3's class."""
    names = [f"x{j}" for j in range(chance.randint(1, 3))]
    rows = []
    for i in range(chance.randint(0, 4)):
        terms = {name: -chance.randint(0, 5) for name in names} | {chance.choice(names): chance.randint(-2, 9)}
        rows.append(Row(f"r{i}", terms, upper=number(chance, 9)))
    return Model([Variable(name, number(chance, 1) - 2, number(chance, 1) + 2) for name in names], rows)


def convex_model(chance, *, objective=False):
    """A linear model cut by a convex row. Some have no bounds but a ball."""
    model = random_model(chance, w=1, objective=objective)
    names, rows, variables = model.integer_names, list(model.rows), model.variables
    products, sign = {}, chance.choice([1, -1])
    for _ in range(chance.randint(1, 2)):
        form = {name: chance.randint(-2, 2) for name in names}
        for p in names:
            for q in names:
                products[p, q] = products.get((p, q), 0) + sign * form[p] * form[q]
    side, terms = sign * chance.randint(-2, 12), {name: number(chance, 4) for name in names}
    rows.append(Row("curve", terms, *((None, side) if sign > 0 else (side, None)), quadratic=products))
    if chance.random() < 0.5:
        variables = [Variable(v.name) if v.integer else v for v in variables]
        rows.append(Row("ball", {}, upper=chance.randint(1, 20), quadratic={(name, name): 1 for name in names}))
    return Model(variables, rows, model.objective)
