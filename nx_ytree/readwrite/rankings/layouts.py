"""Ballots from a table whose layout is known."""

from collections.abc import Collection, Sequence

from nx_ytree._messages import listed, shown, warn
from nx_ytree.readwrite.rankings.ballots import Ballot, Ballots, by_rank, check_zeros, items_seen
from nx_ytree.readwrite.rankings.columns import Columns, Request, is_no_rank, is_rank
from nx_ytree.readwrite.rankings.headings import (
    COUNT_NAMES,
    ITEM_NAMES,
    PLACE_WORDS,
    RANK_NAMES,
    RANK_OF,
    ROW_NUMBER,
    VOTER_NAMES,
    bracketed_items,
    places,
)
from nx_ytree.readwrite.text.labels import to_label
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import heading


def orderings(columns: Columns, asked: Request) -> Ballots:
    source = columns.table.source
    columns.take_voter_and_count()
    order = _place_columns(columns, asked)
    # NA is a name, unless the tree shows that it is not.
    blanks = {""}
    if asked.nodes is not None:
        blanks |= {c for c in columns.cells(order) if is_no_rank(c) and not asked.is_node(c)}
    ballots = []
    for row, voters in zip(columns.rows, columns.counts(), strict=True):
        cells, width = row.cells, len(row.cells)
        if columns.header is None:
            cells = cells[order[0] :]
        else:
            cells = [cells[column] for column in order if column < width]
        names = cells if blanks.isdisjoint(cells) else [c for c in cells if c not in blanks]
        ballots.append(Ballot(row.line, names, None, voters, columns.label(row)))
    return Ballots(source, items_seen(ballots), ballots)


def _place_columns(columns: Columns, asked: Request) -> list[int]:
    """The columns that hold the items, best first."""
    source, rest = columns.table.source, columns.rest
    numbers = {rest[at]: n for at, n in places(list(map(columns.title, rest))).items()}
    if len(numbers) > 1 or len(numbers) == len(rest):
        others = [column for column in rest if column not in numbers]
        if columns.voter is None and others == rest[:1] != [] and _names_rows(columns, asked):
            columns.voter = others.pop()
        items = columns.cells(numbers)
        notes = [column for column in others if _is_note(columns, column, items, asked)]
        _leave_out(columns, notes, "items")
        if others := sorted(set(others).difference(notes)):
            raise source.error(
                columns.header and columns.header.line,
                f"the column {shown(columns.title(others[0]))} is not one of the places. Name it "
                "with voter=, leave it out with ignore=, or head it count if it counts voters.",
            )
        return sorted(numbers, key=numbers.__getitem__)
    if columns.voter is None and _starts_with_extra_column(columns, asked):
        if not _names_rows(columns, asked):
            raise source.error(
                columns.rows[0].line,
                "the first column holds numbers that appear nowhere else, which may be voters or "
                "counts. Head it voter or count, and the others 1st, 2nd and so on.",
            )
        columns.take_voter(rest[0])
    return rest


def _is_note(columns: Columns, column: int, items: set[str], asked: Request) -> bool:
    """Whether a column beside the places is text that can be neither a place nor a count."""
    title = columns.title(column)
    return (
        bool(title)
        and heading(title) not in PLACE_WORDS
        and not any(character.isdigit() for character in title)
        and not any(c in items or is_number(c) or asked.is_node(c) for c in columns.cells([column]))
    )


def _names_rows(columns: Columns, asked: Request) -> bool:
    """Whether the first column can only be the voters: numbers could be counts."""
    first, *others = columns.rest
    cells = columns.cells([first])
    return (
        not all(map(is_number, cells))
        and not any(map(asked.is_node, cells))
        and cells.isdisjoint(columns.cells(others))
    )


def _starts_with_extra_column(columns: Columns, asked: Request) -> bool:
    """Whether the rankings are complete without the first column, and not with it."""
    first, *others = columns.rest
    cells = columns.cells([first])
    if len(cells) < 2 or len(others) < 2 or any(map(asked.is_node, cells)):
        return False
    items = {cell for row in columns.rows for cell in row.cells[first + 1 :]} - {""}
    return len(items) <= len(others) and cells.isdisjoint(items)


def take_rank_extras(columns: Columns, asked: Request) -> None:
    """Take the voter and the count out of a table of ranks, where an item may be called Name."""
    numeric = [c for c in columns.rest if columns.title(c) and columns.holds_ranks([c])]
    plain = set(numeric) - set(columns.named(VOTER_NAMES | COUNT_NAMES))
    if len(plain) == len(numeric) or any(
        columns.title(c).startswith(f"{RANK_OF} [") for c in plain
    ):
        items = []
    elif asked.nodes is not None:
        items = [column for column in numeric if asked.is_node(columns.title(column))]
    else:
        are_needed = _use_every_rank(columns, numeric) and not _use_every_rank(columns, plain)
        items = numeric if are_needed else []
    columns.take_voter_and_count(set(items))
    if columns.voter is None and columns.header and len(columns.rest) > 1:
        first = columns.rest[0]
        has_numbers = any(map(is_number, columns.cells([first])))
        if not (has_numbers or columns.holds_ranks([first]) or asked.is_node(columns.title(first))):
            columns.take_voter(first)


def _use_every_rank(columns: Columns, chosen: Collection[int]) -> bool:
    every_rank = set(map(str, range(1, len(chosen) + 1)))
    return bool(chosen) and all(set(map(row.get, chosen)) == every_rank for row in columns.rows)


