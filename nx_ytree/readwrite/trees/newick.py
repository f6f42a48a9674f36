"""Trees in the Newick format.

The parser is our own: it must name lines, keep equally labelled nodes apart, and not recurse.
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
from nx_ytree.model.names import Label, is_made_up, tidy, to_label
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.numbers import parse_plain_number, plain_length
from nx_ytree.readwrite.text.source import check_nodes
from nx_ytree.readwrite.trees.checking import checked_tree
from nx_ytree.readwrite.trees.listing import Edge, Listing, Nodes, chosen_tree
from nx_ytree.readwrite.trees.newick_text import Token, count_nodes, tokens, unwrapped
from nx_ytree.readwrite.trees.nexus import TreeText, trees
from nx_ytree.readwrite.trees.options import TreeOptions

_BARE = re.compile(r"[A-Za-z][A-Za-z0-9.-]*")


@attrs.define
class _Clade:
    parent: int
    line: int
    is_leaf: bool = True
    text: str | None = None
    quoted: bool = False
    length: float | None = None


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    options.refuse(source, "Newick", "weight", "label", "levels")
    tree = chosen_tree(source, trees(source), options.index)
    check_nodes(source.name, count_nodes(source, tree.spans))
    clades = _parse(source, tree)
    names = _names(source, clades)
    edges = [
        Edge(names[clade.parent], name, clade.length, clade.line)
        for clade, name in zip(clades[1:], names[1:], strict=True)
    ]
    nodes: Nodes = dict(zip(names, map(_attributes, clades, names), strict=True))
    del clades
    return checked_tree(Listing(source, edges, nodes, names[0]), options)


def _parse(source: Source, tree: TreeText) -> list[_Clade]:
    """The nodes, each before its children."""
    offset = tree.spans[0].start
    line = source.line_of(offset)
    clades = [clade := _Clade(-1, line)]
    at, wants_length = 0, False

    def error(message: str) -> FormatError:
        column = offset - source.text.rfind("\n", 0, offset)
        return FormatError(f"{source.at(line)}, column {column}: {message}")

    for token in unwrapped(source, tokens(source, tree.spans)):
        line += source.text.count("\n", offset, token.offset)
        kind, text, offset = token
        is_bare = clade.text is None and clade.length is None
        if wants_length:
            clade.length = parse_plain_number(text) if kind == "word" else None
            if clade.length is None:
                raise error(f"expected a length after the colon, not {shown(text)}.")
            clade.line, wants_length = line, False
        elif kind == ":" and clade.length is None:
            wants_length = True
        elif kind in ("word", "quoted") and is_bare:
            text = tree.names.get(text, text) if clade.is_leaf else text
            clade.text, clade.quoted, clade.line = tidy(text), kind == "quoted", line
        elif kind == "(" and is_bare and clade.is_leaf:
            clade.is_leaf = False
            clades.append(clade := _Clade(at, line))
            at = len(clades) - 1
        elif kind == "," and at:
            clades.append(clade := _Clade(clade.parent, line))
            at = len(clades) - 1
        elif kind == ")" and at:
            at = clade.parent
            clade = clades[at]
            clade.line = line
        else:
            raise error(_unexpected(token, inside=at > 0))
    if wants_length:
        raise error("expected a length after the colon.")
    if at:
        raise error("the tree ends before all of its brackets are closed. Was it cut short?")
    if clade.is_leaf and not (clade.text and source.text.startswith(";", tree.spans[-1].stop)):
        raise error("expected a Newick tree, such as (a:1,b:2);")
    return clades


def _unexpected(token: Token, inside: bool) -> str:
    if not inside and token.kind in (",", ")"):
        return f"this {shown(token.text)} is outside all brackets. Is a ( missing?"
    missing = "comma" if inside else "semicolon"
    return (
        f"did not expect {shown(token.text)}. Is a {missing} missing? "
        "A label that holds punctuation needs single quotes."
    )


def _is_support(text: str) -> bool:
    """Whether a label reads like 100, 0.95 or 80.5/97."""
    parts = [part for part in text.split("/") if part not in ("", "-", "*")]
    return bool(parts) and all(parse_plain_number(part) is not None for part in parts)


def _names(source: Source, clades: Sequence[_Clade]) -> list[Label]:
    """A distinct name for each node: its label where that is a name, or else a new one."""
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
    # Support values repeat and skip the root, so they never tell all of the nodes apart.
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
    if not clade.text or clade.text == str(name):
        return {}
    support = parse_plain_number(clade.text)
    return {"label": clade.text} if support is None else {"support": support}


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    # Other programs look for taxa at the leaves, so the root is an inner node if there is one.
    root = G.graph.get("root", next(iter(G)))
    if len(G[root]) < 2 and not is_made_up(root):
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


def _quoted(node: Hashable, text: str) -> str:
    if not isinstance(node, str) or (_BARE.fullmatch(text) and text.lower() != "end"):
        return text
    return "'" + text.replace("'", "''") + "'"
