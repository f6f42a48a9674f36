"""The recognisers for tables in which each row has a path of categories, in one cell or several."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter

import attrs

from nx_ytree._messages import shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import first_lines
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS
from nx_ytree.readwrite.trees.separators import separator_of
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, is_staircase

# The share of a level's values that must each lie in one broader category: for levels whose
# headings give their order, and for a column that could be another level.
_MIN_NESTING, _MIN_NESTING_IF_UNKNOWN = 0.5, 0.8
_place = attrgetter("index")


def named(sheet: Sheet) -> Iterator[Plan]:
    """The user named the levels, or said that they follow the item, from the broadest."""
    options = sheet.options
    if options.levels:
        yield _plan(sheet, [sheet.named(name, "levels") for name in options.levels])
    elif options.format == "groups" and not _headed_levels(sheet):
        levels = sheet.spare(_label(sheet))
        item = levels.pop(0) if levels and options.label is None else None
        yield _plan(sheet, _without_measures(levels), item)


def headed(sheet: Sheet) -> Iterator[Plan]:
    """Headings such as "department" and "category" name the levels. One may name a path too."""
    known, options = _headed_levels(sheet), sheet.options
    if not known or (sheet.width == 1 and not options.format and not sheet.columns[0].separator):
        return
    first = next(iter(known))
    if options.format not in LEVEL_FORMATS:
        has_lengths = options.weight or (sheet.width == 3 and sheet.columns[2] in sheet.lengths)
        if has_lengths and not words.is_group(first.heading):
            return  # As in "species, clade, length", which are edges.
        parents = sheet.headed(words.is_parent)
        is_end = first in parents or first is sheet.headed(bool)[0]
        if parents and is_end and len(sheet.levels) == 1 and not options.separator:
            return  # As in "category, parent".
    others = sheet.others(_label(sheet), *known)
    paths = [column for column in others if words.is_path(column.heading) and column.separator]
    # A path that spells out a level says all that the levels do.
    is_spelt = any(all(map(str.__contains__, p.cells, c.cells)) for p in paths for c in known)
    # A level's heading may head the items instead, as in "party, group" or "species, lineage".
    is_alone = sum(level.family == known[first].family for level in known.values()) == 1
    has_item = options.label or any(c.is_key and c.is_text for c in others if c not in paths)
    has_levels = any(c.is_grouping for c in known) or (paths and known[first].family == "rank")
    is_item = is_alone and first.is_key and not (has_item or words.is_group(first.heading))
    if item := first if is_item and has_levels and not is_spelt else None:
        del known[item]
    yield from (_plan(sheet, [column], item) for column in paths)
    if known and not is_spelt:
        yield attrs.evolve(_in_headed_order(sheet, known, others), label=item)


def paths(sheet: Sheet) -> Iterator[Plan]:
    """A column holds paths such as "Food > Tea"."""
    free, mark = sheet.others(_label(sheet)), sheet.options.separator
    if mark:
        found = [column for column in free if any(mark in cell for cell in column.values)]
        # The mark may also occur in numbers and in web addresses.
        found = [column for column in found if "://" not in column.cells[0]] or found
        found = [column for column in found if not column.is_numeric] or found
    elif sheet.options.format not in LEVEL_FORMATS and (_has_links(sheet) or _is_prose(sheet)):
        found = []  # A node's name or a word only looks like a path.
    else:
        found = [column for column in free if column.separator]
    return (_plan(sheet, [column]) for column in found)


def nested(sheet: Sheet) -> Iterator[Plan]:
    """With no headings to go by, the levels are the columns of text that repeat or stop early."""
    free, options = sheet.others(_label(sheet)), sheet.options
    is_split = (options.separator or "").strip() == sheet.table.delimiter
    if options.format in ("levels", "paths") or is_split or is_staircase(sheet.rows):
        yield _plan(sheet, _without_measures(sheet.spare(_label(sheet))))
    elif not options.separator and not _has_groups(sheet):
        return
    elif not sheet.header and not sheet.columns[0].is_key and sheet.width > 2:
        levels = _without_measures(free)
        if not any(column.has_decimals for column in levels):
            yield _plan(sheet, levels)
    else:
        yield _in_nested_order(sheet, [column for column in free if column.is_text])


def possible_paths(sheet: Sheet) -> Iterator[Plan]:
    """A column may hold paths such as "shop.garden". The user will be asked to confirm that."""
    for column in [] if _has_links(sheet) else sheet.others(_label(sheet)):
        mark, is_certain = separator_of(column.cells)
        # In ids such as "ISO:12", the first part is only a prefix.
        tops = (cell.rpartition(mark)[0] for cell in column.values) if mark else ()
        if mark and not is_certain and any(top in column.values or mark in top for top in tops):
            reason = f"the column {shown(column.name)} may hold paths of categories."
            plan = _plan(sheet, [column])
            if sheet.options.separator is None:
                yield attrs.evolve(plan, doubt=plan.ask(reason, "separator", (mark, "if it does")))


def last_answers(sheet: Sheet) -> list[Answer]:
    """Return the ways to read rows that do not link up, if nothing in them shows which is right."""
    if _has_links(sheet):
        return []
    if sheet.table.delimiter in " >" and separator_of(first_lines(sheet.source.text))[0]:
        return [Answer({"format": "paths"}, "if each line is a path")]
    effects = {"groups": "if each row starts with an item", "levels": "if each row is a path"}
    return [
        Answer({"format": format, "header": header}, effect)
        for header in ([True, False] if sheet.is_header_guessed else [sheet.header is not None])
        for format, effect in effects.items()
    ]


def not_connected(sheet: Sheet, hint: str, *answers: Answer) -> Doubt:
    fault = f"{sheet.source.at(sheet.header_line)}: this is not a tree: it is not connected."
    return Doubt(NotATreeError(f"{fault} {hint}"), [*answers, *last_answers(sheet)], is_fault=True)


def _in_headed_order(
    sheet: Sheet, known: Mapping[Column, words.Level], others: Sequence[Column]
) -> Plan:
    """Put the levels in the order of their headings, and doubt that if the cells disagree."""
    with_names = {level[:3] for level in known.values() if not level.is_code}
    levels = [c for c in known if not known[c].is_code or known[c][:3] not in with_names]
    levels.sort(key=known.__getitem__)
    for broad, narrow in pairwise(levels):
        if known[broad].family != known[narrow].family:
            down, up = narrow.nesting(broad), broad.nesting(narrow)
            if down < _MIN_NESTING or up == 1 > down:
                return _unsure(sheet, _unnested(broad, narrow), _from_broadest(levels), levels)
    for column in others:
        if column.heading and _fits_among(column, levels):
            reason = f"the column {shown(column.name)} may be another level."
            return _unsure(sheet, reason, _from_broadest([*levels, column]), levels)
    return _plan(sheet, levels)


def _in_nested_order(sheet: Sheet, texts: Sequence[Column]) -> Plan:
    """Put the columns that repeat in the order in which they nest, or doubt that they do."""
    keys = [column for column in texts if column.is_key]
    levels = _from_broadest(column for column in texts if not column.is_key)
    for broad, narrow in pairwise(levels):
        if narrow.nesting(broad) < 1:
            fewer = [column for column in levels if column is not max(broad, narrow, key=_place)]
            return _unsure(
                sheet, _unnested(broad, narrow), levels, sorted(levels, key=_place), fewer
            )
    plan = _plan(sheet, levels)
    if not sheet.header and sheet.width == 2:
        return attrs.evolve(
            plan, doubt=not_connected(sheet, "The rows may be items and their groups.")
        )
    if not levels or (keys[1:] and not sheet.options.label and not sheet.headed(words.names_items)):
        # The items may be first or last, or there may be none.
        return _unsure(
            sheet, "it is not clear which columns are levels.", texts, texts[1:], texts[:0:-1]
        )
    return plan


def _plan(sheet: Sheet, levels: Iterable[Column], item: Column | None = None) -> Plan:
    return Plan(sheet, "levels", tuple(levels), item)


def _without_measures(columns: list[Column]) -> list[Column]:
    while columns[1:] and columns[-1].is_measure(columns[:-1]):
        columns = columns[:-1]
    return columns


def _unsure(sheet: Sheet, reason: str, *orders: Sequence[Column]) -> Plan:
    """Return a plan in doubt about which of the `orders` holds its levels."""
    plan, reason = _plan(sheet, orders[0]), f"{reason} Name the levels, from the broadest."
    choices = (([c.reference for c in levels], "") for levels in orders if levels)
    return attrs.evolve(plan, doubt=plan.ask(reason, "levels", *choices))


def _label(sheet: Sheet) -> Column | None:
    return sheet.find(sheet.options.label) if sheet.options.label else None


def _headed_levels(sheet: Sheet) -> dict[Column, words.Level]:
    return {c: sheet.levels[c] for c in sheet.others(_label(sheet)) if c in sheet.levels}


def _has_links(sheet: Sheet) -> bool:
    """Return whether a name in the first column is in the second of another row, as edges are."""
    at = sheet.is_row_number(sheet.columns[0]) and sheet.width > 1
    first = sheet.columns[at].values
    return any(row.get(at + 1) in first and row.get(at + 1) != row.get(at) for row in sheet.rows)


def _is_prose(sheet: Sheet) -> bool:
    """Return whether the cells are only the words of lines of different lengths."""
    return sheet.table.delimiter == " " and any(column.blanks for column in sheet.columns)


def _has_groups(sheet: Sheet) -> bool:
    """Return whether names repeat in a column, in a table that is neither edges nor prose."""
    if sheet.width < 2 or _has_links(sheet) or _is_prose(sheet):
        return False
    if not sheet.header and sheet.width == 3 and any(map(is_number, sheet.columns[2].values)):
        return False
    return any(column.is_grouping for column in sheet.columns)


def _fits_among(column: Column, levels: Iterable[Column]) -> bool:
    """Return whether a column nests with the levels, and is not one of them under other names."""
    if not column.is_grouping or len(column.values) < 2 or words.names_items(column.heading):
        return False
    return all(
        max(column.nesting(level), level.nesting(column)) >= _MIN_NESTING_IF_UNKNOWN
        and not column.nesting(level, exactly=True) == level.nesting(column, exactly=True) == 1
        for level in levels
    )


def _from_broadest(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: (column.blanks, len(column.values)))


def _unnested(broad: Column, narrow: Column) -> str:
    return f"the values of {shown(narrow.name)} are not nested within those of {shown(broad.name)}."
