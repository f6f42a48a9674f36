"""Reads the files that `nx-ytree tree` fits a tree to: matrices, vectors and graphs."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from pathlib import Path

import attrs
import networkx as nx

from nx_ytree._extras import require_extra
from nx_ytree._messages import warn
from nx_ytree._remedies import options_of
from nx_ytree.cli.inputs import tree_file
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import Label, normalise_text, to_label
from nx_ytree.model.types import FloatArray
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.paths import access_error, checked_path
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Table, TableOptions, read_table
from nx_ytree.readwrite.trees import edge_list, graphml, json_tree
from nx_ytree.readwrite.trees.formats import format_of
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.number_tables import number_table
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import OtherContentError


def read_text(args: argparse.Namespace) -> tuple[Source, TreeOptions]:
    """Read the file, and return its text and the reading options.

    The text is kept because it may be parsed several times, and a pipe can be read only once.
    """
    reader_options = tree_file.FLAGS.arguments(args)
    source = read_source(
        args.file,
        reader_options.pop("encoding", None),
        reader_options.pop("sheet", None),
        reader_options.get("decimal"),
    )
    table = TableOptions(
        *(reader_options.pop(name, None) for name in ("delimiter", "decimal", "header"))
    )
    return source, TreeOptions(table=table, **reader_options)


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

    options.refuse(
        source, content, "weight", "default_length", "index", "levels", "separator", "missing"
    )
    found = number_table(read_table(source, options.table), options.label, content != "vectors")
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
    return np.where(np.isnan(values), values.T, values), found.labels()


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
    try:
        listing, has_similarities = _read_edges(source, options), False
    except OtherContentError as error:
        weight = next(str(value) for name, value in options_of(error) if name == "weight")
        listing, has_similarities = _read_edges(source, attrs.evolve(options, weight=weight)), True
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


def _read_edges(source: Source, options: TreeOptions) -> Listing:
    """Read the nodes and edges of a GraphML file, a JSON file or an edge list."""
    format = format_of(source, options)
    if format == "graphml":
        return graphml.listing(source, options)
    found = (
        json_tree.listing_or_table(source, options)
        if format == "json"
        else read_table(source, options.table)
    )
    return edge_list.read(found, options) if isinstance(found, Table) else found
