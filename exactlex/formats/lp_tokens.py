"""The words of a CPLEX LP file, and which of them open a section."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from exactlex.exact import excerpt
from exactlex.formats.source import Source

_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_LETTER = r"[^\s\\+\-*^:<>=\[\]]"
# Inside x[...] anything but a space may stand, and inside x(...) a minus sign too.
_NAME = rf"(?![0-9/,]){_LETTER}(?:\([^\s()\\+:<>=\[\]]*\)|\[[^\s\[\]\\+*^:]*\]|{_LETTER})*+"
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<label>{_NAME}|[0-9]{_LETTER}*+)[ \t]*:(?!:)
    |(?P<number>{_DECIMAL}(?:[dD][+-]?[0-9]+(?!{_LETTER}))?(?:[ \t]*/[ \t]*{_DECIMAL})?)
    |(?P<name>{_NAME})
    |(?P<arrow><?->)|(?P<sign>[+-])|(?P<sense><=|=<|>=|=>|==|[<>=])|(?P<symbol>\S))""",
    re.VERBOSE,
)

SECTIONS = {
    word: section
    for section, words in {
        "min": "min,minimize,minimise,minimum",
        "max": "max,maximize,maximise,maximum",
        "rows": "subject to,such that,st,s.t.,st.,s.t,lazy constraints",
        "bounds": "bounds,bound",
        "general": "general,generals,gen,integer,integers,int",
        "binary": "binary,binaries,bin",
        "semi-continuous variables": "semi,semis",
        "SOS sets": "sos,sos1,sos2",
        "user cuts": "user cuts",
        "general constraints": "general constraints,gencons",
        "piecewise-linear objectives": "pwlobj,pwl",
        "end": "end",
    }.items()
    for word in words.split(",")
}
FIRST_WORDS = {word.split()[0] for word in SECTIONS}


class Token(NamedTuple):
    kind: str
    text: str
    line: int
    unindented: bool


def _scan(source: Source) -> Iterator[Token]:
    number = 0
    for number, line in enumerate(source.text.rstrip().split("\n"), 1):
        code, comment, _ = line.partition("\\")
        if source.guessed_code_page and comment and not code[-1:].isascii():
            source.line = number  # in Shift JIS or GBK, that backslash is half a letter
            source.fail("the encoding does not tell whether a comment starts here; save the file as UTF-8")
        for match in _TOKEN.finditer(code.rstrip()):
            kind = match.lastgroup or ""
            yield Token(kind, match[kind], number, match.start(kind) == 0)
    while True:
        yield Token("eof", "", number, False)


class Tokens:
    """The current token, `now`, and the one `after` it."""

    def __init__(self, source: Source) -> None:
        self._source, self._rest = source, _scan(source)
        self.now, self.after = next(self._rest), next(self._rest)

    def take(self) -> str:
        taken, self.now, self.after = self.now, self.after, next(self._rest)
        self._source.line = taken.line
        return taken.text

    def expect(self, kind: str, wanted: str) -> str:
        if self.now.kind != kind:
            self.unexpected(wanted)
        return self.take()

    def unexpected(self, wanted: str) -> None:
        self._source.line = self.now.line
        if self.now.kind == "arrow":
            self._source.fail("indicator constraints are not supported")
        found = excerpt(self.now.text) if self.now.text else "the end of the file"
        self._source.fail(f"expected {wanted}, found {found}")

    def section(self, variables: Container[str]) -> str | None:
        """The section that opens here, if any. A keyword may also be the name of a variable or a row."""
        now, after = self.now, self.after
        if now.kind == "eof":
            return "end"
        word = now.text.lower()
        if now.kind not in ("name", "label") or word not in FIRST_WORDS:
            return None
        same_line = after.line == now.line and after.kind != "eof"
        if same_line and (pair := SECTIONS.get(f"{word} {after.text.lower()}")):
            return pair
        if now.kind == "label" or (same_line and (after.kind == "sense" or after.text.lower() == "free")):
            return None
        if now.text in variables and (same_line or not now.unindented):
            return None
        return SECTIONS.get(word)

    def take_section(self) -> None:
        word = self.take().lower()
        if f"{word} {self.now.text.lower()}" in SECTIONS:
            self.take()
        elif word == "semi" and self.now.text == "-":
            self.take()
            self.take()
