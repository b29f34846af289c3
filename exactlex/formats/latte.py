"""LattE's matrix files, with `linearity` and `nonnegative`. Every variable is integer."""

from exactlex.errors import InputError
from exactlex.exact import excerpt
from exactlex.formats.matrix import Words, to_lines, to_rows
from exactlex.formats.source import Source
from exactlex.model import Model, Variable


def read(source: Source) -> Model:
    words = Words(source, enumerate(source.text.split("\n"), 1))
    height, width = words.shape()
    matrix = [words.numbers(width) for _ in range(height)]
    listed: dict[str, set[int]] = {"linearity": set(), "nonnegative": set()}
    while words:
        keyword = words.take("").lower()
        if keyword not in listed:
            source.fail(f"expected linearity or nonnegative after {height} rows, found {excerpt(keyword)}")
        listed[keyword].update(words.indices(height if keyword == "linearity" else width - 1))
    variables = [Variable(f"x{j + 1}", 0 if j in listed["nonnegative"] else None) for j in range(width - 1)]
    return Model(variables, to_rows(matrix, variables, listed["linearity"]), name=source.name)


def write(model: Model) -> str:
    if len(model.integer_names) < len(model.variables):
        raise InputError("a LattE file cannot hold continuous variables; `exactlex project` removes them")
    if model.objective.terms or model.objective.constant:
        raise InputError("a LattE file cannot hold an objective")
    lines, linearity = to_lines(model, "LattE")
    return "\n".join([f"{len(lines)} {len(model.variables) + 1}", *lines, *linearity, ""])
