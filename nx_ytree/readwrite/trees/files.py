"""Read and write trees."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias, cast

import networkx as nx

from nx_ytree._messages import shown, whole_number
from nx_ytree.exceptions import FormatError, OptionError, WrongTypeError
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.labels import label_texts
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, named_format, output_format
from nx_ytree.readwrite.text.tables import TableOptions, read_table
from nx_ytree.readwrite.trees.edges import checked_length

__all__ = ["read_tree", "write_tree"]

TreeFormat: TypeAlias = Literal["csv", "tsv", "newick", "graphml", "json"]

_BY_SUFFIX = {
    ".csv": "csv",
    ".tsv": "tsv",
    ".nwk": "newick",
    ".newick": "newick",
    ".tre": "newick",
    ".tree": "newick",
    ".graphml": "graphml",
    ".json": "json",
}


def read_tree(
    path: FilePath,
    *,
    format: TreeFormat | Literal["groups"] | None = None,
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
    chosen = named_format(path, format, _BY_SUFFIX, also=["groups"])
    options = TableOptions(delimiter, decimal, header)
    if index is not None:
        index = whole_number("index", index, 0)
    if weight is not None and not isinstance(weight, str):
        raise WrongTypeError(f"weight must name a column or an attribute, not {shown(weight)}.")
    if default_length is not None:
        default_length = checked_length("default_length", default_length)
    source = read_source(path, encoding)
    chosen = chosen or _format_of(source.text)
    if chosen == "newick":
        from nx_ytree.readwrite.trees import newick as _newick

        if weight is not None:
            raise OptionError(f"{source.name} is Newick, whose lengths have no name for weight=.")
        return _newick.read(source, index, default_length)
    if chosen == "graphml":
        from nx_ytree.readwrite.trees import graphml as _graphml

        return _graphml.read(source, index, weight, default_length)
    if index:
        raise OptionError(f"{source.name} holds one tree, so index= cannot pick another.")
    if chosen == "json":
        from nx_ytree.readwrite.trees import node_link as _node_link

        return _node_link.read(source, weight, default_length)
    from nx_ytree.readwrite.trees import edge_list as _edge_list
    from nx_ytree.readwrite.trees import group_table as _group_table

    check_size(source.name, source.text.count("\n"), "nodes")
    table = read_table(source, options)
    if chosen == "groups" or (weight is None and _group_table.holds_groups(table)):
        if weight is not None:
            raise OptionError(f"{source.name} is a table of groups, with no lengths for weight=.")
        return _group_table.read(table, default_length, asked=chosen == "groups")
    return _edge_list.read(table, weight, default_length)


def _format_of(text: str) -> str:
    from nx_ytree.readwrite.trees.nexus import is_newick

    start = text.lstrip()[:1]
    if start in ("<", "{"):
        return "graphml" if start == "<" else "json"
    return "newick" if is_newick(text) else "csv"


def write_tree(
    G: Tree[Node],
    path: FilePath,
    *,
    format: TreeFormat | None = None,
    weight: Weight[Node] = "weight",
) -> None:
    """Write a tree's nodes, edges and lengths, as UTF-8. The file appears whole or not at all.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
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
    chosen = output_format(path, format, _BY_SUFFIX)
    ratios = (data["weight"].as_integer_ratio() for _, _, data in graph.edges(data=True))
    if any(max(ratio).bit_length() > 10_000 for ratio in ratios):
        raise FormatError("A length of thousands of digits cannot be written. Scale it down.")
    texts = label_texts(graph)
    pieces: Iterable[str]
    if chosen == "newick":
        from nx_ytree.readwrite.trees import newick as _newick

        pieces = _newick.pieces(graph, texts)
    elif chosen == "graphml":
        from nx_ytree.readwrite.trees import graphml as _graphml

        pieces = _graphml.lines(graph, texts)
    elif chosen == "json":
        from nx_ytree.readwrite.trees import node_link as _node_link

        pieces = _node_link.lines(graph, texts)
    else:
        from nx_ytree.readwrite.trees import edge_list as _edge_list

        pieces = _edge_list.lines(graph, texts, "\t" if chosen == "tsv" else ",")
    write_text(path, pieces)
