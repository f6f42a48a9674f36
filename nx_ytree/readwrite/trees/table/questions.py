"""Complete a plan whose levels are known, one question at a time.

Each question yields the plan with its answer or, if the table leaves it open, a plan with a `Doubt`
for each possible answer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import name_key, to_label
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import RANK_PREFIX, separator_of, split_path
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS, TreeOptions
from nx_ytree.readwrite.trees.table.plan import Doubt, Path, Plan
from nx_ytree.readwrite.trees.table.sheet import Column, names


def completed(plan: Plan, options: TreeOptions) -> list[Plan]:
    plans = [plan]
    for question in (_lengths, _separators, _missing_words, _items, _category_ids, _slips):
        plans = [answer for plan in plans for answer in question(plan, options)]
    return plans


def nesting(broad: Column, narrow: Column, exactly: bool = False) -> float:
    """Return the share of the narrow column's values that each lie in one broad category.

    Unless `exactly`, values such as "Other" are left out, as they turn up in many categories.
    """
    homes = Counter(value for value, _ in set(zip(narrow.cells, broad.cells, strict=True)))
    counts = [count for value, count in homes.items() if exactly or not words.is_catch_all(value)]
    return counts.count(1) / len(counts) if counts else 1


def is_measure(column: Column, levels: Sequence[Column]) -> bool:
    """Return whether a column has decimals, or numbers after levels that tell the rows apart."""
    if not column.is_numeric or column.has_decimals:
        return column.has_decimals
    if column.index < min(level.index for level in levels) or words.is_id(column.name):
        return False
    return len(set(zip(*(level.cells for level in levels), strict=True))) == len(column.cells)


def _lengths(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """Would a column of lengths be lost?"""
    lengths = [] if options.levels else plan.sheet.headed(words.is_length)
    if lengths:
        reason = (
            f"a table of groups has no lengths, so {shown(lengths[0].name)} would be lost. To keep "
            "it, write an edge list with the headings source, target and weight."
        )
        plan = plan.proposing(Doubt(reason, "levels", "to leave it out", plan.sheet.header_line))
    yield plan


def _separators(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """What splits the cells of each level?"""
    if options.separator is not None:
        yield plan.proposing(None, separators=(options.separator,) * len(plan.columns))
        return
    found = [
        separator_of(column.cells, options.format == "paths" or words.is_path(column.heading))
        for column in plan.columns
    ]
    mark, is_certain = found[0]
    if mark is None or is_certain or found[1:]:
        yield plan.proposing(None, separators=tuple(mark if sure else None for mark, sure in found))
        return
    cells = zip(plan.sheet.rows, plan.columns[0].cells, strict=True)
    line, cell = next((row.line, cell) for row, cell in cells if mark in cell)
    reason = f"{shown(cell)} may be a path of categories, or one name."
    for answer, effect in (mark, "to split it"), ("", "to keep it whole"):
        yield plan.proposing(Doubt(reason, "separator", effect, line), separators=(answer,))


def _missing_words(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """Is a word such as NA the name of a category?"""
    lines: dict[str, int] = {}
    for column, mark in zip(plan.columns, plan.separators, strict=True):
        for cell in dict.fromkeys(column.cells):
            for title in split_path(cell, mark):
                if title not in lines and _may_be_missing(title, mark, options):
                    lines[title] = plan.sheet.rows[column.cells.index(cell)].line
    if options.missing is not None or not lines:
        yield plan.proposing(None, missing=tuple(lines))
        return
    reason = f"{listed(lines, ' and ')} may mean that there is no group, or be the name of one."
    for answer, effect in (tuple(lines), "if it means none"), ((), "if it is a name"):
        yield plan.proposing(Doubt(reason, "missing", effect, min(lines.values())), missing=answer)


def _may_be_missing(title: str, mark: str | None, options: TreeOptions) -> bool:
    if options.missing is not None:
        return title in options.missing
    return words.is_no_group(title) and not (mark and title == ".")  # As in "./src", from `find`.


def _items(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """Which column holds the items, if any does?"""
    sheet, label = plan.sheet, options.label
    if label is not None:
        has_row_names = sheet.header is not None and not sheet.columns[0].heading
        item = sheet.named(label, "label") if label or has_row_names else None
        yield plan.proposing(None, label=item)
    elif len(found := [plan.label] if plan.label else _item_columns(plan)) < 2:
        yield plan.proposing(None, label=found[0] if found else None)
    else:
        reason = f"cannot tell which of {listed(names(found))} holds the items."
        for column in found:
            yield plan.proposing(Doubt(reason, "label", "", sheet.header_line), label=column)


def _item_columns(plan: Plan) -> list[Column]:
    """Return the columns with the best claim to the items: by heading, or else by their cells."""
    sheet, levels = plan.sheet, [column.index for column in plan.columns]
    known = words.level_columns(sheet.header) if sheet.header else {}
    others = [column for column in sheet.others(*plan.columns) if column.index not in known]
    fitting = [
        column
        for column in others
        if not words.is_remark(column.heading) and not column.blanks
        if all(nesting(level, column, exactly=True) == 1 for level in plan.columns)
        if not is_measure(column, plan.columns)
    ]
    if not sheet.header:
        keys = [column for column in fitting if column.is_key]
        keys = [column for column in keys if not column.is_numeric or column.index < min(levels)]
        return sorted(keys, key=lambda column: column.is_numeric)[:1]
    for found in (
        [column for column in others if words.is_item(column.heading)],
        [column for column in others if heading_key(column.heading) in ("name", "title")],
    ):
        if found:
            return _with_names(found) or found[:1]
    found = [column for column in fitting if column.heading] or fitting
    texts, ids = _with_names(found), [c for c in found if words.is_id(c.heading) and c.is_text]
    # Text after the levels may describe the items that an id before them names.
    last_place = max(levels) + (not _is_lineage(plan))
    if ids and texts and ids[0].index < min(levels) and texts[0].index > last_place:
        return [ids[0], *texts]
    return texts or found[:1]


def _with_names(columns: list[Column]) -> list[Column]:
    return [c for c in columns if not words.is_id(c.heading) and not c.is_numeric]


def _is_lineage(plan: Plan) -> bool:
    first = plan.columns[0]
    return words.is_taxonomic(first.heading) or any(map(RANK_PREFIX.match, first.values))


def _category_ids(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """If every category has a row of its own, are the "items" only their ids or names?"""
    column = plan.label
    if options.label or not column:
        yield plan
        return
    paths = set(plan.paths)
    parents = {path[:-1] for path in paths if path[1:]}
    is_distinct = len(paths) == len(plan.paths) and bool(parents)
    # Features that are classified to different depths can look like a list of categories.
    is_list = is_distinct and parents <= paths and not words.is_item(column.heading)
    is_list = is_list and not _is_lineage(plan)
    has_ids = words.is_id(column.heading) and (column.heading or _has_codes(column))
    if is_list and not has_ids and plan.separators == (".",) and _has_codes(plan.columns[0]):
        yield plan.proposing(None, label=None, titles=column)
    elif (is_distinct and plan.sheet.header and column.is_row_number) or (
        is_list and has_ids and words.is_plain_id(column.heading)
    ):
        yield plan.proposing(None, label=None, ids=column)
    elif not (is_list and has_ids):
        yield plan
    else:
        reason = f"{shown(column.name)} may hold items, or the ids of the categories."
        line = plan.sheet.header_line
        yield plan.proposing(Doubt(reason, "label", "for items", line))
        yield plan.proposing(Doubt(reason, "label", "for ids", line), label=None)


def _has_codes(column: Column) -> bool:
    return all(any(map(str.isdecimal, cell)) for cell in column.cells)


def _slips(plan: Plan, options: TreeOptions) -> Iterator[Plan]:
    """Is there something odd, which is read only if the user has named the format?"""
    if options.format in LEVEL_FORMATS:
        yield plan
    elif plan.doubt is None and (doubt := _shared_name(plan)):
        node, parent = (plan.label, *plan.columns) if plan.label else plan.columns[::-1]
        assert node is not None
        yield Plan(
            plan.sheet, "parents", (node, parent), doubt=doubt._replace(effect="if they are")
        )
        yield plan.proposing(doubt._replace(effect="if not"))
    elif plan.doubt is None and (
        doubt := _ungrouped(plan, options) or _total(plan) or _misspelling(plan)
    ):
        yield plan.proposing(doubt)
    else:
        yield plan


def _shared_name(plan: Plan) -> Doubt | None:
    columns = [*plan.columns, *filter(None, [plan.label])]
    if len(columns) == 2 and not any(plan.separators):
        groups, items = columns
        for row, item, group in zip(plan.sheet.rows, items.cells, groups.cells, strict=True):
            if item in groups.values and item != group:
                reason = (
                    f"{shown(to_label(item))} is both an item and a group, which may be one node."
                )
                return Doubt(reason, "format", line=row.line)
    return None


def _ungrouped(plan: Plan, options: TreeOptions) -> Doubt | None:
    if plan.label and options.missing is None and () in plan.paths:
        at = plan.paths.index(())
        reason = f"{shown(to_label(plan.label.cells[at]))} has no group."
        return Doubt(reason, "format", "to attach it to the root", plan.sheet.rows[at].line)
    return None


def _total(plan: Plan) -> Doubt | None:
    last = plan.paths[-1]
    if not plan.label and len(last) == 1 and heading_key(last[0]) in ("total", "grandtotal"):
        reason = f"{shown(last[0])} may be a row of totals. If so, remove it."
        return Doubt(reason, "format", "if it is a category", plan.sheet.rows[-1].line)
    return None


def _misspelling(plan: Plan) -> Doubt | None:
    spellings: dict[tuple[Path, str], str] = {}
    for path in dict.fromkeys(plan.paths):
        for depth, title in enumerate(path if plan.label else path[:-1]):
            if (other := spellings.setdefault((path[:depth], name_key(title)), title)) != title:
                reason = f"{shown(title)} and {shown(other)} look like one group, spelt two ways."
                line = plan.sheet.rows[plan.paths.index(path)].line
                return Doubt(reason, "format", "to keep them apart", line)
    return None
