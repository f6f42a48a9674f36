"""Choose among the plans for a table, or ask the user with advice that is known to work."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import YTreeError
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Table, read_table
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS, TreeOptions
from nx_ytree.readwrite.trees.table.executor import execute
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.recognisers import RECOGNISERS
from nx_ytree.readwrite.trees.table.sheet import names, sheet_of
from nx_ytree.readwrite.trees.validation import tree_graph


def read(source: Source, options: TreeOptions) -> Listing:
    check_nodes(source.name, source.text.count("\n"))
    return read_rows(read_table(source, options.table), options)


def read_rows(table: Table, options: TreeOptions) -> Listing:
    """Read a table by its only plan, or raise an error that says how to choose among several."""
    plans = _proposals(table, options)
    if (doubt := plans[0].doubt) is None:
        return execute(plans[0], options)
    choices: list[Part] = []
    for choice in dict.fromkeys(_choices(plans, table, options)):
        choices += [", or " if choices else " Pass ", choice]
    if not choices:  # No answer would help, so report the fault that would follow.
        tree_graph(execute(plans[0], options), options)
        choices = [" Name the columns with ", Option("levels"), " or ", Option("columns")]
    raise doubt.error(Message(f"{table.source.at(doubt.line)}: {doubt.reason}", *choices, "."))


def read_edges(table: Table, options: TreeOptions) -> Listing:
    """Read a table as the edges of any graph."""
    return execute(_proposals(table, attrs.evolve(options, format="edges"))[0], options)


def _proposals(table: Table, options: TreeOptions) -> list[Plan]:
    """Return the plans of the first recogniser that has any, among those that the options allow."""
    sheet = sheet_of(table, options)
    kind = options.format if options.format in ("edges", "parents") else None
    if not kind and (options.format in LEVEL_FORMATS or options.levels or options.separator):
        kind = "levels"
    for kinds, recognise in RECOGNISERS:
        if kind in kinds and (plans := list(recognise(sheet, options))):
            return plans
    raise table.source.error(
        sheet.header_line,
        f"no tree was recognised in the columns {listed(names(sheet.columns))}. Name an edge's "
        "ends, or a node and its parent, with ",
        Option("columns"),
        "; or name the categories with ",
        Option("levels"),
        " and the items with ",
        Option("label"),
        ". If this is an outline or a list of paths, say so with ",
        Option("format"),
        ".",
    )


def _choices(plans: Sequence[Plan], table: Table, options: TreeOptions) -> Iterator[Message]:
    """Yield, for each plan that gives a tree, the fewest options that lead to it."""
    for plan in plans:
        assert plan.doubt is not None
        declared = plan.options()
        first = plan.doubt.option
        for keys in ([first], [first, "header"], [first, "levels", "label"], [first, *declared]):
            chosen = {name: declared[name] for name in keys if name in declared}
            if _leads_to(plan, table, options, chosen):
                given = [Option(*item) for item in chosen.items()]
                more = [part for option in given[1:] for part in (" and ", option)]
                yield Message(given[0], *more, f" {plan.doubt.effect}".rstrip())
                break


def _leads_to(plan: Plan, table: Table, options: TreeOptions, chosen: Mapping[str, object]) -> bool:
    """Return whether the chosen options settle the doubt for this plan, and it gives a tree."""
    changes: dict[str, Any] = dict(chosen)
    header = changes.pop("header", table.options.header)
    table = attrs.evolve(table, options=attrs.evolve(table.options, header=header))
    options = attrs.evolve(options, **changes)
    with suppress(YTreeError):
        for found in _proposals(table, options):
            if found.doubt != plan.doubt and found.options() == plan.options():
                tree_graph(execute(found, options), options)
                return True
    return False
