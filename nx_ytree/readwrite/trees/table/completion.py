"""Complete the chosen plan, one question at a time. A question that is open raises a `Doubt`."""

from __future__ import annotations

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import name_key, to_label
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import heading_key
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.lengths import check_lengths_are_clear
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS
from nx_ytree.readwrite.trees.separators import RANK_PREFIX, separator_of, split_path
from nx_ytree.readwrite.trees.table.plan import Path, Plan
from nx_ytree.readwrite.trees.table.sheet import Column, names

_TITLES = ("name", "fullname", "displayname", "scientificname", "label")  # The likeliest first.


def completed(plan: Plan) -> Plan:
    sheet, options = plan.sheet, plan.sheet.options
    if plan.doubt:
        raise plan.doubt
    if plan.kind != "levels":
        plan = attrs.evolve(plan, length=_length(plan))
        return attrs.evolve(plan, label=_node_names(plan)) if plan.kind == "parents" else plan
    check_size(sheet.source.name, len(plan.columns), "levels of groups")
    options.refuse(sheet.source, "groups without lengths", "weight", "columns")
    if sheet.lengths and not options.levels:
        reason = (
            f"a table of groups has no lengths, so {shown(sheet.lengths[0].name)} would be lost. "
            "To keep it, write an edge list with the headings source, target and weight."
        )
        raise plan.ask(reason, "levels", (plan.options()["levels"], "to leave it out"))
    plan = attrs.evolve(plan, separators=_separators(plan))
    plan = attrs.evolve(plan, missing=_missing_words(plan), label=_items(plan))
    if plan.label and not options.label:
        plan = _with_category_ids(plan, plan.label)
    if options.format not in LEVEL_FORMATS:
        _check_shared_names(plan)
        _check_for_slips(plan)
    return plan


def _length(plan: Plan) -> Column | None:
    """Which column holds the lengths of the edges, if any does?"""
    sheet, usual, spare = plan.sheet, plan.sheet.lengths, plan.sheet.spare(*plan.columns)
    has_known_ends = plan.kind == "parents" or sheet.options.columns or sheet.ends
    numeric = [
        column
        for column in (spare if plan.is_edge_list and not usual else ())
        if heading_key(column.heading) != "id" and any(map(is_number, column.values))
    ]
    is_third = spare and (not sheet.header or spare == numeric[:1])
    if is_third and not (usual or has_known_ends or words.is_similarity(spare[0].heading)):
        return spare[0]  # The third column of a plain edge list.
    if len(usual) != 1:
        fields = names(usual), names(numeric)
        check_lengths_are_clear(sheet.source, sheet.header_line, *fields, sheet.options)
    return usual[0] if usual else None


def _node_names(plan: Plan) -> Column | None:
    """Which column names the nodes of a list of parents, if they are given by their ids?"""
    sheet, label = plan.sheet, plan.sheet.options.label
    if label is not None:  # As for other formats, "id" keeps the ids as the names.
        keeps_ids = not label or (label == "id" and not sheet.headed("id".__eq__))
        return None if keeps_ids else sheet.named(label, "label")
    spare = [c for c in sheet.spare(*plan.columns, plan.length) if not words.is_parent(c.heading)]
    if not sheet.header:
        return spare[0] if sheet.width == 3 and spare and not spare[0].is_numeric else None
    if plan.is_edge_list or not words.is_id(plan.columns[0].heading):
        return None
    for found in (
        *([column for column in spare if heading_key(column.heading) == key] for key in _TITLES),
        [column for column in spare if words.is_title(column.heading)],
    ):
        if found:
            return found[0] if len(found) == 1 else None
    is_only = len(spare) == 1 and not words.is_id(heading := spare[0].heading)
    return spare[0] if is_only and (words.is_item(heading) or words.level_of(heading)) else None


def _separators(plan: Plan) -> tuple[str | None, ...]:
    """What splits the cells of each level?"""
    options = plan.sheet.options
    if options.separator is not None:
        return (options.separator,) * len(plan.columns)
    found = [
        separator_of(column.cells, options.format == "paths" or words.is_path(column.heading))
        for column in plan.columns
    ]
    mark, is_certain = found[0]
    if mark is None or is_certain or found[1:]:
        return tuple(mark if is_certain else None for mark, is_certain in found)
    cells = zip(plan.sheet.rows, plan.columns[0].cells, strict=True)
    line, cell = next((row.line, cell) for row, cell in cells if mark in cell)
    reason = f"{shown(cell)} may be a path of categories, or one name."
    raise plan.ask(reason, "separator", (mark, "to split it"), ("", "to keep it whole"), line=line)


def _missing_words(plan: Plan) -> tuple[str, ...]:
    """Is a word such as NA the name of a category?"""
    given, lines = plan.sheet.options.missing, dict[str, int]()
    for column, mark in zip(plan.columns, plan.separators, strict=True):
        for cell in dict.fromkeys(column.cells):
            for title in split_path(cell, mark):
                is_folder = mark and title == "."  # As in "./src", from `find`.
                is_missing = (
                    words.is_no_group(title) and not is_folder if given is None else title in given
                )
                if is_missing and title not in lines:
                    lines[title] = plan.sheet.rows[column.cells.index(cell)].line
    if given is not None or not lines:
        return tuple(lines)
    reason = f"{listed(lines, ' and ')} may mean that there is no group, or be the name of one."
    as_missing = list(lines) if len(lines) > 1 else "".join(lines), "if it means none"
    raise plan.ask(reason, "missing", as_missing, ("", "if it is a name"), line=min(lines.values()))