def notes_beside_ranks(columns: Columns, asked: Request) -> list[int]:
    """The columns of text, such as remarks or dates, in a table whose other columns hold ranks."""
    notes = [
        column
        for column in columns.rest
        if not any(map(is_rank, columns.cells([column])))
        and not columns.holds_ranks([column])
        and not asked.is_node(columns.title(column))
    ]
    others = len(columns.rest) - len(notes)
    return notes if columns.header and others > 1 and others >= len(notes) else []


def _leave_out(columns: Columns, notes: Sequence[int], held: str) -> None:
    if notes:
        columns.rest = sorted(set(columns.rest).difference(notes))
        warn(
            f"{columns.table.source.name}: left out {listed(list(map(columns.title, notes)))}, "
            f"where there are no {held}. Name such columns with ignore= to skip this note."
        )


def ranks(columns: Columns, asked: Request) -> Ballots:
    source, header = columns.table.source, columns.header
    _leave_out(columns, notes_beside_ranks(columns, asked), "ranks")
    if header is None:
        names = [str(number) for number in range(1, len(columns.rest) + 1)]
    else:
        names = list(map(columns.title, columns.rest))
        bracketed = bracketed_items(names)
        if bracketed and not all(map(asked.is_node, names)):
            names = bracketed[1]
        _check_not_transposed(columns, names, asked)
        _check_item_headings(columns, names, header.line)
    rank_of = columns.ranks(columns.rest)
    name_of = dict(zip(columns.rest, names, strict=True))
    ranked = [
        [(rank_of[c], name_of[i]) for i, c in enumerate(row.cells) if i in name_of and c in rank_of]
        for row in columns.rows
    ]
    if 0 in rank_of.values():
        check_zeros(
            source, zip((row.line for row in columns.rows), ranked, strict=True), len(names)
        )
    ballots = [
        Ballot(row.line, *by_rank(pairs), voters, columns.label(row))
        for row, pairs, voters in zip(columns.rows, ranked, columns.counts(), strict=True)
    ]
    return Ballots(source, dict.fromkeys(names, header and header.line), ballots)


def _check_not_transposed(columns: Columns, names: Sequence[str], asked: Request) -> None:
    if columns.voter is None or asked.voter is not None:
        return
    cells = columns.cells([columns.voter])
    in_rows = cells and all(map(asked.is_node, cells))
    in_rows = in_rows and not any(map(asked.is_node, names))
    if in_rows or heading(columns.title(columns.voter)) in ITEM_NAMES:
        raise columns.table.source.error(
            columns.header and columns.header.line,
            "the table seems to have one row an item. Transpose it to one column an item, or give "
            "it the columns voter, item and rank.",
        )


def _check_item_headings(columns: Columns, names: Sequence[str], line: int) -> None:
    seen = set()
    for column, name in zip(columns.rest, names, strict=True):
        if not name or name in seen:
            fault = f"repeats the heading {shown(to_label(name))}" if name else "has no heading"
            raise columns.table.source.error(
                line, f"column {column + 1} {fault}. Give each item one column, under its name."
            )
        seen.add(name)


def long(columns: Columns, asked: Request) -> Ballots:
    source = columns.table.source
    key, item, rank = _long_columns(columns)
    rank_of = columns.ranks([rank])
    items: dict[str, int | None] = {}
    voters: dict[str, tuple[Ballot, dict[str, float | None]]] = {}
    for row, count in zip(columns.rows, columns.counts(), strict=True):
        voter, name = row.get(key), row.get(item)
        if not name or (key is not None and not voter):
            raise source.error(
                row.line, f"the {'voter' if name else 'item'} is missing. Fill it in on every row."
            )
        if voter not in voters:
            voters[voter] = Ballot(row.line, (), None, count, columns.label(row)), {}
        first, given = voters[voter]
        if name in given or count != first.voters:
            fault = f"ranks {shown(to_label(name))} twice" if name in given else "has two counts"
            raise source.error(
                row.line,
                f"the ranking that starts on {source.unit} {first.place} {fault}. "
                "Give each ranking a voter of its own.",
            )
        given[name] = rank_of.get(row.get(rank))
        items.setdefault(name, row.line)
    ranked = [
        (first, [(place, name) for name, place in given.items() if place is not None])
        for first, given in voters.values()
    ]
    if 0 in rank_of.values():
        check_zeros(source, ((first.place, pairs) for first, pairs in ranked), len(items))
    ballots = [Ballot(b.place, *by_rank(pairs), b.voters, b.label) for b, pairs in ranked]
    return Ballots(source, items, ballots)


def _long_columns(columns: Columns) -> tuple[int | None, int, int]:
    """The columns of the voter, the item and the rank. Without voters, there is one ranking."""
    items, ranks = columns.named(ITEM_NAMES), columns.named(RANK_NAMES)
    # Beside a voter and a rank, "name" is the item's.
    columns.take_voter_and_count(() if items else columns.named({"name"}))
    key = next(iter(columns.named({ROW_NUMBER})), None) if columns.voter is None else columns.voter
    spare = [column for column in columns.rest if column not in (key, *items, *ranks)]
    if key is None and len(spare) == 1 + (not items) + (not ranks):
        key = columns.voter = spare.pop(0)
    if len(spare) == (not items) + (not ranks):
        items, ranks = items or [spare.pop(0)], ranks or [spare.pop(0)]
    if len(items) != 1 or len(ranks) != 1 or (key is None and spare):
        found = f"the columns {listed(columns.header.cells)}" if columns.header else "its columns"
        raise columns.table.source.error(
            columns.header and columns.header.line,
            f"cannot tell the voter, item and rank among {found}. Head them so, or use voter= "
            "and ignore=.",
        )
    return key, items[0], ranks[0]
