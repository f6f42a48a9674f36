"""Read and write trees."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, cast

import networkx as nx

from nx_ytree.exceptions import FormatError
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.labels import label_texts
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, named_format, output_format
from nx_ytree.readwrite.text.tables import TableOptions
from nx_ytree.readwrite.trees.formats import (
    FORMATS,
    WRITTEN_BY_SUFFIX,
    ReadFormat,
    WriteFormat,
    format_of,
)
from nx_ytree.readwrite.trees.options import TreeOptions

__all__ = ["read_tree", "write_tree"]


def read_tree(
    path: FilePath,
    *,
    format: ReadFormat | None = None,
    weight: str | None = None,
    default_length: float | None = None,
    index: int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
) -> nx.Graph[Hashable]:
    r"""Read a tree from an edge list, a table of groups, Newick, GraphML or node-link JSON.

    Parameters
    ----------
    path : str or path
    format : {"csv", "tsv", "newick", "graphml", "json", "groups"}, optional
        By default, the suffix decides, or else the content. "newick" covers NEXUS too. A table
        with a column headed group is one of groups, as for `tree_from_groups`.
    weight : str, optional
        The column or edge attribute that holds the lengths, if it has an unusual name.
    default_length : number, optional
        The length of an edge that has none. Without it, either every edge has a length, or none
        does and each counts 1.
    index : int, optional
        Which tree to read from a file of several, counting from 0.
    encoding : str, optional
        By default UTF-8, UTF-16 or, with a `DataWarning`, Windows-1252.
    delimiter, decimal, header : optional
        A table's delimiter, its decimal mark, and whether it has a header. All are detected.

    Returns
    -------
    nx.Graph
        A tree with its lengths in the edge attribute "weight". A label that is written as Python
        prints an int becomes one, and every other label is a str.

    Raises
    ------
    FormatError
        If the file is malformed or ambiguous. The message gives the line.
    NotATreeError, WeightError
        If the edges do not form a tree, or a length is negative.
    FileAccessError
        If the file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("tree.csv").write_text("From;To;Weight\ntea;coffee;1,5\ncoffee;7;2\n")
    >>> list(nxy.read_tree("tree.csv").edges(data="weight"))
    [('tea', 'coffee', 1.5), ('coffee', 7, 2)]
    """
    chosen = named_format(path, format, WRITTEN_BY_SUFFIX, also=["groups"])
    table = TableOptions(delimiter, decimal, header)
    options = TreeOptions(format, weight, default_length, index, table)
    source = read_source(path, encoding)
    kind = FORMATS[chosen or format_of(source.text)]
    if index and not kind.holds_several:
        options.refuse(source, "one tree", "index")
    return kind.read(source, options)


def write_tree(
    G: Tree[Node],
    path: FilePath,
    *,
    format: WriteFormat | None = None,
    weight: Weight[Node] = "weight",
) -> None:
    """Write a tree's nodes, edges and lengths, as UTF-8. The file appears whole or not at all.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
    path : str or path
    format : {"csv", "tsv", "newick", "graphml", "json"}, optional
        By default, the suffix decides.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX. The file calls them "weight".

    Raises
    ------
    FormatError
        If a label or a length would not read back equal. Labels must be int or str.
    NotATreeError, WeightError
        If `G` is not a tree with valid weights.
    FileAccessError
        If the file cannot be written.

    Examples
    --------
    >>> nxy.write_tree(nx.Graph([("tea", "coffee", {"weight": 2})]), "tree.csv")
    >>> from pathlib import Path
    >>> print(Path("tree.csv").read_text())
    source,target,weight
    tea,coffee,2
    """
    graph = cast("nx.Graph[Hashable]", as_tree(G, weight).to_graph())
    chosen = output_format(path, format, WRITTEN_BY_SUFFIX)
    ratios = (data["weight"].as_integer_ratio() for _, _, data in graph.edges(data=True))
    if any(max(ratio).bit_length() > 10_000 for ratio in ratios):
        raise FormatError("A length of thousands of digits cannot be written. Scale it down.")
    write_text(path, FORMATS[chosen].lines(graph, label_texts(graph)))
