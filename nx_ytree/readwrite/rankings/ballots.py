"""Rankings in the form that the modules for file formats work with.

Every reader fills a `Ballots`, and every writer is given a `RankingsToWrite`. Both refer to items
by integer codes.
"""

import re
from array import array
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import eq, itemgetter
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import FormatError, UnknownNodeError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import tie_groups
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK, UNKNOWN, BallotRuleError, Rules
from nx_ytree.readwrite.text.labels import label_texts
from nx_ytree.readwrite.text.source import Source

# The error lists only a few unknown names, so reading stops once this many have been seen.
_MAX_UNKNOWN_NAMES = 1000
# For each option whose rule is "error", the rule that the error message suggests instead.
_SUGGESTED_RULES = {"skipped": "pass", "overvotes": "stop", "repeats": "first"}


class Ballots:
    """The rankings of a file, while it is being read.

    A reader gets an integer `code` for each name, and calls `add` for each ranking. The rankings
    are stored in compressed sparse row form, as in `CodedProfile`.

    Attributes
    ----------
    items : list
        The item that each code stands for.
    codes, starts : array
        Ranking r is ``codes[starts[r]:starts[r + 1]]``, best first.
    tied : bytearray
        For each entry of `codes`, 1 if it is tied with the entry before it.
    lines, counts, labels : sequence
        For each ranking, its line in the file, its number of voters and its label.
    attributes : dict
        For each column that the user keeps, its value for each ranking.
    description : str
        How the file was understood, in words, which ``nx-ytree check`` prints.
    declares_items : bool
        Whether the file lists all its items, so that any other name is an error.
    names_are_unique : bool
        Whether each name is written only once, so that none can be a misspelling of another.
    """

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options, self.rules = source, options, Rules(options)
        self.description = ""
        self.notes: list[Message] = []
        self.items: list[Hashable] = []
        self.declares_items = False
        self.names_are_unique = False
        self.codes, self.starts, self.tied = array("i"), array("q", [0]), bytearray()
        self.lines: list[int] | Sequence[int] = []
        self.counts: list[int] = []
        self.labels: list[Hashable] = []
        self.attributes: dict[str, tuple[Hashable, ...]] = {}
        self._code_of: dict[Hashable, int] = {}
        self._name_of: dict[Hashable, Hashable] = {}
        self._unknown: dict[Hashable, int | None] = {}

    def __len__(self) -> int:
        return len(self.counts)

    def note(self, *message: Part) -> None:
        """Record a warning, which is issued only if the whole file is read successfully."""
        self.notes.append(Message(*message))

    def code(self, name: Hashable, line: int | None) -> int:
        """Return the code of a name. A new name gets a new code, or UNKNOWN if it is skipped."""
        code = self._code_of.get(name)
        if code is None:
            code = self._code_of[name] = self._new_code(name, line)
        return code

    def declare(self, names: Iterable[Hashable], line: int | None) -> list[int]:
        """Declare all the items that the file may rank, and return their codes."""
        codes = [self.code(name, line) for name in names]
        self.declares_items = True
        return codes

    def skip(self, name: Hashable, line: int | None) -> int:
        """Record a name that is not an item, and return UNKNOWN."""
        self._unknown.setdefault(name, line)
        if len(self._unknown) >= _MAX_UNKNOWN_NAMES and self.options.unknown != "skip":
            self.check_names()
        return UNKNOWN

    def _new_code(self, name: Hashable, line: int | None) -> int:
        if self.declares_items or self.names_are_unique:
            if self.options.unknown == "skip":
                return self.skip(name, line)
            raise self.source.error(
                line,
                f"{shown(name)} is not among the items that the file lists.",
                did_you_mean(name, self._code_of),
            )
        item = name if self.options.nodes is None else self.options.nodes.find(name)
        if item is None:
            return self.skip(name, line)
        if self.options.nodes is not None and self._name_of.setdefault(item, name) != name:
            raise self.source.error(
                line,
                f"{shown(name)} and {shown(self._name_of[item])} name the same node. "
                "Use one spelling.",
            )
        self.items.append(item)
        return len(self.items) - 1

    def check_names(self) -> None:
        """Raise an error if any name is not an item, unless the user chose to skip such names."""
        if not self._unknown or self.options.unknown == "skip":
            return
        (first, line), *others = self._unknown.items()
        skip = Option("unknown", "skip")
        if self.options.nodes is None:
            raise self.source.error(
                line,
                f"{shown(first)} looks like a write-in. Pass ",
                skip,
                " to skip such choices, or ",
                Option("unknown", "keep"),
                " to count each such name as one item.",
            )
        nodes = self.options.nodes.nodes
        suggestion = did_you_mean(first, nodes) or f" Its nodes are {listed(nodes)}."
        rest = f" Also unknown: {listed([name for name, _ in others])}." if others else ""
        hint = Message(" To skip write-ins and other such names, use ", skip, ".")
        fault = (
            f"{self.source.at(line)}: {shown(first)} is not a node of the tree.{suggestion}{rest}"
        )
        raise UnknownNodeError(Message(fault, hint if self.items else self.options.nodes.advice))

    def add(
        self,
        line: int,
        marks: Sequence[int],
        tied: bytes = b"",
        count: int = 1,
        label: Hashable = None,
    ) -> None:
        """Add a ranking, after applying the rules for skipped places, overvotes and repeats.

        `marks` holds codes, best first, and may also hold BLANK, OVERVOTE and UNKNOWN. `tied` has a
        1 for each mark that is tied with the one before it, and may be empty if none is.
        """
        is_plain = min(marks, default=0) >= 0 and len(set(marks)) == len(marks)
        if not is_plain or (tied and not self.rules.keeps_ties):
            try:
                marks, tied = self.rules.apply(marks, tied, count)
            except BallotRuleError as violation:
                self.check_names()
                raise self._rule_error(line, violation) from None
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
        """Add a ranking from (rank or score, code) pairs. Equal numbers are a tie."""
        pairs = sorted(numbered, key=itemgetter(0), reverse=highest_first)
        if self.options.skipped != "pass" and not highest_first:
            pairs = _with_skipped_places(pairs)
        numbers = [number for number, _ in pairs]
        tied = b"\0" + bytes(map(eq, numbers, numbers[1:]))
        self.add(line, [code for _, code in pairs], tied if 1 in tied else b"", count, label)

    def line_of_item(self, code: int) -> int:
        """Return the line of the first ranking that contains an item."""
        return self.lines[bisect_right(self.starts, self.codes.index(code)) - 1]

    def all_notes(self) -> list[Message]:
        """Return the warnings to issue, including those about skipped names and ballot rules."""
        notes = list(self.notes)
        if self._unknown:
            why = "not in the tree" if self.options.nodes is not None else "write-ins"
            notes.append(Message(f"skipped {listed(self._unknown)} ({why})."))
        if irregular := self.rules.note():
            notes.append(irregular)
        return [Message(f"{self.source.name}: ", note) for note in notes]

    def _rule_error(self, line: int, violation: BallotRuleError) -> FormatError:
        fault = f"the ballot has {violation.fault}."
        if violation.option == "repeats":
            fault = f"the ranking repeats {shown(self.items[violation.code])}."
        hint = Option(violation.option, _SUGGESTED_RULES[violation.option])
        return self.source.error(line, f"{fault} If the file is right, pass ", hint, ".")


