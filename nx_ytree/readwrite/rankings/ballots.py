"""The ballots of a file, gathered as codes, with what is to be said about them.

The numbers by which PrefLib and BLT ballots refer to the items.
"""

import re
from array import array
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise
from operator import eq, itemgetter

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import FormatError, UnknownNodeError
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK, UNKNOWN, Refused, Rules
from nx_ytree.readwrite.text.source import Source

_MOST_UNKNOWN = 1000  # The error names a few, and need not wait for a million.
_WAYS_OUT = {"skipped": "pass", "overvotes": "stop", "repeats": "first"}


class Ballots:
    """Every format's reader fills one: it asks for the `code` of each name, and adds rows."""

    def __init__(self, source: Source, asked: ReadOptions) -> None:
        self.source, self.asked, self.rules = source, asked, Rules(asked)
        self.reading = ""  # How the file was understood, in words.
        self.notes: list[Message] = []
        self.items: list[Hashable] = []
        self.declares_items = False
        self.names_are_unique = False  # Each is written once, so none can be a misspelling.
        self.codes, self.starts, self.tied = array("i"), array("q", [0]), bytearray()
        self.lines: list[int] | Sequence[int] = []
        self.counts: list[int] = []
        self.labels: list[Hashable] = []
        self._code_of: dict[Hashable, int] = {}
        self._name_of: dict[Hashable, Hashable] = {}
        self._unknown: dict[Hashable, int | None] = {}

    def __len__(self) -> int:
        return len(self.counts)

    def note(self, *message: Part) -> None:
        self.notes.append(Message(*message))

    def code(self, name: Hashable, line: int | None) -> int:
        """The code of an item, which is new if this line is the first to name it."""
        code = self._code_of.get(name)
        if code is None:
            code = self._code_of[name] = self._new_code(name, line)
        return code

    def declare(self, names: Iterable[Hashable], line: int | None) -> list[int]:
        """The codes of all the items that a file may rank."""
        codes = [self.code(name, line) for name in names]
        self.declares_items = True
        return codes

    def skip(self, name: Hashable, line: int | None) -> int:
        """Note a name that is no item."""
        self._unknown.setdefault(name, line)
        if len(self._unknown) >= _MOST_UNKNOWN and self.asked.unknown != "skip":
            self.check_names()
        return UNKNOWN

    def _new_code(self, name: Hashable, line: int | None) -> int:
        if self.declares_items or self.names_are_unique:
            if self.asked.unknown == "skip":
                return self.skip(name, line)
            raise self.source.error(
                line,
                f"{shown(name)} is not among the items that the file lists.",
                did_you_mean(name, self._code_of),
            )
        item = name if self.asked.nodes is None else self.asked.nodes.find(name)
        if item is None:
            return self.skip(name, line)
        if self.asked.nodes is not None and self._name_of.setdefault(item, name) != name:
            raise self.source.error(
                line,
                f"{shown(name)} and {shown(self._name_of[item])} name the same node. "
                "Use one spelling.",
            )
        self.items.append(item)
        return len(self.items) - 1

    def check_names(self) -> None:
        """Refuse the names that are no items, unless they were to be skipped."""
        if not self._unknown or self.asked.unknown == "skip":
            return
        (first, line), *others = self._unknown.items()
        skip = Option("unknown", "skip")
        if self.asked.nodes is None:
            raise self.source.error(
                line,
                f"{shown(first)} looks like a write-in. Pass ",
                skip,
                " to pass over such choices, or ",
                Option("unknown", "keep"),
                " to count each such name as one item.",
            )
        nodes = self.asked.nodes.nodes
        hint = did_you_mean(first, nodes) or f" Its nodes are {listed(nodes)}."
        rest = f" Also unknown: {listed([name for name, _ in others])}." if others else ""
        way_out = Message(" To pass over write-ins and other such names, use ", skip, ".")
        fault = f"{self.source.at(line)}: {shown(first)} is not a node of the tree.{hint}{rest}"
        raise UnknownNodeError(Message(fault, way_out if self.items else self.asked.nodes.advice))

    def add(
        self,
        line: int,
        marks: Sequence[int],
        tied: bytes = b"",
        count: int = 1,
        label: Hashable = None,
    ) -> None:
        """Add a row. `marks` are codes, best first, among which may be those of `rules`."""
        is_plain = min(marks, default=0) >= 0 and len(set(marks)) == len(marks)
        if not is_plain or (tied and not self.rules.keeps_ties):
            try:
                marks, tied = self.rules.apply(marks, tied, count)
            except Refused as refusal:
                self.check_names()
                raise self._refusal(line, refusal) from None
        self.codes.extend(marks)
        self.starts.append(len(self.codes))
        self.tied += tied or bytes(len(marks))
        self.lines.append(line)  # type: ignore[union-attr]
        self.counts.append(count)
        self.labels.append(label)

    def add_numbered(
        self,
        line: int,
        numbered: Iterable[tuple[float, int]],
        count: int = 1,
        label: Hashable = None,
        *,
        highest_first: bool = False,
    ) -> None:
        """Add a row from pairs of a number and a code. Equal numbers are a tie."""
        pairs = sorted(numbered, key=itemgetter(0), reverse=highest_first)
        if self.asked.skipped != "pass" and not highest_first:
            pairs = _with_skipped_places(pairs)
        numbers = [number for number, _ in pairs]
        tied = b"\0" + bytes(map(eq, numbers, numbers[1:]))
        self.add(line, [code for _, code in pairs], tied if 1 in tied else b"", count, label)

    def line_of_item(self, code: int) -> int:
        """The line of the first ballot that has an item."""
        return self.lines[bisect_right(self.starts, self.codes.index(code)) - 1]

    def all_notes(self) -> list[Message]:
        notes = list(self.notes)
        if self._unknown:
            why = "not in the tree" if self.asked.nodes is not None else "write-ins"
            notes.append(Message(f"passed over {listed(self._unknown)}, as {why}."))
        if irregular := self.rules.note():
            notes.append(irregular)
        return [Message(f"{self.source.name}: ", note) for note in notes]

    def _refusal(self, line: int, refusal: Refused) -> FormatError:
        fault = f"the ballot has {refusal.fault}."
        if refusal.option == "repeats":
            fault = f"the ranking repeats {shown(self.items[refusal.code])}."
        way_out = Option(refusal.option, _WAYS_OUT[refusal.option])
        return self.source.error(line, f"{fault} If the file is right, pass ", way_out, ".")


def _with_skipped_places(pairs: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """Ranks in order, with a blank or two wherever they jump further than a tie explains."""
    places: list[tuple[float, int]] = []
    width = 1
    for (previous, _), pair in pairwise([(0, BLANK), *pairs]):
        if pair[0] == previous:
            width += 1
        else:
            gap = min(2, pair[0] - previous - width)
            places += [(-at, BLANK) for at in (1, 2) if at <= gap]
            width = 1
        places.append(pair)
    return places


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
