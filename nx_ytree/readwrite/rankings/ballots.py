"""The rankings of a file while it is being read. The reader of every format fills a `Ballots`."""

from array import array
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from operator import itemgetter

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import UnknownNodeError
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK, FAULTS, UNKNOWN, Mark, Rules
from nx_ytree.readwrite.text.source import Source

# The error lists only a few unknown names, so reading stops once this many have been seen.
_MAX_UNKNOWN_NAMES = 1000
# For each option whose rule is "error", the rule that the error message suggests instead.
_SUGGESTED_RULES = {"skipped": "pass", "overvotes": "stop", "repeats": "first"}


class Ballots:
    """A reader gets an integer `code` for each name, and calls `add` for each ranking.

    Attributes
    ----------
    items : list
        The item that each code stands for.
    codes, starts : array
        Ranking r is ``codes[starts[r]:starts[r + 1]]``, best first, as in `CodedProfile`.
    tied : bytearray
        For each entry of `codes`, 1 if it is tied with the entry before it.
    lines, counts, labels : sequence
        For each ranking, its line in the file, its number of voters and its label.
    attributes : dict
        For each column that the user keeps, its value for each ranking.
    skipped_names : dict
        The names that are not items, each with its first line.
    description : str
        How the file was understood, in words, which ``nx-ytree check`` prints.
    declares_items : bool
        Whether the file lists all its items, so that any other name is an error.
    names_are_unique : bool
        Whether each name is written only once, so that none can be a misspelling of another.
    """

    def __init__(self, source: Source, options: ReadOptions, description: str = "") -> None:
        self.source, self.options, self.rules = source, options, Rules(options)
        self.description = description
        self.notes: list[Message] = []
        self.items: list[Hashable] = []
        self.declares_items = False
        self.names_are_unique = False
        self.codes, self.starts, self.tied = array("i"), array("q", [0]), bytearray()
        self.lines: list[int] | Sequence[int] = []
        self.counts: list[int] = []
        self.labels: list[Hashable] = []
        self.attributes: dict[str, tuple[Hashable, ...]] = {}
        self.skipped_names: dict[Hashable, int | None] = {}
        self._code_of: dict[Hashable, int] = {}
        self._name_of: dict[Hashable, Hashable] = {}
        self._item_codes: set[int] = set()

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
        self.skipped_names.setdefault(name, line)
        if len(self.skipped_names) >= _MAX_UNKNOWN_NAMES and self.options.unknown != "skip":
            self.check_names()
        return UNKNOWN

    def _new_code(self, name: Hashable, line: int | None) -> int:
        if self.declares_items:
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
        self._item_codes.add(len(self.items))
        self.items.append(item)
        return len(self.items) - 1

    def check_names(self) -> None:
        """Raise an error if any name is not an item, unless the user chose to skip such names."""
        if not self.skipped_names or self.options.unknown == "skip":
            return
        (first, line), *others = self.skipped_names.items()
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

    def add(self, line: int, marks: Sequence[Mark], count: int = 1, label: Hashable = None) -> None:
        """Add a ranking, which has a mark for each place, best first."""
        if len(self._item_codes.intersection(marks)) == len(marks):  # Most ballots need no rule.
            self.codes.extend(marks)  # type: ignore[arg-type]
            self.tied += bytes(len(marks))
        else:
            kept, faults = self.rules.apply(marks)
            for option, mark in faults.items():
                self._record_fault(line, option, mark, count)
            self.codes.extend(kept)
            self.tied.extend(kept.values())
        self.starts.append(len(self.codes))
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
        finds_gaps = self.options.skipped != "pass" and not highest_first
        is_plain = len(dict(pairs)) == len(pairs) and not finds_gaps
        marks = [code for _, code in pairs] if is_plain else _marks(pairs, finds_gaps)
        self.add(line, marks, count, label)

    def _record_fault(self, line: int, option: str, mark: int, count: int) -> None:
        """Count the voters of an irregular ballot, or raise an error if that is the rule."""
        self.rules.voters[option] += count
        if self.rules.rule[option] == "error":
            self.check_names()
            fault = f"the ballot has {FAULTS[option]}."
            if option == "repeats":
                fault = f"the ranking repeats {shown(self.items[mark])}."
            hint = Option(option, _SUGGESTED_RULES[option])
            raise self.source.error(line, f"{fault} If the file is right, pass ", hint, ".")


def _marks(pairs: list[tuple[float, int]], finds_gaps: bool) -> Sequence[Mark]:
    """Group sorted (rank, code) pairs into ties. With `finds_gaps`, a skipped rank is a BLANK.

    A jump after a tie, as in 1, 1, 3, is not a skip. A longer gap becomes just two blanks, because
    the rules treat all such gaps alike.
    """
    marks: list[Mark] = []
    expected: float = 1
    for rank, group in groupby(pairs, itemgetter(0)):
        if finds_gaps:
            marks += [BLANK for gap in (1, 2) if rank - expected >= gap]
        tie = [code for _, code in group]
        marks.append(tuple(tie) if len(tie) > 1 else tie[0])
        expected = rank + len(tie)
    return marks
