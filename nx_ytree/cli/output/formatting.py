"""Formats numbers, labels, rankings and tables as text for a terminal."""

from __future__ import annotations

import re
import sys
import textwrap
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import Any

import networkx as nx

from nx_ytree._messages import readable
from nx_ytree._text_tables import aligned, escaped
from nx_ytree._text_tables import escape_controls as escape_controls
from nx_ytree.model.names import is_generated_name
from nx_ytree.model.partial import PartialRanking

_CONTROL_IN_A_DOCUMENT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # Allows tab and newline.


@contextmanager
def unlimited_int_digits() -> Iterator[None]:
    """Temporarily lift Python's limit on the digits of an integer converted to or from text.

    The limit protects against slow parsing of input, so it is lifted only while writing output.
    """
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def escape_document(text: str) -> tuple[str, int]:
    """Escape control characters except tabs and newlines. Return the text and their number."""
    return _CONTROL_IN_A_DOCUMENT.subn(escaped, text)


def format_exact(value: object) -> str:
    """Format a number with all its digits, or a float with 15 significant digits."""
    with unlimited_int_digits():
        return f"{value:.15g}" if isinstance(value, float) else str(value)


def format_number(value: object) -> str:
    """Format a number for reading, abbreviated if it is very long."""
    return readable(value)


def format_rounded(value: float) -> str:
    """Format a total or a mean to three decimals, or to four significant digits if below 1."""
    if abs(value) >= 10**15:
        return format_number(value)
    if isinstance(value, int):
        return f"{value:,}"
    return f"{float(value):,.3f}" if abs(value) >= 1 or not value else f"{float(value):#.4g}"


def format_count(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 voter" or "1,200 voters"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def format_labels(labels: Iterable[object]) -> str:
    """Join labels with commas, quoting them as in CSV so that the result can be typed back in."""
    texts = map(str, labels)
    return ", ".join('"' + t.replace('"', '""') + '"' if "," in t or '"' in t else t for t in texts)


def format_ranking(
    ranking: Iterable[object] | PartialRanking[Hashable], max_items: int | None = None
) -> str:
    """Format a ranking as it would be typed, with ties in braces.

    With `max_items`, the text ends after the tie group that reaches that many items.
    """
    groups = ranking.groups if isinstance(ranking, PartialRanking) else [[item] for item in ranking]
    texts: list[str] = []
    remaining = sum(map(len, groups))
    may_omit = 0 if max_items is None else remaining - max_items
    for group in groups:
        if remaining <= may_omit:
            return f"{', '.join(texts)} and {remaining:,} more"
        texts.append(format_labels(group) if len(group) == 1 else f"{{{format_labels(group)}}}")
        remaining -= len(group)
    return ", ".join(texts) or "(nothing ranked)"


def wrap_paragraph(text: str) -> list[str]:
    """Wrap text into lines that fit a standard terminal."""
    return textwrap.wrap(" ".join(text.split()), 79, break_on_hyphens=False)


def measure_name(bound: str | None) -> str:
    """Return "distance", "lower bound" or "upper bound", so that bounds are labelled as such."""
    return f"{bound} bound" if bound else "distance"


def format_table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    format_value: Callable[[Any], str] = format_number,
) -> Iterator[str]:
    """Yield the lines of a table with aligned columns. Numeric columns are right-aligned."""
    values = list(rows)
    numeric = [
        all(isinstance(row[column], Real) for row in values) for column in range(len(header))
    ]
    cells = [
        [format_value(value) if isinstance(value, Real) else str(value) for value in row]
        for row in [header, *values]
    ]
    return aligned(cells, numeric)


def item_groups(
    G: nx.Graph[Hashable], items: Collection[Hashable], on: str
) -> dict[Hashable, Hashable]:
    """Map each item to its group, such as its party: the named, unranked node next to it.

    The result is empty unless every item is a leaf and there are at least two groups.
    """
    ranked, groups = set(items), {}
    for item in items:
        if on != "items" or G.degree(item) != 1:
            return {}
        [parent] = nx.all_neighbors(G, item)
        if parent not in ranked and not is_generated_name(parent):
            groups[item] = G.nodes[parent].get("label", parent)
    return groups if len(set(groups.values())) > 1 else {}


def format_places(
    ranking: Sequence[Hashable] | PartialRanking[Hashable],
    groups: Mapping[Hashable, Hashable],
    max_items: int | None = None,
) -> Iterator[str]:
    """Yield a ranking as a table of places, items and groups. Tied items share a place."""
    ties = ranking.groups if isinstance(ranking, PartialRanking) else [[item] for item in ranking]
    rows: list[tuple[object, ...]] = []
    for tie in ties:
        place = len(rows) + 1
        rows += [(place, str(item), str(groups.get(item, ""))) for item in tie]
    if not rows:
        yield "(nothing ranked)"
        return
    width = 3 if groups else 2
    yield from format_table(
        ("Place", "Item", "Group")[:width], [row[:width] for row in rows[:max_items]]
    )
    if max_items is not None and len(rows) > max_items:
        yield f"and {len(rows) - max_items:,} more, which --json lists"
