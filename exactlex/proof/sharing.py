"""Checking one certificate on several cores, with the checker's own rules.

Every process follows the proof, so each knows the bounds in the cases that it enters. But the arithmetic of a step
is done by one process only, and the others take that step's stated result on trust. The certificate is valid
only if all agree, so no step goes unchecked.
"""

import concurrent.futures
import io
import re
from typing import Any

from exactlex import checker
from exactlex.errors import InputError
from exactlex.files import PathLike
from exactlex.processes import local_pool, stop_pool

SMALL_CASE = 48  # steps

_PASSED_OVER: list[Any] = []
_LINE = re.compile(r'\["(?:(split)|empty)",.*,\n')


class _Turns:
    """Deals the steps out. Strict turns would be unfair, since cheap and dear steps tend to alternate."""

    def __init__(self, share: int, shares: int) -> None:
        self.share, self.shares, self.count = share, shares, 0

    def is_mine(self) -> bool:
        self.count += 1
        return (self.count + self.count // 7) % self.shares == self.share


class _Reader(checker.Reader):
    """Deals out Farkas duals, and small cases made of splits and duals, without even parsing those of others.

    It finds their ends by their look. Their owner parses just that text, and so confirms it.
    """

    def __init__(self, file: io.BufferedReader, turns: _Turns) -> None:
        super().__init__(file)
        self.turns = turns
        self.case_end: int | None = None  # while inside a small case
        self.owns_case = False

    def value(self) -> Any:
        self.peek()
        if self.case_end is not None:
            return self._in_small_case(self.case_end)
        if self.text.startswith('["split",', self.at) and (case_end := self._end_of_small_case()):
            self.case_end, self.owns_case = case_end, self.turns.is_mine()
            return self._parse_to(self.text.index(",\n", self.at))
        if self.text.startswith('["empty",[', self.at) and (end := self.text.find("]]", self.at) + 2) > 1:
            return self._parse_to(end) if self.turns.is_mine() else self._pass_to(end)
        return super().value()

    def _end_of_small_case(self) -> int | None:
        at, depth = self.at, 0
        for _ in range(SMALL_CASE):
            if not (line := _LINE.match(self.text, at)):
                break
            at, depth = line.end(), depth + (1 if line[1] else -1)
            if depth == 0:
                return at - 2
        return None

    def _in_small_case(self, end: int) -> Any:
        step = self._parse_to(self.text.index(",\n", self.at)) if self.owns_case else self._pass_to(end)
        self.case_end = None if self.at == end else end
        return step

    def _parse_to(self, end: int) -> Any:
        start, self.at = self.at, end
        return checker.DECODER.decode(self.text[start:end])

    def _pass_to(self, end: int) -> Any:
        self.at = end
        return ["empty", _PASSED_OVER]


class _Proof(checker.Proof):
    def __init__(self, claim: checker.Claim, turns: _Turns) -> None:
        super().__init__(claim)
        self.turns = turns

    def empty(self, terms: Any) -> None:
        if terms is _PASSED_OVER:
            self.close()
        else:
            super().empty(terms)

    def combine(self, f: Any, sense: Any, value: Any, divisor: Any, terms: Any, rounds: bool = False) -> None:
        if self.turns.is_mine():
            super().combine(f, sense, value, divisor, terms, rounds)
        else:
            self.tighten(self.known(f), checker.SIGNS[sense], checker.number(value))

    def point(self, values: Any) -> None:
        if self.turns.is_mine():
            super().point(values)
        else:
            self.listed += 1
            self.close()


def check_share(path: PathLike, share: int, shares: int) -> tuple[str, str] | None:
    """None unless this share finds the certificate valid."""
    try:
        items = checker.read(path, lambda file: _Reader(file, _Turns(share, shares)))
        return checker.check(items, lambda claim: _Proof(claim, _Turns(share, shares)))
    except checker.Invalid:
        return None


def check_in_shares(path: PathLike, shares: int) -> tuple[str, str]:
    pool = local_pool(shares)
    try:
        futures = [pool.submit(check_share, path, share, shares) for share in range(shares)]
        agreed = all(future.result() for future in concurrent.futures.as_completed(futures))
        outcome = futures[0].result() if agreed else None
    except concurrent.futures.BrokenExecutor:
        raise InputError("a checking process died; is the machine out of memory?") from None
    finally:
        stop_pool(pool)
    # A refusal comes from the plain checker, so that it names the first step that fails.
    return outcome or checker.check(checker.read(path))
