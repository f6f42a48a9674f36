"""The plan for reading a tree from a table, which says what every row and column is for."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Literal

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.separators import split_path
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, names

Path = tuple[str, ...]

_INDEPENDENT = re.compile(r"(ind|indep|independent|no party|unaffiliated|non-?partisan)\.?", re.I)


@attrs.frozen(slots=False)
class Plan:
    """One way to read a sheet. A recogniser gives the kind and the columns, and any doubt."""

    sheet: Sheet
    kind: Literal["edges", "parents", "levels", "numbers"]
    # The two ends of an edge; a node and its parent; or the levels, from the broadest.
    columns: tuple[Column, ...]
    label: Column | None = None  # The names of the nodes, or the items below the levels.
    length: Column | None = None
    ids: Column | None = None  # The ids of the categories, if each row is a category.
    titles: Column | None = None  # Their names, if the paths are codes such as "2.1".
    separators: tuple[str | None, ...] = ()  # What splits the cells of each level.
    missing: tuple[str, ...] = ()  # The words that mean no category.
    doubt: Doubt | None = None  # Why it is not read until the user has chosen.

    @property
    def is_edge_list(self) -> bool:
        """Whether each row is an edge, as under "child" and "parent", where a child may recur."""
        return self.kind == "edges" or set(self.columns) == set(self.sheet.ends)

    @property
    def unused(self) -> list[Column]:
        used = (*self.columns, self.length, self.label, self.ids, self.titles)
        others = (column for column in self.sheet.columns if column not in used)
        return [c for c in others if c.heading or (c.values and not self.sheet.is_row_number(c))]

    @cached_property
    def independents(self) -> list[tuple[int, int]]:
        """The level and row of each cell that says that a candidate has no party."""
        return [
            (depth, at)
            for depth, column in enumerate(self.columns)
            if self.kind == "levels" and self.label and "party" in heading_key(column.heading)
            for at, cell in enumerate(column.cells)
            if _INDEPENDENT.fullmatch(cell)
        ]

    @cached_property
    def level_cells(self) -> list[Path]:
        """Each row's cells of the levels, with merged cells filled in and independents apart."""
        rows: list[Path] = list(zip(*(column.cells for column in self.columns), strict=True))
        if self.label is None:
            for at, cells in enumerate(rows):
                if at and not cells[0]:
                    blanks = next((depth for depth, cell in enumerate(cells) if cell), 0)
                    rows[at] = rows[at - 1][:blanks] + cells[blanks:]
        else:
            for depth, at in self.independents:
                own_party = f"{rows[at][depth]} ({self.label.cells[at]})"
                rows[at] = (*rows[at][:depth], own_party, *rows[at][depth + 1 :])
        return rows

    @cached_property
    def paths(self) -> list[Path]:
        """Each row's categories, from the broadest."""
        paths = {
            cells: tuple(
                title
                for cell, mark in zip(cells, self.separators, strict=True)
                for title in split_path(cell, mark)
                if title not in self.missing
            )
            for cells in set(self.level_cells)
        }
        return [paths[cells] for cells in self.level_cells]

    def options(self) -> dict[str, object]:
        """Return the options of `read_tree` that declare this plan, the most telling first."""
        if self.sheet.table.delimiter == "\n":
            return {}  # A list of paths has no columns to choose from.
        columns = [column.reference for column in self.columns]
        options: dict[str, object] = {"format": self.kind, "columns": columns}
        if self.kind == "levels":
            options = {"levels": columns}
        label = {"label": self.label.reference} if self.label else {}
        return options | label | {"header": self.sheet.header is not None}

    def answer(self) -> Answer:
        """Return the answer that chooses this plan over others."""
        return Answer(self.options(), f"for {self.describe_columns()}")

    def ask(
        self, reason: str, option: str, *choices: tuple[object, str], line: int | None = None
    ) -> Doubt:
        """Return a doubt about this plan. Each choice is a value for `option`, and its effect."""
        rest = {name: value for name, value in self.options().items() if name != option}
        answers = [Answer({option: value} | rest, effect) for value, effect in choices]
        return Doubt(self.sheet.source.error(line or self.sheet.header_line, reason), answers)

    def describe_columns(self) -> str:
        """Return what the columns that are used hold, in words that follow "Read as"."""
        columns = list(map(_called, self.columns))
        if self.kind == "edges":
            parts = [f"an edge in each row, between {columns[0]} and {columns[1]}"]
        elif self.kind == "parents":
            parts = [f"a node in each row, in {columns[0]}, with its parent in {columns[1]}"]
        else:
            # Until the plan is complete, it is not known whether there are items.
            subject = f"{'an item' if self.label else 'a path'} in each row, with "
            parts = [f"{subject if self.separators else ''}categories in {' > '.join(columns)}"]
        label = "items" if self.kind == "levels" else "names"
        roles = {"names": self.titles, label: self.label, "lengths": self.length, "ids": self.ids}
        parts += [f"{role} in {_called(column)}" for role, column in roles.items() if column]
        parts += [f"split at {shown(mark)}" for mark in dict.fromkeys(self.separators) if mark]
        if self.missing:
            parts.append(f"no category where it says {listed(self.missing, ' or ')}")
        return "; ".join(parts)

    def describe(self) -> str:
        """Return the whole plan in plain words."""
        sheet, unit, parts = self.sheet, self.sheet.source.unit, [self.describe_columns()]
        if sheet.title:
            parts.append(f"a title up to {unit} {sheet.title[-1].line}")
        if unit != "entry":  # The keys of JSON records are not a row.
            parts.append(f"headings on {unit} {sheet.header.line}" if sheet.header else "no header")
        if self.unused:
            parts.append(f"not used: {listed(names(self.unused))}")
        return "; ".join(parts)


def _called(column: Column) -> str:
    return shown(column.heading) if column.heading else column.name
