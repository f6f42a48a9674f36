"""Finds the columns that hold the rankings, among a survey's other questions."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.header import MARKED_PLACE
from nx_ytree.readwrite.rankings.table.numbers import is_strict, may_be_ranks, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import is_no_choice, is_overvote, split_list_cell

_MAX_SUGGESTIONS = 12
_MAX_COLUMNS_SEARCHED = 200
_MIN_CELLS = 8  # Fewer numbers may look like ranks by chance.


class Block(NamedTuple):
    """Columns that belong together. Those of "places" and "names" are in order, best first.

    "places" are headed as such; "names" are other columns of items; "numbers" may be ranks, scores
    or numbered items; "packed" has a whole list in each cell; and "marks" has a 1 or a 0 for each
    item and place.
    """

    kind: Literal["places", "names", "numbers", "packed", "marks"]
    columns: list[Column]


def find_block(sheet: Sheet) -> Block:
    columns = sheet.chosen or sheet.rest
    is_listed = len(sheet.options.columns) == len(sheet.chosen) > 0
    if not sheet.grid.has_header or is_listed:
        headed = [b for b in _headed_blocks(sheet, columns) if len(b.columns) == len(columns)]
        return headed[0] if headed else _all_of(sheet, columns)
    headed = list(_headed_blocks(sheet, columns))
    taken = {column for block in headed for column in block.columns}
    others = [column for column in columns if column not in taken]
    blocks = [block for block in headed if _holds_rankings(sheet, block)]
    blocks += _unheaded_blocks(sheet, others, is_alone=not blocks)
    blocks = [block for block in blocks if _suits_layout(sheet, block)]
    if not blocks and (
        len(headed) > 1 or len(others) < 2 or not all(map(sheet.is_numbers, others[1:]))
    ):
        blocks = [block for block in headed if _suits_layout(sheet, block)]
    blocks = [b for b in blocks if any(map(sheet.filled, b.columns))] or blocks
    if len(blocks) > 1:
        raise _several(sheet, blocks)
    return blocks[0] if blocks else _all_of(sheet, columns)


def is_headed(sheet: Sheet) -> bool:
    """Whether some columns are headed as the places or the items of a ranking."""
    return any(_holds_rankings(sheet, block) for block in _headed_blocks(sheet, sheet.rest))


def _suits_layout(sheet: Sheet, block: Block) -> bool:
    if sheet.options.layout in ("ranks", "scores"):
        return block.kind == "numbers"
    return sheet.options.layout is None or block.kind != "numbers" or bool(_places(block.columns))


def _places(columns: Sequence[Column]) -> dict[int, known.Place]:
    found = known.places([column.title for column in columns])
    return found if len(found) == len(columns) else {}


def in_place_order(columns: Sequence[Column]) -> list[Column]:
    found = _places(columns)
    return [columns[at] for at in sorted(found, key=lambda at: found[at].number)] or list(columns)


def _headed_blocks(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Block]:
    """The blocks that their headings announce, and the columns of lists."""
    options = sheet.options
    free = dict.fromkeys(
        c for c in columns if sheet.is_literal or c.group or not options.is_node(c.title)
    )
    contests: dict[str, list[Column]] = {}
    for column in free:
        if MARKED_PLACE.fullmatch(column.title) and {"0", "1"}.issuperset(sheet.filled(column)):
            contests.setdefault(column.group, []).append(column)
    for marks in contests.values():
        if len(marks) > 3:
            yield Block("marks", marks)
            free = dict.fromkeys(c for c in free if c not in marks)
    for family in _sure_places(sheet, list(free)):
        place = known.place_of(family[0].title)
        has_marks = any(is_overvote(t) or is_no_choice(t) for c in family for t in c.texts[:50])
        is_names = any(map(sheet.is_text, family)) or has_marks or (place and place.is_ordinal)
        is_places = is_names and options.layout not in ("ranks", "scores")
        yield Block("places", in_place_order(family)) if is_places else Block("numbers", family)
        for column in family:
            del free[column]
    questions: dict[str, list[Column]] = {}
    for column in free:
        if column.group or column.title.endswith("]"):
            questions.setdefault(_question(column), []).append(column)
    for question, family in questions.items():
        is_shown_order = question.endswith("do#") or "Display Order" in family[0].title
        if question and not is_shown_order and (len(family) > 1 or sheet.is_literal):
            is_names = 2 * sum(map(sheet.is_text, family)) > len(family)
            yield Block("names", in_place_order(family)) if is_names else Block("numbers", family)
            for column in family:
                del free[column]
    for column in free:
        if is_packed(sheet, column) and not _shares_cells(sheet, column, columns):
            yield Block("packed", [column])


def _sure_places(sheet: Sheet, columns: Sequence[Column]) -> Iterator[list[Column]]:
    by_group: dict[str, list[Column]] = {}
    for column in columns:
        if not column.title.startswith(f"{known.RANK_OF} ["):
            by_group.setdefault(_question(column) if column.group else "", []).append(column)
    for members in by_group.values():
        for family in known.place_families([column.title for column in members]):
            first = next(iter(family.values()))
            is_only = len(family) > 1 or (first.is_ordinal and not first.family)
            if all(place.is_sure for place in family.values()) and is_only:
                found = [members[at] for at in family]
                if len({place.number for place in family.values()}) < len(family):
                    raise sheet.error(
                        f"the headings {listed([c.title for c in found])} repeat a place. Give "
                        "each question headings of its own."
                    )
                yield found


def _question(column: Column) -> str:
    """What the columns of one question share: a code such as Q1, or its words."""
    code = known.place_of(column.group) if " " not in column.group and "_" in column.group else None
    return code.family if code else column.group or known.question_of(column.title) or ""


def is_packed(sheet: Sheet, column: Column) -> bool:
    """Whether the cells are lists, rather than names or remarks with punctuation."""
    cells = [cell for cell in sheet.filled(column) if not sheet.options.is_node(cell)]
    lists = [items for items in map(split_list_cell, cells) if items]
    items = [item for row in lists for item in row if item]
    if sheet.is_literal or not lists or 3 * len(lists) < len(sheet.filled(column)):
        return False
    is_marked = all(cell.endswith((";", "]")) or " > " in cell for cell in cells)
    return is_marked or sheet.are_nodes(items) or 3 * len(set(items)) <= 2 * len(items)


def _shares_cells(sheet: Sheet, column: Column, columns: Sequence[Column]) -> bool:
    """Whether a column is one of several places, although its names have commas."""
    own = {
        cell for cell in sheet.filled(column) if len(split_list_cell(cell)) < 3 and cell[-1] != ";"
    }
    return any(other is not column and not own.isdisjoint(other.texts[:50]) for other in columns)


def _holds_rankings(sheet: Sheet, block: Block) -> bool:
    """Surveys also have grids of ratings, and lists of ticked boxes."""
    if block.kind == "numbers":
        is_told = sheet.options.layout == "scores" or sheet.is_literal
        return is_told or bool(_places(block.columns)) or _may_be_ranks(sheet, block.columns)
    if block.kind == "names":
        return _are_orderings(sheet, block.columns)
    if block.kind == "packed":
        cells = sheet.filled(block.columns[0])
        lists = list(map(split_list_cell, cells))
        is_complete = len(set(map(frozenset, lists))) == 1 and len(lists[0]) > 1
        return is_complete or any(">" in cell for cell in cells)
    return True


def _may_be_ranks(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Columns that are ticked with 1 are not."""
    rows = sheet.number_rows(columns)
    return may_be_ranks(rows, len(columns)) and any(max(row, default=0) > 1 for row in rows)