class Numbering:
    """Translates the numbers on PrefLib and BLT ballots to the codes of items.

    `codes` maps each number to a code, or lists the codes of the numbers 1, 2 and so on. `what` is
    the format's word for the items, such as "candidates". `known` caches the code of each text.
    """

    def __init__(self, source: Source, codes: Mapping[int, int] | Sequence[int], what: str) -> None:
        self._source, self._codes, self._what = source, codes, what
        self.known: dict[str, int] = {}

    def codes(self, line: int, texts: Sequence[str]) -> list[int]:
        """Return the codes for the numbers on one line. An unknown number raises an error."""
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


class RankingsToWrite(NamedTuple):
    """The input of every writer: rankings, with the text of each item and row label."""

    coded: CodedProfile[Hashable]
    names: list[str]  # The text of each item, indexed by its code.
    voters: list[str] | None  # The text of each row's label, or "" if it has none.
    layout: str
    file_name: str

    def rows(self) -> Iterator[Sequence[Sequence[int]]]:
        """Yield each ranking as a list of groups of tied codes, best first."""
        codes, tied = self.coded.codes, self.coded.tied
        for begin, end in pairwise(self.coded.starts):
            yield list(tie_groups(codes[begin:end], tied[begin:end]))

    @property
    def has_gaps(self) -> bool:
        """Whether any ranking leaves out an item."""
        return len(self.coded.codes) < len(self.coded) * len(self.names)


def prepare_for_writing(
    coded: CodedProfile[Hashable], layout: str, file_name: str
) -> RankingsToWrite:
    """Convert labels to text. Raise an error for rankings that no format could read back."""
    if not coded or not coded.items:
        raise FormatError("There are no rankings to write.")
    if max(coded.counts) >= 10**90:
        raise FormatError("A count of more than 90 digits cannot be written.")
    voters = None
    if coded.labels is not None:
        texts = label_texts(label for label in coded.labels if label is not None)
        if not texts:
            raise FormatError("Labels that are all None would not read back. Leave them out.")
        voters = [texts.get(label, "") for label in coded.labels]
    return RankingsToWrite(
        coded, list(label_texts(coded.items).values()), voters, layout, file_name
    )


def _with_skipped_places(pairs: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """Insert BLANK marks into sorted (rank, code) pairs wherever a rank was skipped.

    A jump after a tie, as in 1, 1, 3, is not a skip. At most two blanks are inserted in a gap,
    because no rule distinguishes longer gaps. They get negative ranks, so they tie with nothing.
    """
    places: list[tuple[float, int]] = []
    tie_size = 1
    for (previous, _), pair in pairwise([(0, BLANK), *pairs]):
        if pair[0] == previous:
            tie_size += 1
        else:
            gap = min(2, pair[0] - previous - tie_size)
            places += [(-blank, BLANK) for blank in (1, 2) if blank <= gap]
            tie_size = 1
        places.append(pair)
    return places
