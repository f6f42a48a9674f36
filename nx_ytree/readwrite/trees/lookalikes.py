"""Errors for files that hold no tree, but something that a tree can be built from."""

from __future__ import annotations

import shlex
from collections.abc import Iterable

from nx_ytree._messages import shown
from nx_ytree._remedies import Advice, Message, Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.vocabulary import is_similarity

_CONTENTS = {  # What each is, the flags that build a tree from it, and the call that does.
    "distances": ("a matrix of distances", "", "tree_from_distances"),
    "similarities": ("a matrix of similarities", "", "tree_from_distances(1 - S)"),
    "vectors": ("a table of features, one vector an item", "", "tree_from_vectors"),
    "graph": (
        "a graph of similarities",
        " --weights-are similarities",
        'tree_from_graph(G, weights_are="similarities")',
    ),
}


class OtherContentError(FormatError):
    """`content` is what to pass to ``nx-ytree tree --from``."""

    content: str


def other_content(source: Source, line: int | None, content: str, *doubt: Part) -> FormatError:
    what, flags, call = _CONTENTS[content]
    error = OtherContentError(
        Message(
            f"{source.at(line)}: this looks like {what}, not a tree. ",
            *((*doubt, " ") if doubt else ()),
            "To build a tree from it, ",
            Advice(f"call {call} or "),
            f"run: nx-ytree tree {shlex.quote(source.name)} --from {content}{flags} -o tree.nwk",
        )
    )
    error.content = content
    return error


def refuse_similarities(source: Source, line: int | None, names: Iterable[str]) -> None:
    """Refuse to take the numbers under a heading such as "similarity" for lengths."""
    for name in filter(is_similarity, names):
        raise other_content(
            source,
            line,
            "graph",
            f"A large {shown(name)} means alike, but a large length means far apart. If it does "
            "hold lengths, pass ",
            Option("weight", name),
            "; or give every edge the same length with ",
            Option("default_length"),
            ".",
        )
