"""Choose one of the plans that the recognisers propose, or explain why none can be chosen.

This is the only place that compares plans with each other, or with the user's options. Advice is
not written by hand: for each plan, the choice is replayed with the options that describe it, and
those are suggested only if they lead to that plan and it can be followed.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from nx_ytree._remedies import Advice, Message, Option, Part, options_of
from nx_ytree.exceptions import FormatError, YTreeError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.executor import execute
from nx_ytree.readwrite.rankings.table.grid import Column, Grid
from nx_ytree.readwrite.rankings.table.plan import Doubt, Evidence, Fit, Plan
from nx_ytree.readwrite.rankings.table.recognisers import columns, long, rows
from nx_ytree.readwrite.rankings.table.sheet import Sheet

# Each recogniser, with the most evidence that it can give a plan.
RECOGNISERS = (
    (rows.propose, Evidence.HEADINGS),
    (columns.lists, Evidence.HEADINGS),
    (long.propose, Evidence.SHAPE),
    (columns.numbers, Evidence.TREE),
)
# Returns the table under some options. There are two if the first row may or may not be a header.
Grids = Callable[[ReadOptions], Sequence[Grid]]

_MAX_SUGGESTIONS, _MAX_REPLAYED = 6, 16
_MAX_COLUMNS_LISTED = 50
_MAX_CELLS_TRIED = 100_000
_AND = Advice(", ", " ")


class Proposal(NamedTuple):
    """One reading of a table: a plan, with the sheet that it applies to."""

    sheet: Sheet
    plan: Plan

    @property
    def identity(self) -> Hashable:
        """What two readings share if they give the same rankings."""
        grid, plan = self.sheet.grid, self.plan
        columns = [*plan.values, None, plan.item, plan.count, *plan.voter]
        numbers = tuple(column and grid.number[column] for column in columns)
        return grid.has_header, plan.shape, plan.cells, numbers


def choose(grids: Grids, options: ReadOptions) -> Proposal:
    """Return the one reading that the options and the evidence single out, or raise an error."""
    readings = _proposals(grids, options)
    best = _best(readings)
    if reading := _decided(grids, options, best):
        return reading
    raise _question(grids, options, readings, best)


def _proposals(grids: Grids, options: ReadOptions) -> list[Proposal]:
    readings: list[Proposal] = []
    sheets = [Sheet(grid, options) for grid in grids(options)]
    for propose, most_evidence in RECOGNISERS:
        # Some recognisers search all the rows, which is wasted if none of their plans could win.
        winner = _decided(grids, options, _best(readings))
        if winner is None or _strength(winner.plan) <= (Fit.GOOD, most_evidence, True):
            readings += (Proposal(sheet, plan) for sheet in sheets for plan in propose(sheet))
    return readings


def _fits(reading: Proposal) -> bool:
    """Return whether a plan agrees with the user's options, which always win."""
    plan, options = reading.plan, reading.sheet.options
    if options.layout == "long":
        has_layout = plan.item is not None
    else:
        has_layout = options.layout in (None, plan.layout, plan.cells)
    is_one_list = plan.shape == "long" and not plan.voter
    has_shape = is_one_list or options.transpose in (None, plan.shape == "columns")
    has_numbers = plan.is_numeric or options.best is None or reading.sheet.is_text(plan.values[0])
    return has_layout and has_shape and has_numbers


def _open_doubts(reading: Proposal) -> list[Doubt]:
    return list(filter(reading.sheet.is_open, reading.plan.doubts))


def _decided(grids: Grids, options: ReadOptions, best: Sequence[Proposal]) -> Proposal | None:
    is_decided = len(best) == 1 and not _open_doubts(best[0]) and len(grids(options)) == 1
    return best[0] if is_decided else None


def _best(readings: Sequence[Proposal]) -> list[Proposal]:
    """Return the readings that fit the options and have the most evidence.

    A plan in doubt is among them if it is the best reading of its columns, so that weaker evidence
    elsewhere in the table never wins by default. Scores are never detected, so they do not count.
    """
    fitting = [r for r in filter(_fits, readings) if r.plan.fit or _is_requested(r)]
    settled = [reading for reading in fitting if not _open_doubts(reading)]
    top = max((_strength(r.plan) for r in settled), default=(Fit.NONE, Evidence.CONTENT))
    best = {r.identity: r for r in settled if _strength(r.plan) == top}
    taken = {(r.plan.shape, frozenset(r.plan.values)) for r in best.values()}
    rivals = [
        reading
        for reading in fitting
        if _open_doubts(reading) and reading.plan.cells != "scores"
        if reading.plan.fit == Fit.GOOD and _strength(reading.plan) >= top[:2]
        if (reading.plan.shape, frozenset(reading.plan.values)) not in taken
    ]
    return [*best.values(), *rivals]


def _strength(plan: Plan) -> tuple[Fit, Evidence, bool]:
    return plan.fit, plan.evidence, plan.cells != "scores"


def _is_requested(reading: Proposal) -> bool:
    options = reading.sheet.options
    return bool(options.layout or options.best or options.transpose or options.item)