def _are_strict(sheet: Sheet, columns: Sequence[Column]) -> bool:
    return mostly([is_strict(row) for row in sheet.number_rows(columns) if row])


def _are_orderings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Whether columns draw on the same names, which no row repeats."""
    names = [set(sheet.filled(column)) for column in columns]
    is_shared = len(set().union(*names)) < sum(map(len, names))
    rows = sheet.word_rows(columns)
    return is_shared and mostly([len(set(row)) == len(row) for row in rows])


def _unheaded_blocks(sheet: Sheet, columns: Sequence[Column], *, is_alone: bool) -> list[Block]:
    """Blocks that only their content shows."""
    texts = [column for column in columns if not sheet.is_numbers(column)]
    blocks = [
        Block("names", in_place_order(family))
        for family in _families(texts)
        if _places(family) and _are_orderings(sheet, family)
    ]
    numeric = [column for column in columns if not sheet.is_text(column) and column.title]
    if len(numeric) < 2 or (is_alone and not blocks and _are_strict(sheet, numeric)):
        return blocks
    families = [family for family in _families(numeric) if _may_be_ranks(sheet, family)]
    if sheet.options.layout == "scores":
        families = [f for f in _families(numeric) if item_names(sheet, f) != [c.name for c in f]]
    elif is_alone and _may_be_ranks(sheet, numeric) and sum(map(len, families)) < len(numeric):
        families = [family for family in families if _are_strict(sheet, family)]
    blocks += [Block("numbers", family) for family in families]
    taken = {column for family in families for column in family}
    others = [column for column in numeric if column not in taken]
    if sheet.options.layout == "scores" or (
        is_alone and not blocks and _may_be_ranks(sheet, others)
    ):
        return blocks
    runs = list(complete_runs(sheet, others))
    nodes = [column for column in others if sheet.options.is_node(column.title)]
    if not runs and sheet.options.layout is None and _may_be_ranks(sheet, nodes):
        runs = [nodes]
    return blocks + [Block("numbers", r) for r in runs if len(r) * len(sheet.grid) >= _MIN_CELLS]


def _families(columns: Sequence[Column]) -> list[list[Column]]:
    """Columns whose headings share a question, or else count up."""
    questions: dict[str | None, list[Column]] = {}
    for column in columns:
        questions.setdefault(known.question_of(column.title), []).append(column)
    others = questions.pop(None, [])
    numbered = known.place_families([column.title for column in others])
    found = [*questions.values(), *([others[at] for at in family] for family in numbered)]
    return [family for family in found if len(family) > 1]


def complete_runs(sheet: Sheet, columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Three or more columns side by side that have each rank once, in every row that has any."""
    columns = columns[:_MAX_COLUMNS_SEARCHED]
    rows = list(zip(*(sheet.number_rows([column]) for column in columns), strict=True))[:200]
    start = 0
    while start < len(columns):
        sizes = set(range(3, len(columns) - start + 1))
        for row in rows:
            numbers = [cell[0] if cell else 0 for cell in row[start:]]
            tops = enumerate(accumulate(numbers, max), 1)
            sizes &= {n for n, top in tops if not top or (top == n and is_strict(numbers[:n]))}
            if not sizes:
                break
        if sizes and any(row[start] for row in rows):
            yield list(columns[start : start + max(sizes)])
            start += max(sizes) - 1
        start += 1


