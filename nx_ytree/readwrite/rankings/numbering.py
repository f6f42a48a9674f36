"""The numbers by which PrefLib and BLT ballots refer to the items."""

import re
from collections.abc import Mapping, Sequence

from nx_ytree._messages import shown
from nx_ytree.readwrite.text.source import Source


class Numbering:
    """`codes` maps each number to its item's code, or lists the codes of 1, 2 and so on."""

    def __init__(self, source: Source, codes: Mapping[int, int] | Sequence[int], what: str) -> None:
        self._source, self._codes, self._what = source, codes, what
        self.known: dict[str, int] = {}

    def codes(self, line: int, texts: Sequence[str]) -> list[int]:
        try:
            return list(map(self.known.__getitem__, texts))
        except KeyError:
            for text in texts:
                if text not in self.known:
                    self.known[text] = self._code(line, text.strip())
            return list(map(self.known.__getitem__, texts))

    def _code(self, line: int, text: str) -> int:
        codes = self._codes
        number = int(text) if re.fullmatch("[0-9]{1,100}", text) else -1
        if isinstance(codes, Mapping):
            if number in codes:
                return codes[number]
        elif 1 <= number <= len(codes):
            return codes[number - 1]
        raise self._source.error(
            line,
            f"{shown(text)} is not the number of one of the {len(codes):,} {self._what} that the "
            "header declares.",
        )
