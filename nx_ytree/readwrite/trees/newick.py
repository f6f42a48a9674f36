"""Read and write trees in the Newick format, such as ``((a:1,b:2)c:3,d:4);``.

The package has its own parser because errors must give the line, nodes with equal labels must stay
separate, and deep trees must not cause recursion. `newick_text` supplies the tokens.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from itertools import count

import attrs
import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, is_generated_name, normalise_text, to_label
from nx_ytree.readwrite.text.numbers import parse_plain_number, plain_length
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.listing import Edge, Listing, Nodes, chosen_tree
from nx_ytree.readwrite.trees.newick_text import (
    Token,
    TreeText,
    count_nodes,
    find_trees,
    tokens,
    unwrapped,
)
from nx_ytree.readwrite.trees.options import TreeOptions

# A label that can be written without quotes. Other programs read a bare "_" as a space.
_UNQUOTED_LABEL = re.compile(r"[A-Za-z][A-Za-z0-9.-]*")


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
    options.refuse(source, "Newick", "weight", "label", "levels")
    tree = chosen_tree(source, find_trees(source), options.index)
    check_nodes(source.name, count_nodes(source, tree.segments))
    clades = _parse(source, tree)
    names = _node_names(source, clades)
    edges = [
        Edge(names[clade.parent], name, clade.length, clade.line)
        for clade, name in zip(clades[1:], names[1:], strict=True)
    ]
    nodes: Nodes = dict(zip(names, map(_attributes, clades, names), strict=True))
    del clades
    return Listing(source, edges, nodes, names[0])


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    """Yield the pieces of a Newick string, in a depth-first traversal without recursion."""
    # Other programs look for taxa at the leaves, so the root is an inner node if there is one.
    root = G.graph.get("root", next(iter(G)))
    if len(G[root]) < 2 and not is_generated_name(root):
        root = next((node for node in G if len(G[node]) > 1), root)
    stack = [(root, iter(G[root]))]
    seen, separator = {root}, "("
    while stack:
        node, neighbours = stack[-1]
        child = next((other for other in neighbours if other not in seen), None)
        if child is not None:
            yield separator
            seen.add(child)
            stack.append((child, iter(G[child])))
            separator = "("
            continue
        stack.pop()
        yield (")" if separator == "," else "") + _quoted(node, texts[node])
        if stack:
            above = stack[-1][0]
            yield f":{plain_length(above, node, G[above][node]['weight'], 'Newick')}"
        separator = ","
    yield ";\n"


def _parse(source: Source, tree: TreeText) -> list[_Clade]:
    """Parse one tree, and return its nodes in preorder.

    `clade` is the node being read, and `current` is its index, which is 0 outside all brackets. "("
    moves to a new child, "," moves to a new sibling, and ")" moves back to the parent.
    """
    offset = tree.segments[0].start
    line = source.line_of(offset)
    clades = [clade := _Clade(-1, line)]
    current, expects_length = 0, False

    def error(message: str) -> FormatError:
        column = offset - source.text.rfind("\n", 0, offset)
        return FormatError(f"{source.at(line)}, column {column}: {message}")

    for token in unwrapped(source, tokens(source, tree.segments)):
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
        elif kind == "," and current:
            clades.append(clade := _Clade(clade.parent, line))
            current = len(clades) - 1
        elif kind == ")" and current:
            current = clade.parent
            clade = clades[current]
            clade.line = line
        else:
            raise error(_unexpected_token_message(token, inside=current > 0))
    if expects_length:
        raise error("expected a length after the colon.")
    if current:
        raise error("the tree ends before all of its brackets are closed. Was it cut short?")
    if clade.is_leaf and not (clade.text and source.text.startswith(";", tree.segments[-1].stop)):
        raise error("expected a Newick tree, such as (a:1,b:2);")
    return clades


def _unexpected_token_message(token: Token, inside: bool) -> str:
    if not inside and token.kind in (",", ")"):
        return f"this {shown(token.text)} is outside all brackets. Is a ( missing?"
    missing = "comma" if inside else "semicolon"
    return (
        f"did not expect {shown(token.text)}. Is a {missing} missing? "
        "A label that holds punctuation needs single quotes."
    )


def _is_support(text: str) -> bool:
    """Return whether a label looks like a support value, such as 100, 0.95 or 80.5/97."""
    parts = [part for part in text.split("/") if part not in ("", "-", "*")]
    return bool(parts) and all(parse_plain_number(part) is not None for part in parts)


def _node_names(source: Source, clades: Sequence[_Clade]) -> list[Label]:
    """Return a distinct name for each node.

    That is its label, unless the label is missing, repeated or a support value. Such nodes get
    names like "inner1" and "leaf1". A label that is repeated on leaves raises an error.
    """
    leaves: dict[str, int] = {}
    for clade in clades:
        if clade.is_leaf and clade.text:
            if clade.text in leaves:
                raise source.error(
                    clade.line,
                    f"two leaves are called {shown(to_label(clade.text))}; the first is on line "
                    f"{leaves[clade.text]}. Rename one of them.",
                )
            leaves[clade.text] = clade.line
    uses = Counter(clade.text for clade in clades)
    # Support values repeat and are absent from the root. So if every node has its own label, the
    # labels are names even if they are numbers.
    all_named = len(uses) == len(clades) and all(uses)
    inner, leaf = _new_names("inner", uses), _new_names("leaf", uses)
    names: list[Label] = []
    for clade in clades:
        text = clade.text
        if clade.is_leaf:
            names.append(to_label(text) if text else next(leaf))
        elif text and uses[text] == 1 and (all_named or clade.quoted or not _is_support(text)):
            names.append(to_label(text))
        else:
            names.append(next(inner))
    return names


def _new_names(stem: str, taken: Container[str | None]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)


def _attributes(clade: _Clade, name: Label) -> dict[str, object]:
    """Keep a label that did not become the node's name, as "support" or "label"."""
    if not clade.text or clade.text == str(name):
        return {}
    support = parse_plain_number(clade.text)
    return {"label": clade.text} if support is None else {"support": support}


def _quoted(node: Hashable, text: str) -> str:
    """Quote a label if necessary. A bare "end" would be read as the end of a NEXUS block."""
    if not isinstance(node, str) or (_UNQUOTED_LABEL.fullmatch(text) and text.lower() != "end"):
        return text
    return "'" + text.replace("'", "''") + "'"
