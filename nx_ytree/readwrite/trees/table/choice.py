"""Choose among the plans for a table by their evidence, or ask the user."""

import re
from collections.abc import Callable, Iterable

import attrs

from nx_ytree._messages import listed
from nx_ytree._remedies import Option
from nx_ytree.exceptions import YTreeError
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Table, read_table
from nx_ytree.readwrite.trees.detection import DELIMITERS, delimiter_of, first_lines
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS, TreeOptions
from nx_ytree.readwrite.trees.table import levels, links, number_tables
from nx_ytree.readwrite.trees.table.completion import completed
from nx_ytree.readwrite.trees.table.executor import execute
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import Sheet, names

# The recognisers by their evidence, from the strongest. Those with the same evidence are equals.
_RECOGNISERS: dict[str, list[Callable[[Sheet], Iterable[Plan]]]] = {
    "options": [links.named, levels.named],
    "headings, for both ends of an edge": [links.headed_ends, links.headed_parents],
    "headings": [number_tables.evident, links.parents_without_rows, levels.headed],
    "cells that are paths": [levels.paths],
    "cells that link the rows": [links.linked],
    "cells that repeat": [levels.nested],
    "the table's shape alone": [
        number_tables.wide,
        levels.possible_paths,
        links.possible_parents,
        links.first_two,
    ],
}


def read(source: Source, options: TreeOptions) -> Listing:
    check_nodes(source.name, source.text.count("\n"))
    lines = first_lines(source.text)
    # A semicolon between the parts of a path does not also end the cells.
    has_lineage = lines and re.search(r"[,|][a-z]__.*; ?[a-z]__", lines[-1])
    separator = ";" if has_lineage else options.separator
    if separator and separator.strip() in DELIMITERS and not options.delimiter:
        options = attrs.evolve(options, delimiter=delimiter_of(lines, separator))
    return read_rows(read_table(source, options), options)


def read_rows(table: Table, options: TreeOptions) -> Listing:
    """Read a table by the plan with the strongest evidence, unless another is as good."""
    sheet = Sheet(table, options)
    plans = _strongest(sheet)
    if len(plans) == 1 or _give_one_tree(plans):
        return execute(completed(plans[0]))
    answers: list[Answer] = []
    for plan in plans:
        answers += plan.doubt.answers if plan.doubt else [plan.answer()]
    tie = Doubt(sheet.source.error(sheet.header_line, "it is not clear how to read it."))
    doubt = next((plan.doubt for plan in plans if plan.doubt), tie)
    doubt.answers = answers
    raise doubt


def _strongest(sheet: Sheet) -> list[Plan]:
    """Return the plans that the options allow, and that have the strongest evidence among those."""
    options = sheet.options
    kind = options.format if options.format in ("edges", "parents") else None
    if not kind and (options.format in LEVEL_FORMATS or options.levels or options.separator):
        kind = "levels"
    for recognisers in _RECOGNISERS.values():
        proposed = (plan for recognise in recognisers for plan in recognise(sheet))
        if plans := [plan for plan in proposed if plan.columns and kind in (None, plan.kind)]:
            return plans  # Weaker evidence could not win, so it is not gathered.
    error = sheet.source.error(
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
    raise Doubt(error, levels.last_answers(sheet), is_fault=True)


def _give_one_tree(plans: list[Plan]) -> bool:
    try:
        return len({execute(completed(plan)).digest() for plan in plans}) == 1
    except (Doubt, YTreeError):
        return False
