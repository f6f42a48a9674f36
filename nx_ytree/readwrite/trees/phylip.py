"""Read PHYLIP's distance matrices.

The first line has the number of taxa. Each taxon starts a new line with its name, and its distances
may continue on further lines. The matrix is square, or its lower or upper triangle. In the original
format a name fills ten characters. Many programs instead end it with a tab or a space.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.source import Source, check_size

# The number of taxa, and then a name that stands alone or whose distance from itself is 0.
_START = re.compile(r"\s*[0-9]{1,9}[ \t]*\n\s*(?:[^\n,;]*?[ \t]0(?:\.0*)?\s|[^\s,;]+[ \t]*\n)")
_UPPER_START = re.compile(r"\s*([0-9]{1,9})[ \t]*\n\s*[^\n,;]+\n[^,;]*\n\s*[^\s,;]+\s*")
_NAME_WIDTH = 10

# The columns that row i of n lists: all, or a triangle without or with its diagonal.
_LAYOUTS: list[Callable[[int, int], range]] = [
    lambda i, n: range(n),
    lambda i, n: range(i),
    lambda i, n: range(i + 1),
    lambda i, n: range(i + 1, n),
    lambda i, n: range(i, n),
]
# Each divides a taxon's first line into its name and the rest.
_NAME_RULES: list[Callable[[str], Sequence[str]]] = [
    lambda line: line.split(maxsplit=1),
    lambda line: line.strip().split("\t", 1),
    lambda line: (line[:_NAME_WIDTH], line[_NAME_WIDTH:]),
]


def is_phylip(text: str) -> bool:
    has_start = _START.match(text) or _UPPER_START.fullmatch(text)
    return bool(has_start and re.search(r"\S[ \t]+\S", text))  # Not an outline of numbers.


def read(source: Source) -> tuple[list[str], list[list[float]]]:
    """Return the names, and a square matrix with NaN where the file gives no distance."""
    lines = [(at, text) for at, text in enumerate(source.text.split("\n"), 1) if text.strip()]
    size = int(lines[0][1])
    if size >= len(lines):
        raise source.error(lines[0][0], f"this promises {size:,} taxa, but the file has fewer.")
    check_size(source.name, size * size, "cells")
    failures = []
    for layout, split in product(_LAYOUTS, _NAME_RULES):
        taxa: list[tuple[str, list[float]]] = []
        try:
            for taxon in _taxa(source, lines[1:], [layout(i, size) for i in range(size)], split):
                taxa.append(taxon)
        except FormatError as error:
            failures.append((len(taxa), error))
        else:
            return [name for name, _ in taxa], [row for _, row in taxa]
    raise max(failures, key=lambda failure: failure[0])[1]  # From the layout that got furthest.


def _taxa(
    source: Source,
    lines: Sequence[tuple[int, str]],
    layout: Sequence[range],
    split: Callable[[str], Sequence[str]],
) -> Iterator[tuple[str, list[float]]]:
    remaining, line = iter(lines), None
    for i, columns in enumerate(layout):
        line, text = next(remaining, (line, ""))
        if not text:
            raise source.error(line, f"the matrix ends after {i:,} of its {len(layout):,} taxa.")
        name, *rest = split(text)
        cells = "".join(rest).split()
        while len(cells) < len(columns) and (more := next(remaining, None)):
            cells += more[1].split()
        values = None
        with suppress(ValueError):
            values = list(map(float, cells))
        has_diagonal = values is not None and len(values) == len(columns) and i in columns
        if values is None or len(values) != len(columns):
            fault = f"needs exactly {len(columns):,} distances, all of them numbers"
        elif has_diagonal and values[i - columns.start]:
            fault = "must be at distance 0 from itself"
        else:
            row = [math.nan] * len(layout)
            row[columns.start : columns.stop] = values
            yield normalise_text(name), row
            continue
        raise source.error(line, f"in this PHYLIP matrix, {shown(name.strip())} {fault}.")
    if extra := next(remaining, None):
        raise source.error(extra[0], f"more follows the matrix of {len(layout):,} taxa. Remove it.")