def _question(
    grids: Grids, options: ReadOptions, readings: Sequence[Proposal], best: Sequence[Proposal]
) -> FormatError:
    """Return the error for a table with no single reading, with a way to ask for each."""
    grid, *other_grids = grids(options)
    is_tie = len(best) > 1 and not other_grids and not any(map(_open_doubts, best))
    candidates = best if is_tie else _candidates(grids, options, readings)
    suggestions = list(_suggestions(grids, options, candidates))
    # If every reading fails, the fault is elsewhere, and the next error will name it.
    working = [suggestion for suggestion in suggestions if is_tie or _can_be_read(suggestion[1])]
    suggestions = (working or suggestions)[:_MAX_SUGGESTIONS]
    doubts = [doubt for reading in [*best, *candidates] for doubt in _open_doubts(reading)]
    line = grid.header_line or grid.lines[0]
    if other_grids:
        fault = "cannot tell whether this row is a header"
    elif is_tie:
        fault = f"the table can be read in {len(best):,} ways"
    elif doubts and _fits(candidates[0] if candidates else best[0]):
        fault, line = doubts[0].reason, doubts[0].line or line
    else:
        fault = "cannot tell which columns hold the rankings"
    parts: list[Part] = [f"{fault}."]
    are_alike = len({frozenset(reading.plan.values) for _, reading in suggestions}) == 1
    for at, (needed, (sheet, plan)) in enumerate(suggestions):
        joined = [part for option in needed for part in (_AND, option)][1:]
        is_named = (
            are_alike or not sheet.grid.has_header or isinstance(dict(needed).get("columns"), list)
        )
        where = "" if is_named else f", from {sheet.grid.named(plan.values)}"
        parts += [" Or pass " if at else " Pass ", *joined]
        parts += [f" for {plan.summary(sheet.options.best)}{where}."]
    if not suggestions:
        roles_to_name = Message(Option("columns"), ", ", Option("item"), " and ", Option("voter"))
        parts += [" Name the columns, by heading or number, with ", roles_to_name, "."]
    elif options.best is None and any(r.plan.cells == "scores" for _, r in suggestions):
        parts += [" If the lowest score is best, add ", Option("best", "lowest"), "."]
    return grid.source.error(line, *parts)


def _candidates(grids: Grids, options: ReadOptions, readings: Sequence[Proposal]) -> list[Proposal]:
    """Return the readings that are worth suggesting, with the most likely columns first."""
    if options.layout is None:  # Above ranks, a row of numbers can be a header.
        as_ranks = grids(options.with_options([Option("layout", "ranks")]))
        others = _proposals(lambda _: [g for g in as_ranks if g not in grids(options)], options)
        readings = [
            *readings,
            *(r for r in others if r.plan.cells == "ranks" and r.plan.fit == Fit.GOOD),
        ]
    possible = [reading for reading in readings if reading.plan.fit]
    possible = list(filter(_fits, possible)) or possible
    possible.sort(key=lambda reading: _strength(reading.plan), reverse=True)
    blocks = list(dict.fromkeys(frozenset(reading.plan.values) for reading in possible))
    return sorted(
        possible, key=lambda r: (blocks.index(frozenset(r.plan.values)), r.plan.cells == "scores")
    )


def _suggestions(
    grids: Grids, options: ReadOptions, candidates: Sequence[Proposal]
) -> Iterator[tuple[list[Option], Proposal]]:
    """Yield the options that are needed to reach each candidate, and the reading they give."""

    def replay(extra: list[Option], wanted: Proposal) -> Proposal | None:
        tried = options.with_options([*extra, *wanted.plan.remedy])
        try:
            found = _decided(grids, tried, _best(_proposals(grids, tried)))
        except YTreeError:
            return None
        return found if found and found.identity == wanted.identity else None

    seen = []
    for wanted in candidates[:_MAX_REPLAYED]:
        extra, by_column = _options_for(wanted)
        if not (found := replay(extra, wanted)):
            found = replay(extra := extra + by_column, wanted)
        for option in extra[::-1] if found else ():
            if simpler := replay(fewer := [other for other in extra if other != option], wanted):
                extra, found = fewer, simpler
        if found and (needed := [*extra, *wanted.plan.remedy]) and needed not in seen:
            seen.append(needed)
            yield needed, found


def _can_be_read(reading: Proposal) -> bool:
    """Return whether a plan can be followed, but for a few names. A large table is not tried."""
    if len(reading.sheet.grid) * len(reading.plan.values) > _MAX_CELLS_TRIED:
        return True
    try:
        execute(*reading).check_names()
    except YTreeError as error:
        return Option("unknown", "skip") in options_of(error) or reading.plan.is_cast_votes
    return True


def _options_for(reading: Proposal) -> tuple[list[Option], list[Option]]:
    """Return the general options that describe a plan, and those that name its columns.

    Within each list, the options that are preferred come first.
    """
    sheet, plan = reading
    general = [Option("layout", plan.layout), Option("transpose", plan.shape == "columns")]
    if plan.cells == "ranks":
        general.append(Option("best", "lowest"))
    if sheet.grid.header_line is not None or not sheet.grid.has_header:
        general.append(Option("header", sheet.grid.has_header))
    voters = [sheet.name_of(column) for column in plan.voter if column.title or not column.is_index]
    by_column = {
        "count": plan.count and sheet.name_of(plan.count),
        "voter": voters[0] if len(voters) == 1 else voters,
        "item": plan.item and sheet.name_of(plan.item),
        "columns": _selection(sheet, plan.values),
    }
    return general, [Option(name, value) for name, value in by_column.items() if value]


def _selection(sheet: Sheet, columns: Sequence[Column]) -> object:
    """Return what to pass as ``columns=`` for just these: a question, a pattern or a list."""
    for titles in ([c.group for c in columns], [c.title for c in columns]):
        start = known.common_prefix(titles)
        end = known.common_prefix([title[::-1] for title in titles])[::-1]
        tries = [start] if len(set(titles)) == 1 else [f"{start}*", f"{start}*{end}"]
        for pattern in tries if len(start + end) > 1 else []:
            try:
                if pattern != "*" and set(sheet.find(pattern, "columns")) == set(columns):
                    return pattern
            except FormatError:
                continue
    names = list(map(sheet.name_of, columns[: _MAX_COLUMNS_LISTED + 1]))
    return names[0] if len(names) == 1 else names if len(names) <= _MAX_COLUMNS_LISTED else None
