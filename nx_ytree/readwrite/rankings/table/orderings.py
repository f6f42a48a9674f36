"""Tables whose cells are items: in rows, in columns, in one cell, or as marks."""

import re
from collections.abc import Hashable, Sequence
from itertools import repeat, zip_longest

from nx_ytree._messages import listed
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.model.partial import tie_flags
from nx_ytree.readwrite.rankings.rules import BLANK, OVERVOTE
from nx_ytree.readwrite.rankings.table import bulk
from nx_ytree.readwrite.rankings.table.grid import Column, column_of
from nx_ytree.readwrite.rankings.table.header import MARKED_PLACE
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import (
    is_no_choice,
    is_no_value,
    is_overvote,
    is_write_in,
    split_list_cell,
)
from nx_ytree.readwrite.text.source import check_size

Mark = int | tuple[int, ...]  # An item's code, one of those of `rules`, or a tie.


class _Marks:
    """What each cell of some columns stands for."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column], *, are_votes: bool) -> None:
        self._sheet, self._columns, self._are_votes = sheet, columns, are_votes
        self._texts = set().union(*(column.texts for column in columns)) - {""}
        self._no_choices: list[str] = []

    def by_column(self, *, rows_first: bool) -> list[list[Mark]]:
        """The marks of each column's distinct cells. Items are coded in order of first mention."""
        first: dict[Hashable, tuple[int, int, int, str]] = {}
        for at, column in enumerate(self._columns):
            for name, row, text in zip(column.names, column.first_rows, column.texts, strict=True):
                mention = (row if rows_first else 0, at, row, text)
                if mention < first.setdefault(name, mention):
                    first[name] = mention
        lines = self._sheet.grid.lines
        marks = {
            name: self._mark(name, text, lines[row])
            for name, (*_, row, text) in sorted(first.items(), key=lambda pair: pair[1])
        }
        if self._no_choices:
            self._sheet.ballots.note(f"read {listed(self._no_choices)} as no choice.")
        return [list(map(marks.__getitem__, column.names)) for column in self._columns]

    def _mark(self, name: Hashable, text: str, line: int) -> Mark:
        sheet, options, ballots = self._sheet, self._sheet.options, self._sheet.ballots
        if not text or options.is_missing(text):
            return BLANK
        if sheet.is_literal or options.is_node(text):
            return ballots.code(name, line)
        if is_no_value(text) and not self._is_name(text):
            self._no_choices.append(text)
            return BLANK
        if is_overvote(text):
            return OVERVOTE
        if is_write_in(text) and options.nodes is None and options.unknown != "keep":
            return ballots.skip(name, line)
        separator, parts = self._several(text)
        if not parts:
            return ballots.code(name, line)
        codes = tuple(ballots.code(to_label(part), line) for part in parts)
        return codes if separator == "=" or options.overvotes == "tie" else OVERVOTE

    def _is_name(self, text: str) -> bool:
        """Whether a word such as NA completes the rankings, and is preferred to some item."""
        sheet = self._sheet
        if sheet.options.nodes is not None or is_no_choice(text) or not text.isalpha():
            return False
        rows = list(zip(*map(sheet.cells, self._columns), strict=True))
        return (
            len(self._texts) <= len(self._columns)
            and all(row.count(text) == 1 for row in rows)
            and any(any(row[row.index(text) + 1 :]) for row in rows)
        )

    def _several(self, text: str) -> tuple[str, list[str]]:
        """The choices in a cell such as "A|B" or "A = B"."""
        for separator in "=|;," if self._are_votes else "=":
            parts = list(map(normalise_text, text.split(separator)))
            if len(parts) > 1 and all(parts):
                is_known = all(p in self._texts or self._sheet.options.is_node(p) for p in parts)
                if (
                    is_known
                    or separator == "|"
                    or (
                        separator == "="
                        and not self._are_votes
                        and self._sheet.grid.delimiter == ">"
                    )
                ):
                    return separator, parts
        return "", []


def _add(sheet: Sheet, line: int, row: Sequence[Mark], count: int, label: Hashable) -> None:
    places = [mark if isinstance(mark, tuple) else (mark,) for mark in row]
    codes = [code for place in places for code in place]
    sheet.ballots.add(line, codes, tie_flags(places), count, label)


def read_rows(sheet: Sheet, columns: Sequence[Column], *, are_votes: bool = False) -> None:
    """One ranking a row, from columns that are in the order of their places."""
    ballots = sheet.ballots
    if are_votes:
        ballots.rules.expect_cast_votes()
    marks = _Marks(sheet, columns, are_votes=are_votes).by_column(rows_first=True)
    counts, labels = sheet.counts(), sheet.labels()
    has_ties = any(tuple in set(map(type, own)) for own in marks)
    if not has_ties and bulk.add_orderings(sheet, columns, marks, counts, labels):
        return
    rows = zip(*map(Column.spread, columns, marks), strict=True)
    for line, row, count, label in zip(
        sheet.grid.lines, rows, counts, labels or repeat(None), strict=False
    ):
        listed_places = len(row) - row.count(BLANK)
        if BLANK not in row[:listed_places]:
            row = row[:listed_places]
        if has_ties:
            _add(sheet, line, row, count, label)
        else:
            ballots.add(line, row, b"", count, label)


def read_columns(sheet: Sheet, columns: Sequence[Column], order: Sequence[Sequence[int]]) -> None:
    """One ranking a column. `order` has the rows of each place."""
    marks = _Marks(sheet, columns, are_votes=False).by_column(rows_first=False)
    for column, own in zip(columns, marks, strict=True):
        places: list[Mark] = []
        for rows in order:
            found = [own[column.codes[row]] for row in rows]
            codes = [c for mark in found for c in (mark if isinstance(mark, tuple) else [mark])]
            places.append(tuple(code for code in codes if code != BLANK) or BLANK)
        label = column.name if column.title and len(columns) > 1 else None
        _add(sheet, sheet.grid.lines[0], places, 1, label)


def unpacked_columns(sheet: Sheet, column: Column) -> list[Column]:
    """A column of lists, as one column a place."""
    separator = next((m for m in ">;|," if any(m in text for text in column.texts[:50])), "")
    lists = [split_list_cell(t) if separator in t or t[:1] == "[" else [t] for t in column.texts]
    lists = [items or [text] for items, text in zip(lists, column.texts, strict=True)]
    check_size(sheet.source.name, len(sheet.grid) * max(map(len, lists)), "cells")
    return [column_of(column.spread(place)) for place in zip_longest(*lists, fillvalue="")]


def marked_columns(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """Columns with a mark for each item and place, as one column a place."""
    places: dict[int, list[str]] = {}
    for column in columns:
        marked = MARKED_PLACE.fullmatch(column.title)
        assert marked is not None
        cells = places.setdefault(int(marked[2]), [""] * len(sheet.grid))
        is_marked = [re.match(r"[1-9xX]", text) is not None for text in column.texts]
        for row, mark in enumerate(column.spread(is_marked)):
            if mark:
                cells[row] += f"|{marked[1]}" if cells[row] else marked[1]
    return [column_of(places[place]) for place in sorted(places)]
