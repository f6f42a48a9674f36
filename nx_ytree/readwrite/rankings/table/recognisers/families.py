"""Find the families of headings that belong together, such as the columns of one question."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence

from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than


def announced(sheet: Sheet, columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Yield the families that are sure to belong together: a contest, places or a question."""
    for key, fewest in ((_contest, 4), (_places, 2), (_question, 2)):
        for family in _grouped(sheet, columns, key):
            if len(family) >= fewest or known.ordinal_place(family[0].title):
                yield family
                columns = other_than(columns, family)


def alike(sheet: Sheet, columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Yield the smaller families whose headings only look alike, as V1 and V2 or Q_a and Q_b do."""
    for key in (_stem, _numbered):
        yield from (own for own in _grouped(sheet, columns, key) if 1 < len(own) < len(columns))


def are_marks(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Return whether each column has the marks for one item in one place."""
    return len(columns) > 3 and all(_contest(sheet, column) for column in columns)


def item_names(sheet: Sheet, columns: Sequence[Column]) -> Sequence[Hashable]:
    """Return the items that head columns of numbers, without the question that they share."""
    if not sheet.grid.has_header:
        return range(1, len(columns) + 1)
    titles, as_written = [c.title for c in columns], [c.name for c in columns]
    is_coded = all(column.group for column in columns)
    items = known.items_in(titles, loosely=is_coded and "_" in columns[0].group)
    if items is None or sheet.node_columns.issuperset(columns):
        return as_written
    is_question = is_coded or known.is_question(titles[0]) or sheet.are_nodes(items)
    return list(map(to_label, items)) if is_question else as_written


def _grouped(
    sheet: Sheet, columns: Sequence[Column], key: Callable[[Sheet, Column], Hashable]
) -> list[list[Column]]:
    """Group the columns that share a key. Where a heading is repeated, a new family starts."""
    families: dict[Hashable, list[Column]] = {}
    seen: Counter[Hashable] = Counter()
    for column in columns:
        is_item = column in sheet.node_columns and not column.group
        if not is_item and (shared := key(sheet, column)):
            seen[shared, column.title] += 1
            families.setdefault((shared, seen[shared, column.title]), []).append(column)
    return list(families.values())


# Each of these keys is the same within a family, and None outside any.


def _contest(sheet: Sheet, column: Column) -> Hashable:
    is_mark = known.MARKED_PLACE.fullmatch(column.title) and {*sheet.filled(column)} <= {"0", "1"}
    return ("marks", column.group) if is_mark else None


def _numbered(sheet: Sheet, column: Column) -> Hashable:
    place = known.place_of(column.title)
    return place and (column.group and _question(sheet, column), place.family)


def _places(sheet: Sheet, column: Column) -> Hashable:
    return _numbered(sheet, column) if known.is_place(column.title) else None


def _question(sheet: Sheet, column: Column) -> Hashable:
    """The key is a code such as the Q1 of Q1_2, or the words above or before the item's name."""
    group = column.group
    code = known.place_of(group) if "_" in group and " " not in group else None
    question = code.family if code else group or (column.title[-1:] == "]" and _stem(sheet, column))
    is_display_order = str(question).endswith("do#") or "Display Order" in column.title
    return question if question and not is_display_order else None


def _stem(sheet: Sheet, column: Column) -> Hashable:
    return known.question_of(column.title)
