"""cddlib's H-representation. The variables that a `project` line lists are x, and the others are w."""

from exactlex.exact import excerpt, text
from exactlex.formats.matrix import Words, index_line, to_lines, to_rows
from exactlex.formats.source import Source
from exactlex.model import Model, Objective, Variable

_LINEARITY = ("linearity", "equality", "partial_enum")


def read(source: Source) -> Model:
    lines = enumerate(source.text.split("\n"), 1)
    words = Words(source, ((number, line) for number, line in lines if not line.lstrip().startswith("*")))
    equations: set[int] = set()
    nonnegative = False
    # cdd takes any other text before `begin` for a comment.
    while (word := words.take("`begin`").lower()) != "begin":
        if word == "v-representation":
            source.fail("a V-representation is not supported; convert it to inequalities first")
        if word in _LINEARITY:
            equations.update(words.indices(10**9))
        nonnegative |= word == "nonnegative"
        words.skip_line()
    height, width = words.shape()
    if (word := words.take("the number type").lower()) not in ("integer", "rational", "real"):
        source.fail(f"expected integer, rational or real, found {excerpt(word)}")
    matrix = [words.numbers(width) for _ in range(height)]
    if (word := words.take("`end`").lower()) != "end":
        source.fail(f"expected `end` after {height} rows, found {excerpt(word)}")

    names, kept, goal = [f"x{j}" for j in range(1, width)], set(range(width - 1)), Objective()
    while words:
        word = words.take("").lower()
        if word in _LINEARITY:
            equations.update(words.indices(height))
        elif word == "project":
            kept = set(words.indices(width - 1))
        elif word == "eliminate":
            kept -= set(words.indices(width - 1))
        elif word in ("minimize", "maximize"):
            constant, *costs = words.numbers(width)
            goal = Objective(dict(zip(names, costs)), constant, maximize=word == "maximize")
        else:
            source.warn(word, f"the option {excerpt(word)} is ignored")
            words.skip_line()
    if max(equations, default=-1) >= height:
        source.fail(f"linearity names row {max(equations) + 1}, but there are only {height}")
    variables = [Variable(name, 0 if nonnegative else None, integer=j in kept) for j, name in enumerate(names)]
    return Model(variables, to_rows(matrix, variables, equations), goal, name=source.name)


def write(model: Model) -> str:
    rows, linearity = to_lines(model, "cdd")
    shape = f"{len(rows)} {len(model.variables) + 1} integer"
    lines, goal = ["H-representation", *linearity, "begin", shape, *rows, "end"], model.objective
    if len(model.integer_names) < len(model.variables):
        lines.append(index_line("project", [j for j, v in enumerate(model.variables, 1) if v.integer]))
    if goal.terms or goal.constant:
        costs = [goal.constant, *(goal.terms.get(v.name, 0) for v in model.variables)]
        lines += ["maximize" if goal.maximize else "minimize", " ".join(map(text, costs))]
    return "\n".join([*lines, ""])