def _items(plan: Plan) -> Column | None:
    """Which column holds the items, if any does?"""
    sheet, label = plan.sheet, plan.sheet.options.label
    if label is not None:
        has_row_names = sheet.header is not None and not sheet.columns[0].heading
        return sheet.named(label, "label") if label or has_row_names else None
    found = [plan.label] if plan.label else _item_columns(plan)
    if len(found) > 1:
        reason = f"cannot tell which of {listed(names(found))} holds the items."
        raise plan.ask(reason, "label", *((column.reference, "") for column in found))
    return found[0] if found else None


def _item_columns(plan: Plan) -> list[Column]:
    """Return the columns with the best claim to the items: by heading, or else by their cells."""
    sheet, levels = plan.sheet, [column.index for column in plan.columns]
    others = sheet.others(*plan.columns, *sheet.levels)
    for found in (
        [column for column in others if words.is_item(column.heading)],
        [column for column in others if heading_key(column.heading) in ("name", "title")],
    ):
        if found:
            return _with_names(found) or found[:1]
    fitting = [
        column
        for column in others
        if not column.blanks and not column.is_measure(plan.columns)
        if all(column.nesting(level, exactly=True) == 1 for level in plan.columns)
        if not (sheet.is_row_number(column) and plan.columns[0].blanks)
    ]
    if not sheet.header:
        keys = [c for c in fitting if c.is_key and (not c.is_numeric or c.index < min(levels))]
        return sorted(keys, key=lambda column: column.is_numeric)[:1]
    found = [column for column in fitting if column.heading] or fitting
    texts, ids = _with_names(found), [c for c in found if words.is_id(c.heading) and c.is_text]
    # Text after the levels may describe the items that an id before them names.
    last_place = max(levels) + (not _is_lineage(plan))
    if ids and texts and ids[0].index < min(levels) and texts[0].index > last_place:
        return [ids[0], *texts]
    return texts or found[:1]


def _with_category_ids(plan: Plan, column: Column) -> Plan:
    """If every category has a row of its own, are the "items" only their ids or names?"""
    paths = set(plan.paths)
    parents = {path[:-1] for path in paths if path[1:]}
    if len(paths) < len(plan.paths) or not parents:
        return plan
    if plan.sheet.is_row_number(column):
        return attrs.evolve(plan, label=None, ids=column)
    # Features that are classified to different depths can look like a list of categories.
    if not parents <= paths or words.is_item(column.heading) or _is_lineage(plan):
        return plan
    if not (words.is_id(column.heading) and (column.heading or _has_codes(column))):
        has_titles = plan.separators == (".",) and _has_codes(plan.columns[0])
        return attrs.evolve(plan, label=None, titles=column) if has_titles else plan
    if words.is_plain_id(column.heading):
        return attrs.evolve(plan, label=None, ids=column)
    reason = f"{shown(column.name)} may hold items, or the ids of the categories."
    raise plan.ask(reason, "label", (column.reference, "for items"), ("", "for ids"))


def _check_shared_names(plan: Plan) -> None:
    """If a name is in both of two columns, are they rather nodes and their parents?"""
    columns = [*plan.columns, *filter(None, [plan.label])]
    if len(columns) != 2 or any(plan.separators):
        return
    groups, items = columns
    for row, item, group in zip(plan.sheet.rows, items.cells, groups.cells, strict=True):
        if item in groups.values and item != group:
            reason = f"{shown(to_label(item))} is both an item and a group, which may be one node."
            doubt = _slip(plan, row.line, reason, "if not")
            as_parents = Plan(plan.sheet, "parents", (items, groups)).options()
            raise Doubt(doubt.error, [Answer(as_parents, "if they are"), *doubt.answers])


def _check_for_slips(plan: Plan) -> None:
    """Is an item without a group, is the last row a total, or is a group spelt in two ways?"""
    rows, paths = plan.sheet.rows, plan.paths
    if plan.label and plan.sheet.options.missing is None and () in paths:
        reason = f"{shown(to_label(plan.label.cells[paths.index(())]))} has no group."
        raise _slip(plan, rows[paths.index(())].line, reason, "to attach it to the root")
    if not plan.label and list(map(heading_key, paths[-1])) in (["total"], ["grandtotal"]):
        reason = f"{shown(paths[-1][0])} may be a row of totals. If so, remove it."
        raise _slip(plan, rows[-1].line, reason, "if it is a category")
    spellings: dict[tuple[Path, str], str] = {}
    for path in dict.fromkeys(paths):
        for depth, title in enumerate(path if plan.label else path[:-1]):
            if (other := spellings.setdefault((path[:depth], name_key(title)), title)) != title:
                reason = f"{shown(title)} and {shown(other)} look like one group, spelt two ways."
                raise _slip(plan, rows[paths.index(path)].line, reason, "to keep them apart")


def _slip(plan: Plan, line: int, reason: str, effect: str) -> Doubt:
    """Return a doubt about something odd, which is read once the user has named the format."""
    format = "paths" if not plan.options() else "groups" if plan.label else "levels"
    return plan.ask(reason, "format", (format, effect), line=line)


def _with_names(columns: list[Column]) -> list[Column]:
    return [c for c in columns if not words.is_id(c.heading) and not c.is_numeric]


def _is_lineage(plan: Plan) -> bool:
    first = plan.columns[0]
    return words.is_taxonomic(first.heading) or any(map(RANK_PREFIX.match, first.values))


def _has_codes(column: Column) -> bool:
    return all(any(map(str.isdecimal, cell)) for cell in column.cells)
