"""Where the text of a proof waits until the claim is known and its pieces can be put in order."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Self

Extent = tuple[int, int]  # an offset and a length


class Spool:
    def __init__(self, file: IO[bytes], keeps_steps: bool = True) -> None:
        self.file, self.keeps_steps = file, keeps_steps

    @classmethod
    def temporary(cls, folder: Path | None, keeps_steps: bool = True) -> Self:
        return cls(tempfile.SpooledTemporaryFile(1 << 22, dir=None if folder is None else str(folder)), keeps_steps)

    def put(self, text: str) -> Extent:
        offset = self.file.seek(0, 2)
        return offset, self.file.write(text.encode()) if self.keeps_steps else 0

    def chunks(self, extents: Iterable[Extent]) -> Iterator[bytes]:
        for offset, length in extents:
            for start in range(offset, offset + length, 1 << 20):
                self.file.seek(start)
                yield self.file.read(min(1 << 20, offset + length - start))
