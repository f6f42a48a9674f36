"""The plan for reading a tree from a table, which says what every row and column is for."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any, Literal, NamedTuple

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import FormatError, YTreeError
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees.detection import split_path
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, names

Path = tuple[str, ...]

_INDEPENDENT = re.compile(r"(ind|indep|independent|no party|unaffiliated|non-?partisan)\.?", re.I)


class Doubt(NamedTuple):
    """Why a plan is not read until the user has chosen it."""

    reason: str
    option: str  # The option of `read_tree` that chooses the plan.
    effect: str = ""  # What choosing it means, as in "to split it".
    line: int | None = None
    error: type[YTreeError] = FormatError


@attrs.frozen(slots=False)
class Plan:
    """One way to read a sheet."""

    sheet: Sheet
    kind: Literal["edges", "parents", "levels"]
    # The two ends of an edge; a node and its parent; or the levels, from the broadest.
    columns: tuple[Column, ...]
    length: Column | None = None
    label: Column | None = None  # The names of the nodes, or the items below the levels.
    ids: Column | None = None  # The ids of the categories, if each row is a category.
    titles: Column | None = None  # Their names, if the paths are codes such as "2.1".
    separators: tuple[str | None, ...] = ()  # What splits the cells of each level.
    missing: tuple[str, ...] = ()  # The words that mean no category.
    doubt: Doubt | None = None

    def proposing(self, doubt: Doubt | None, **changes: Any) -> Plan:
        """Return a changed copy. An earlier doubt is kept, as one is asked about at a time."""
        return attrs.evolve(self, doubt=self.doubt or doubt, **changes)

    @property
    def unused(self) -> list[Column]:
        used = (*self.columns, self.length, self.label, self.ids, self.titles)
        has_header = self.sheet.header is not None
        return [
            column
            for column in self.sheet.columns
            if column not in used
            and (column.heading or (column.values and not (has_header and column.is_row_number)))
        ]

    @cached_property
    def level_cells(self) -> list[Path]:
        """Each row's cells of the levels, with merged cells filled in and independents apart."""
        rows: list[Path] = list(zip(*(column.cells for column in self.columns), strict=True))
        for at, cells in enumerate(rows):
            if at and not cells[0] and self.label is None:
                blanks = next((depth for depth, cell in enumerate(cells) if cell), 0)
                rows[at] = rows[at - 1][:blanks] + cells[blanks:]
        for depth, at in self.independents:
            assert self.label is not None
            own_party = f"{rows[at][depth]} ({self.label.cells[at]})"
            rows[at] = (*rows[at][:depth], own_party, *rows[at][depth + 1 :])
        return rows

    @cached_property
    def independents(self) -> list[tuple[int, int]]:
        """The level and row of each cell that says that a candidate has no party."""
        return [
            (depth, at)
            for depth, column in enumerate(self.columns)
            if self.label and "party" in heading_key(column.heading)
            for at, cell in enumerate(column.cells)
            if _INDEPENDENT.fullmatch(cell)
        ]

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
        """Return the options of `read_tree` that declare this plan in full."""
        reference = self.sheet.reference
        columns = list(map(reference, self.columns))
        options: dict[str, object] = {"format": self.kind, "header": self.sheet.header is not None}
        if self.kind != "levels":
            named = {"weight": self.length, "label": self.label}
            return options | {"columns": columns} | {k: reference(v) for k, v in named.items() if v}
        is_list = self.sheet.table.delimiter == "\n"  # Its lines are not divided into cells.
        return options | {
            "format": "paths" if is_list else "groups" if self.label else "levels",
            "levels": columns,
            "label": reference(self.label) if self.label else "",
            "separator": next(filter(None, self.separators), ""),
            "missing": list(self.missing) if self.missing[1:] else "".join(self.missing),
        }

    def describe_columns(self) -> str:
        """Return what the columns that are used hold, in words that follow "Read as"."""
        columns = list(map(_called, self.columns))
        if self.kind == "edges":
            parts = [f"an edge in each row, between {columns[0]} and {columns[1]}"]
        elif self.kind == "parents":
            parts = [f"a node in each row, in {columns[0]}, with its parent in {columns[1]}"]
        else:
            subject = "an item" if self.label else "a path"
            parts = [f"{subject} in each row, with categories in {' > '.join(columns)}"]
        label_role = "items" if self.kind == "levels" else "names"
        roles = {
            "names": self.titles,
            label_role: self.label,
            "lengths": self.length,
            "ids": self.ids,
        }
        parts += [f"{role} in {_called(column)}" for role, column in roles.items() if column]
        parts += [f"split at {shown(mark)}" for mark in dict.fromkeys(self.separators) if mark]
        if self.missing:
            parts.append(f"no category where it says {listed(self.missing, ' or ')}")
        return "; ".join(parts)

    def describe(self) -> str:
        """Return the whole plan in plain words."""
        sheet, unit, parts = self.sheet, self.sheet.table.source.unit, [self.describe_columns()]
        if sheet.title:
            parts.append(f"a title up to {unit} {sheet.title[-1].line}")
        if unit != "entry":  # The keys of JSON records are not a row.
            parts.append(f"headings on {unit} {sheet.header.line}" if sheet.header else "no header")
        if self.unused:
            parts.append(f"not used: {listed(names(self.unused))}")
        return "; ".join(parts)


def _called(column: Column) -> str:
    return shown(column.heading) if column.heading else column.name
