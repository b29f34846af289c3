"""What cdd and LattE files share: a row `b a1 … an` means b + a·x ≥ 0, or = 0 if `linearity` lists it."""

import warnings
from collections.abc import Collection, Iterable

from exactlex.errors import ExactlexWarning, InputError
from exactlex.exact import Exact, common_denominator, excerpt, text
from exactlex.formats.source import Source
from exactlex.model import Model, Row, Variable

MAX_COLUMNS = 1_000_000


class Words:
    """The words of numbered lines, read one at a time."""

    def __init__(self, source: Source, lines: Iterable[tuple[int, str]]) -> None:
        self.source = source
        self._words = [(number, word) for number, line in lines for word in line.split()][::-1]

    def __bool__(self) -> bool:
        return bool(self._words)

    def take(self, wanted: str) -> str:
        if not self._words:
            self.source.fail(f"the file ends where {wanted} should be")
        self.source.line, word = self._words.pop()
        return word

    def skip_line(self) -> None:
        while self._words and self._words[-1][0] == self.source.line:
            self._words.pop()

    def count(self, wanted: str, least: int, most: int) -> int:
        word = self.take(wanted)
        if not (word.isascii() and word.isdigit() and len(word) < 12 and least <= int(word) <= most):
            self.source.fail(f"expected {wanted} from {least} to {most}, found {excerpt(word)}")
        return int(word)

    def shape(self) -> tuple[int, int]:
        return self.count("a number of rows", 0, 10**9), self.count("a number of columns", 1, MAX_COLUMNS)

    def indices(self, most: int) -> list[int]:
        """A length, and then that many indices from 1."""
        return [self.count("an index", 1, most) - 1 for _ in range(self.count("a length", 0, most))]

    def numbers(self, length: int) -> list[Exact]:
        return [self.source.number(self.take("a number")) for _ in range(length)]


def to_rows(matrix: list[list[Exact]], variables: list[Variable], equations: Collection[int]) -> list[Row]:
    return [
        Row(f"r{i + 1}", {v.name: a for v, a in zip(variables, entries)}, -b, -b if i in equations else None)
        for i, (b, *entries) in enumerate(matrix)
    ]


def to_lines(model: Model, format: str) -> tuple[list[str], list[str]]:
    """Every row and bound as a line of integers, and the `linearity` line if there is an equation."""
    if any(row.quadratic for row in model.rows):
        raise InputError(f"a {format} file cannot hold a quadratic row")
    names = [variable.name for variable in model.variables]
    if names != [f"x{j + 1}" for j in range(len(names))]:
        message = f"a {format} file has no names; its columns are the variables in the model's order"
        warnings.warn(message, ExactlexWarning, stacklevel=2)
    lines: list[str] = []
    equations = []
    for row in (*model.rows, *(Row(v.name, {v.name: 1}, v.lower, v.upper) for v in model.variables)):
        for sign, side in ((1, row.lower), (-1, None if row.lower == row.upper else row.upper)):
            if side is not None:
                entries = [-side, *(row.terms.get(name, 0) for name in names)]
                scale = sign * common_denominator(entries)
                lines.append(" ".join(text(int(a * scale)) for a in entries))
                equations += [len(lines)] if row.lower == row.upper else []
    return lines, [index_line("linearity", equations)] if equations else []


def index_line(keyword: str, indices: list[int]) -> str:
    return " ".join(map(str, [keyword, len(indices), *indices]))
