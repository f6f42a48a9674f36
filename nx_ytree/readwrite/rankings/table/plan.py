"""A `Plan` says how to read a table, so completely that nothing is left to guess."""

from collections.abc import Collection, Hashable, Sequence
from enum import IntEnum
from typing import Literal, NamedTuple, Self

import attrs

from nx_ytree._remedies import Option
from nx_ytree.readwrite.rankings.table.grid import Column

# The options that settle doubts. One with no value stands for any value.
ORDERINGS, RANKS = Option("layout", "orderings"), Option("layout", "ranks")
SCORES, LONG = Option("layout", "scores"), Option("layout", "long")
BEST, COLUMNS, ITEM = Option("best"), Option("columns"), Option("item")
TRANSPOSE = Option("transpose", True)


class Evidence(IntEnum):
    """What points to a plan's columns, from the weakest sign to the strongest."""

    CONTENT = 0  # Nothing but their cells.
    FAMILY = 1  # Related headings, such as V1 and V2.
    SHAPE = 2  # The table runs down its columns: each row is about one item or one place.
    HEADINGS = 3  # Headings that announce places or a survey's question.
    TREE = 4  # Each row starts with a different node of the user's tree.


class Fit(IntEnum):
    """How well the cells bear a plan out. This counts for more than its evidence."""

    NONE = 0  # The plan is followed if the user insists on it, but is never suggested.
    POOR = 1
    GOOD = 2


class Doubt(NamedTuple):
    """A concern about a plan, which any one of the options `settled_by` removes."""

    reason: str
    settled_by: Collection[Option] = ()
    line: int | None = None


@attrs.frozen
class Plan:
    """One way to read a table.

    Attributes
    ----------
    shape : {"rows", "columns", "long"}
        Whether a ranking is a row, a column, or the rows that have the same `voter`.
    cells : {"items", "packed", "marks", "ranks", "scores"}
        What the cells of `values` hold. A packed cell is a whole list, and a mark puts one item in
        one place.
    values : sequence of Column
        The columns that hold the rankings. Places are in order, best first.
    doubts, warnings : sequence of Doubt
        Until it is settled, a doubt keeps the plan from being followed. A warning is only reported.
    item, place : Column, optional
        The column that gives the item, or the place, that each row is about.
    voter : sequence of Column
        The columns that name the rankings.
    names : sequence
        The item of each column of `values`, if each column is about one.
    is_cast_votes : bool
        Whether the rules for cast vote records apply.
    remedy : sequence of Option
        Options that are part of this reading, such as ``missing=0``, and that the user must pass.
    """

    shape: Literal["rows", "columns", "long"]
    cells: Literal["items", "packed", "marks", "ranks", "scores"]
    values: Sequence[Column]
    evidence: Evidence
    fit: Fit = Fit.GOOD
    doubts: Sequence[Doubt] = ()
    warnings: Sequence[Doubt] = ()
    item: Column | None = None
    place: Column | None = None
    voter: Sequence[Column] = ()
    count: Column | None = None
    names: Sequence[Hashable] = ()
    separator: str = ""
    is_cast_votes: bool = False
    remedy: Sequence[Option] = ()

    @property
    def is_numeric(self) -> bool:
        return self.cells in ("ranks", "scores")

    @property
    def layout(self) -> str:
        """The value of ``layout=`` that asks for this plan."""
        if self.cells == "ranks" and self.shape == "long":
            return "long"
        return self.cells if self.is_numeric else "orderings"

    @property
    def used(self) -> set[Column | None]:
        return {*self.values, *self.voter, self.item, self.place, self.count}

    def doubted(self, reason: str, *settled_by: Option, line: int | None = None) -> Self:
        return attrs.evolve(self, doubts=[*self.doubts, Doubt(reason, settled_by, line)])

    def warned(self, reason: str, *settled_by: Option) -> Self:
        return attrs.evolve(self, warnings=[*self.warnings, Doubt(reason, settled_by)])

    def at_most(self, fit: Fit) -> Self:
        return attrs.evolve(self, fit=min(self.fit, fit))

    def summary(self, best: str | None) -> str:
        """Say in a phrase what the table holds. `best` is the user's option."""
        what = {
            "items": "orderings, best first",
            "packed": "orderings, best first, each in one cell",
            "marks": "a mark for each item and place",
            "ranks": f"ranks, {best or 'lowest'} first",
            "scores": f"scores, {best or 'highest'} first",
        }[self.cells]
        if self.shape == "rows":
            return f"{what}, one ranking per row"
        if self.voter:
            return f"{what}, in a long table"
        return f"{what}, {'one ranking per column' if len(self.values) > 1 else 'as a single list'}"
