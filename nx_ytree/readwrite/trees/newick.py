"""Read a tree in the Newick format, such as ``((a:1,b:2)c:3,d:4);``.

The package has its own parser because errors must give the line, nodes with equal labels must stay
separate, and deep trees must not cause recursion. `newick_text` supplies the tokens.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import count

import attrs

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, normalise_text, to_label
from nx_ytree.readwrite.text.numbers import parse_plain_number
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.listing import Edge, Listing, chosen_tree
from nx_ytree.readwrite.trees.newick_text import Statement, find_trees, tree_tokens
from nx_ytree.readwrite.trees.options import TreeOptions


@attrs.define
class _Clade:
    """A node as the file writes it. `length` is the length of the edge to its parent."""

    parent: int  # An index into the list of nodes, or -1 for the root.
    line: int
    is_leaf: bool = True
    text: str | None = None
    quoted: bool = False
    length: float | None = None


def read(source: Source, options: TreeOptions) -> Listing:
    options.refuse(source, "Newick", "columns", "weight", "label", "levels")
    tree = chosen_tree(source, find_trees(source), options.index)
    check_nodes(source.name, 1 + tree.masked.count("(") + tree.masked.count(","))
    clades = _parse(source, tree)
    names = _node_names(source, clades)
    listing = Listing(source, root=names[0])
    for clade, name in zip(clades, names, strict=True):
        listing.nodes[name] = {}
        if clade.text and clade.text != str(name):  # Keep a label that did not become the name.
            support = parse_plain_number(clade.text)
            listing.nodes[name] = {"label": clade.text} if support is None else {"support": support}
        if clade.parent >= 0:
            listing.edges.append(Edge(names[clade.parent], name, clade.length, clade.line))
    return listing


def _parse(source: Source, tree: Statement) -> list[_Clade]:
    """Parse one tree, and return its nodes in preorder.

    `clade` is the node being read, and `current` is its index, which is 0 outside all brackets. "("
    moves to a new child, "," moves to a new sibling, and ")" moves back to the parent.
    """
    offset, line = tree.start, source.line_of(tree.start)
    clades = [clade := _Clade(-1, line)]
    current, expects_length = 0, False

    def error(message: str) -> FormatError:
        column = offset - source.text.rfind("\n", 0, offset)
        return FormatError(f"{source.at(line)}, column {column}: {message}")

    for token in tree_tokens(source, tree):
        line += source.text.count("\n", offset, token.offset)
        kind, text, offset = token
        is_empty = clade.text is None and clade.length is None
        if expects_length:
            clade.length = parse_plain_number(text) if kind == "word" else None
            if clade.length is None:
                raise error(f"expected a length after the colon, not {shown(text)}.")
            clade.line, expects_length = line, False
        elif kind == ":" and clade.length is None:
            expects_length = True
        elif kind in ("word", "quoted") and is_empty:
            text = tree.names.get(text, text) if clade.is_leaf else text
            clade.text, clade.quoted, clade.line = normalise_text(text), kind == "quoted", line
        elif kind == "(" and is_empty and clade.is_leaf:
            clade.is_leaf = False
            clades.append(clade := _Clade(current, line))
            current = len(clades) - 1
        elif kind in (",", ")") and not current:
            raise error(f"this {shown(text)} is outside all brackets. Is a ( missing?")
        elif kind == ",":
            clades.append(clade := _Clade(clade.parent, line))
            current = len(clades) - 1
        elif kind == ")":
            current = clade.parent
            clade = clades[current]
            clade.line = line
        else:
            raise error(
                f"did not expect {shown(text)}. Is a {'comma' if current else 'semicolon'} "
                "missing? A label that holds punctuation needs single quotes."
            )
    if expects_length:
        raise error("expected a length after the colon.")
    if current:
        raise error("the tree ends before all of its brackets are closed. Was it cut short?")
    is_closed = source.text.startswith(";", tree.start + len(tree.masked))
    if clade.is_leaf and not (clade.text and is_closed):
        raise error("expected a Newick tree, such as (a:1,b:2);")
    return clades


def _node_names(source: Source, clades: Sequence[_Clade]) -> list[Label]:
    """Return a distinct name for each node.

    That is its label, unless the label is missing, repeated or a support value. Such nodes get
    names like "inner1" and "leaf1". A label that is repeated on leaves raises an error.
    """
    uses = Counter(clade.text for clade in clades)
    # Support values repeat and are absent from the root. So if every node has its own label, the
    # labels are names even if they are numbers.
    all_named = len(uses) == len(clades) and all(uses)
    inner, leaf = _new_names("inner", uses), _new_names("leaf", uses)
    leaves: dict[str, _Clade] = {}
    names: list[Label] = []
    for clade in clades:
        text = clade.text
        if not text:
            names.append(next(leaf if clade.is_leaf else inner))
        elif not clade.is_leaf:
            is_name = uses[text] == 1 and (all_named or clade.quoted or not _is_support(text))
            names.append(to_label(text) if is_name else next(inner))
        elif (first := leaves.setdefault(text, clade)) is clade:
            names.append(to_label(text))
        else:
            fault = f"two leaves are called {shown(to_label(text))}; the first is on line"
            raise source.error(clade.line, f"{fault} {first.line}. Rename one of them.")
    return names


def _is_support(text: str) -> bool:
    """Return whether a label looks like a support value, such as 100, 0.95 or 80.5/97."""
    parts = [part for part in text.split("/") if part not in ("", "-", "*")]
    return bool(parts) and all(parse_plain_number(part) is not None for part in parts)


def _new_names(stem: str, taken: Container[str | None]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)
