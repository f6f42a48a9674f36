"""Reads the files that `nx-ytree tree` fits a tree to: matrices, vectors and graphs."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from pathlib import Path
from typing import cast

import attrs
import networkx as nx

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown, warn
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import Label, normalise_text, to_label
from nx_ytree.model.types import FloatArray
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.paths import access_error, checked_path
from nx_ytree.readwrite.text.source import Source, check_size
from nx_ytree.readwrite.text.tables import Table, read_table, title_warning
from nx_ytree.readwrite.trees import phylip
from nx_ytree.readwrite.trees.doubts import Doubt, read_or_ask
from nx_ytree.readwrite.trees.foreign import OtherContentError
from nx_ytree.readwrite.trees.formats import READERS, format_of
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table import choice
from nx_ytree.readwrite.trees.table.number_tables import number_table, pair_columns
from nx_ytree.readwrite.trees.table.sheet import Sheet


def read_npy(path: str) -> FloatArray:
    """Memory-map an array that `numpy.save` wrote."""
    require_extra("fast", "Fitting a tree")
    import numpy as np

    try:
        return np.asarray(np.load(checked_path(path), mmap_mode="r", allow_pickle=False))
    except OSError as error:
        raise access_error("read", path, error) from error
    except (ValueError, EOFError):
        raise FormatError(f"{path} is not an array of numbers from numpy.save.") from None


def read_names(path: str) -> list[Label]:
    """Read item names, one per line."""
    lines = map(normalise_text, read_source(Path(path), None).text.split("\n"))
    return [to_label(line) for line in lines if line]


def read_numbers(
    source: Source, options: TreeOptions, content: str
) -> tuple[FloatArray, list[Label] | None]:
    """Return a table's numbers as a 2-D array, and the names of its rows if it has any.

    `content` is "vectors", "distances" or "similarities". The last two must be square, and if only
    one triangle is filled in, it is mirrored.
    """
    require_extra("fast", "Fitting a tree")
    import numpy as np

    options.refuse(source, content, "default_length", "index", "levels", "separator", "missing")
    if content != "vectors" and phylip.is_phylip(source.text):
        names, rows = phylip.read(source)
        return _mirrored(np.array(rows)), list(map(to_label, names))
    table = read_table(source, options)
    if content != "vectors" and (pairs := _pairs(table, options)):
        return _matrix_of_pairs(pairs)
    options.refuse(source, content, "weight", "columns")
    found = number_table(table, options.label, content != "vectors")
    if found.title:
        warn(f"{source.name}: {title_warning(source, found.title)}")
    values = np.array(found.values(), dtype=float)
    if content == "vectors":
        return values, found.labels() if found.has_names else None
    size = len(values)
    if values.shape[1] == size - 1:  # A lower triangle without its diagonal.
        values = np.column_stack([values, np.full(size, np.nan)])
    if values.shape[1] != size:
        raise OptionError(
            f"{source.name} has {size:,} rows of {values.shape[1]:,} numbers, so it is not a "
            "square matrix. If each row has the features of one item, pass --from vectors. "
            "If each row is a pair of items, pass --from graph."
        )
    if found.headings and found.names:
        values = values[:, found.columns_in_order()]
    return _mirrored(values), found.labels()


def _mirrored(values: FloatArray) -> FloatArray:
    import numpy as np

    return np.where(np.isnan(values), values.T, values)


def _pairs(table: Table, options: TreeOptions) -> Listing | None:
    """Read a table with a pair of items and a number in each row. Return None if it is not one."""
    read = partial(choice.read_rows, table)
    options = attrs.evolve(options, format="edges")
    if options.columns is not None:
        return read_or_ask(read, options)
    if options.label is not None or number_table(table).content() in ("distances", "similarities"):
        return None
    sheet = Sheet(table, options)
    if not (columns := pair_columns(sheet)):
        return None
    u, v, number = (column.reference for column in columns)
    options, weight = attrs.evolve(options, columns=(u, v)), options.weight
    pairs = read_or_ask(read, attrs.evolve(options, weight=weight or number))
    pairs.note_unused([] if weight else [column.name for column in sheet.others(*columns)])
    return pairs


def _matrix_of_pairs(pairs: Listing) -> tuple[FloatArray, list[Label]]:
    import numpy as np

    names = dict.fromkeys(node for edge in pairs.edges for node in edge[:2])
    place = {name: at for at, name in enumerate(names)}
    check_size(pairs.source.name, len(place) ** 2, "cells")
    values = np.full((len(place), len(place)), np.nan)
    for u, v, number, line in pairs.edges:
        at = place[u], place[v]
        if not np.isnan(values[at]) and values[at] != number:
            raise pairs.source.error(line, f"{shown(u)} and {shown(v)} are listed twice. Keep one.")
        values[at] = np.nan if number is None else number
    for note in pairs.notes:
        warn(note)
    return _mirrored(values), cast("list[Label]", list(names))


def as_distances(values: FloatArray, content: str) -> FloatArray:
    """Return a matrix as distances. A similarity s becomes the largest similarity minus s.

    Blank cells on the diagonal become 0.
    """
    import numpy as np

    if content == "similarities" and np.isfinite(values).any():
        values = values[np.isfinite(values)].max() - values
    if values.ndim == 2 and values.flags.writeable:
        diagonal = 0 if content == "similarities" else np.nan_to_num(values.diagonal())
        np.fill_diagonal(values, diagonal)
    return values


def read_graph(source: Source, options: TreeOptions) -> tuple[nx.Graph[Hashable], bool]:
    """Read a weighted graph, and return whether its weight column's name implies similarities."""
    has_similarities = False

    def read(options: TreeOptions) -> Listing:
        nonlocal has_similarities
        format = format_of(source, options)
        read_edges = READERS[format if format in ("graphml", "json") else "edges"]
        options = attrs.evolve(options, format="edges")
        try:
            return read_edges(source, options)
        except Doubt as doubt:
            if not isinstance(doubt.error, OtherContentError):
                raise
            has_similarities = True  # The first answer names their column.
            return read_edges(source, attrs.evolve(options, **doubt.answers[0].options))

    listing = read_or_ask(read, options)
    G: nx.Graph[Hashable] = nx.MultiGraph()
    G.add_nodes_from(listing.nodes)
    for u, v, length, _ in listing.edges:
        length = options.default_length if length is None else length
        if length is not None and options.negative == "zero":
            length = max(length, 0)
        G.add_edge(u, v, **({} if length is None else {"weight": length}))
    for note in listing.notes:
        warn(note)
    return G, has_similarities
