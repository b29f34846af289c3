"""Where a search's plans and pieces go. This one keeps only their text, for the length of the run."""

from collections.abc import Iterator
from typing import Any

from exactlex.exact import Exact
from exactlex.proof.scope import Scope
from exactlex.proof.spool import Extent, Spool
from exactlex.search.plan import Goal, Piece, Plan


class Journal(Spool):
    is_lasting = False

    def key(self, scope: Scope, goal: Goal, most: int | None, incumbent: Exact | None) -> str | None:
        """What identifies a search in a later run. What is stored under None is for this run alone."""
        return None

    def read_note(self, key: str | None) -> Any:
        return None

    def write_note(self, key: str | None, note: Any) -> None:
        """A later note under the same key replaces it."""

    def stored_plan(self, key: str | None) -> tuple[Plan, Extent] | None:
        return None

    def stored_pieces(self, key: str | None) -> Iterator[tuple[int, Piece, list[Extent]]]:
        return iter(())

    def store_plan(self, key: str | None, plan: Plan) -> Extent:
        return self.put(plan.scope.take_steps())

    def store_piece(self, key: str | None, number: int, piece: Piece) -> list[Extent]:
        return [self.put(part) for part in piece.parts]
