"""Checking one certificate on several cores, with the checker's own rules.

Every process follows the whole proof, so each knows the bounds in every case. But the arithmetic of a step
is done by one process only, and the others take that step's stated result on trust. The certificate is valid
only if all agree, so no step goes unchecked.
"""

import concurrent.futures
import io
from typing import Any

from exactlex import checker
from exactlex.errors import InputError
from exactlex.files import PathLike
from exactlex.processes import local_pool, stop_pool

_PASSED_OVER: list[Any] = []
_FARKAS = '["empty",['


class _Turns:
    """Deals the steps out. Strict turns would be unfair, since cheap and dear steps tend to alternate."""

    def __init__(self, share: int, shares: int) -> None:
        self.share, self.shares, self.count = share, shares, 0

    def is_mine(self) -> bool:
        self.count += 1
        return (self.count + self.count // 7) % self.shares == self.share


class _Reader(checker.Reader):
    """Does not even parse the Farkas duals of others. Their owner confirms where each one ends."""

    def __init__(self, file: io.BufferedReader, turns: _Turns) -> None:
        super().__init__(file)
        self.turns = turns

    def value(self) -> Any:
        self.peek()
        end = self.text.find("]]", self.at) + 2 if self.text.startswith(_FARKAS, self.at) else 0
        if end < 2:
            return super().value()
        start, self.at = self.at, end
        return checker.DECODER.decode(self.text[start:end]) if self.turns.is_mine() else ["empty", _PASSED_OVER]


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