def _all_of(sheet: Sheet, columns: Sequence[Column]) -> Block:
    """With no block in sight: the numbers, unless there are columns of items."""
    texts = list(filter(sheet.is_text, columns))
    numeric = [c for c in columns if c not in texts or sheet.options.is_node(c.title)]
    if not sheet.grid.has_header:
        numeric = numeric if texts in ([], columns[:1]) else []
    elif len(sheet.options.columns) == len(sheet.chosen) > 0 and numeric:
        numeric = list(columns) if 2 * len(numeric) >= len(columns) else []
    filled = sum(map(sheet.is_numbers, numeric))
    are_items = len(texts) > 1 and (filled < 2 or _are_orderings(sheet, texts))
    is_told = sheet.options.layout in ("ranks", "scores") or sheet.options.best is not None
    if is_told or (filled and not are_items and sheet.options.layout is None):
        return Block("numbers", numeric or list(columns))
    family = known.places([column.title for column in columns])
    if len(family) > 1:
        return Block("names", in_place_order([columns[at] for at in family]))
    return Block("names", list(columns))


def item_names(sheet: Sheet, columns: Sequence[Column]) -> list[Hashable]:
    """The items that columns of numbers are headed with, less the question that they share."""
    titles = [column.title for column in columns]
    is_coded = all(column.group for column in columns)
    items = known.items_in(titles, loosely=is_coded and "_" in columns[0].group)
    question = known.question_of(titles[0]) or ""
    is_literal = question == f"{known.RANK_OF} ["
    if items is None or (all(map(sheet.options.is_node, titles)) and not is_literal):
        return [column.name for column in columns]
    # "Cola - Diet" and "Cola - Zero" are names.
    is_name = question.endswith(("- ", "\u2013 ", ": ")) and len(question.split()) < 3
    is_name = is_name and not is_coded and not known.is_question(question)
    if is_name and not sheet.are_nodes(items):
        return [column.name for column in columns]
    return list(map(to_label, items))


def _several(sheet: Sheet, blocks: Sequence[Block]) -> FormatError:
    blocks = sorted(blocks, key=lambda block: sheet.grid.columns.index(block.columns[0]))
    parts: list[Part] = []
    for block in blocks[:_MAX_SUGGESTIONS]:
        first, *others = block.columns
        more = f" and {len(others):,} more" if others else ""
        option = Option("columns", selection(sheet, block.columns))
        parts += ["; or ", option, f" for {shown(first.title)}{more}"]
    return sheet.error(f"the table has {len(blocks):,} blocks of rankings. Pass ", *parts[1:], ".")


def selection(sheet: Sheet, columns: Sequence[Column]) -> str | list[str]:
    """What to pass as ``columns=`` for just these."""
    for titles in ([c.group for c in columns], [c.title for c in columns]):
        start = known.common_prefix(titles)
        end = known.common_prefix([title[::-1] for title in titles])[::-1]
        tries = [start] if len(set(titles)) == 1 else [f"{start}*", f"{start}*{end}"]
        for pattern in tries if start or end else []:
            if pattern != "*" and _selects(sheet, pattern, columns):
                return pattern
    return [column.title for column in columns]


def _selects(sheet: Sheet, pattern: str, columns: Sequence[Column]) -> bool:
    try:
        return set(sheet.matching(pattern, "columns")) == set(columns)
    except FormatError:
        return False
