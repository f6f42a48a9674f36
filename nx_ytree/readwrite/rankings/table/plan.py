"""A `Plan` says how to read a table, so completely that nothing is left to guess."""

from collections.abc import Collection, Hashable, Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

import attrs

from nx_ytree._remedies import Option
from nx_ytree.readwrite.rankings.table.grid import Column


class Evidence(IntEnum):
    """How strongly a table supports a plan."""

    NONE = 0  # The plan is followed if the user asks for it, but is never suggested.
    WEAK = 1  # It is possible.
    CONTENT = 2  # The cells look like rankings.
    FAMILY = 3  # So do the cells under a family of related headings.
    SHAPE = 4  # The table runs down its columns: each row is about one item or one place.
    HEADINGS = 5  # Headings announce places or a survey's question, and the cells agree.
    TREE = 6  # Each row starts with a different node of the user's tree.


class Doubt(NamedTuple):
    """A reason not to follow a plan, unless the user passes one of the options `settled_by`.

    An option with no value stands for any value.
    """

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
    item, place : Column, optional
        The column that gives the item, or the place, that each row is about.
    voter : sequence of Column
        The columns that name the rankings. Without `is_labelled`, they only tell them apart.
    names : sequence
        The item of each column of `values`, if each column is about one.
    is_cast_votes : bool
        Whether the rules for cast vote records apply.
    remedy : sequence of Option
        Options that are part of this reading, such as ``missing=0``, and that the user must pass.
    warning : str
        What to tell a user who did not say which number is best.
    promise : Evidence
        The evidence of the headings and the shape alone. It breaks a tie between plans that the
        cells do not bear out, but that the user insists on.
    """

    shape: Literal["rows", "columns", "long"]
    cells: Literal["items", "packed", "marks", "ranks", "scores"]
    values: Sequence[Column]
    evidence: Evidence
    doubts: Sequence[Doubt] = ()
    item: Column | None = None
    place: Column | None = None
    voter: Sequence[Column] = ()
    is_labelled: bool = True
    count: Column | None = None
    names: Sequence[Hashable] = ()
    separator: str = ""
    is_cast_votes: bool = False
    remedy: Sequence[Option] = ()
    warning: str = ""
    promise: Evidence = attrs.Factory(lambda plan: plan.evidence, takes_self=True)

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

    def doubted(self, reason: str, *settled_by: Option, line: int | None = None) -> "Plan":
        """Return the plan with one more doubt."""
        return attrs.evolve(self, doubts=[*self.doubts, Doubt(reason, settled_by, line)])

    def at_most(self, evidence: Evidence) -> "Plan":
        return attrs.evolve(self, evidence=min(self.evidence, evidence))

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
