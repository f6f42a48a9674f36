"""The public functions that read and write files of trees."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias

from nx_ytree._options import check_choice
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Graph, Node, Weight
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, FileSource, output_format
from nx_ytree.readwrite.trees.formats import READERS, parse_tree
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.writing import WRITTEN_BY_SUFFIX, WriteFormat, tree_lines

__all__ = ["read_tree", "write_tree"]

ReadFormat: TypeAlias = (
    WriteFormat | Literal["edges", "parents", "groups", "levels", "paths", "outline", "blt"]
)


def read_tree(
    path: FileSource,
    *,
    format: ReadFormat | None = None,
    columns: Iterable[str | int] | None = None,
    weight: str | int | None = None,
    default_length: float | None = None,
    index: int | None = None,
    label: str | int | None = None,
    levels: str | int | Iterable[str | int] | None = None,
    separator: str | None = None,
    missing: str | Iterable[str] | None = None,
    negative: Literal["error", "zero"] = "error",
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    header: bool | None = None,
) -> Graph[Hashable]:
    r"""Read a tree from a table, a list of paths, an outline, Newick, GraphML, JSON or ballots.

    If the file could be read in more than one way, the error explains the ambiguity and names the
    option that resolves it.

    Parameters
    ----------
    path : str, path or open file
        The file to read. It may be compressed with gzip, or be a workbook.
    format : str, optional
        By default, the suffix and the content decide. "csv" and "tsv" are tables of any kind, and
        "edges", "parents", "groups" and "levels" name the kind. The others are "paths", "outline",
        "newick" (or NEXUS), "graphml", "json" and "blt", which gives the candidates' parties.
    columns : pair of str or int, optional
        The columns of a table that hold an edge's two ends, or a node and then its parent. Here
        and below, a column is named by its heading or by its number, counting from 1.
    weight : str or int, optional
        The column or attribute that holds the lengths, if it has an unusual name.
    default_length : number, optional
        The length of an edge that has none. Without it, either every edge has a length, or none
        does and each counts 1.
    index : int, optional
        Which tree to read from a file of several, counting from 0.
    label : str or int, optional
        The column or node attribute that holds the names of the items. With "", a table of
        categories has no such column, and its narrowest categories are the items.
    levels : str, int or list of these, optional
        The columns that hold the categories, from the broadest.
    separator : str, optional
        The text between the parts of a path, such as "/". With "", cells are not split.
    missing : str or list of str, optional
        Words that mean no category, such as "NA". With "", every word is a name.
    negative : {"error", "zero"}
        Whether a negative length, which neighbour joining can give, is an error or read as 0.
    sheet : str or int, optional
        Which sheet of a workbook to read.
    encoding : str, optional
        By default UTF-8, UTF-16 or, with a `DataWarning`, Windows-1252.
    delimiter : str, optional
        The character between a table's cells.
    decimal : {".", ","}, optional
        The decimal mark of a table's numbers.
    header : bool, optional
        Whether a table's first row holds headings.

    Returns
    -------
    nx.Graph
        A tree with its lengths in the edge attribute "weight", and its root, if the file has one,
        in ``G.graph["root"]``. A label that is written as Python prints an int becomes one, and
        every other label is a str.

    Warns
    -----
    DataWarning
        If a title or a column is left out, a header is only guessed, names repeat, several roots
        were joined, or every length is 0.

    Raises
    ------
    FormatError
        If the file is malformed or ambiguous. The message gives the line.
    NotATreeError, WeightError
        If the edges do not form a tree, or a length is negative.
    FileAccessError
        If the file cannot be read.

    See Also
    --------
    write_tree
    read_rankings
    tree_from_groups : Build a tree from each item's groups.
    tree_from_distances : Fit a tree to a matrix of distances.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("tree.csv").write_text("From;To;Weight\ntea;coffee;1,5\ncoffee;7;2\n")
    >>> list(nxy.read_tree("tree.csv").edges(data="weight"))
    [('tea', 'coffee', 1.5), ('coffee', 7, 2)]
    """
    check_choice("format", format, (None, *READERS))
    options = TreeOptions(
        format=format,
        columns=columns,
        weight=weight,
        default_length=default_length,
        index=index,
        label=label,
        levels=levels,
        separator=separator,
        missing=missing,
        negative=negative,
        delimiter=delimiter,
        decimal=decimal,
        header=header,
    )
    return parse_tree(read_source(path, encoding, sheet, decimal), options).tree


def write_tree(
    G: Tree[Node],
    path: FilePath,
    *,
    format: WriteFormat | None = None,
    weight: Weight[Node] = "weight",
) -> None:
    """Write a tree's nodes, edges and lengths to a file.

    The file is UTF-8. It is written atomically, so a failure leaves no partial file.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree. Directions are not written. Newick and JSON keep ``G.graph["root"]``.
    path : str or path
        The file to write.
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

    See Also
    --------
    read_tree
    write_rankings

    Examples
    --------
    >>> nxy.write_tree(nx.Graph([("tea", "coffee", {"weight": 2})]), "tree.csv")
    >>> from pathlib import Path
    >>> print(Path("tree.csv").read_text())
    source,target,weight
    tea,coffee,2
    """
    write_text(path, tree_lines(G, output_format(path, format, WRITTEN_BY_SUFFIX), weight))
