"""Find which column or attribute of a file holds the lengths of the edges, and parse them."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.listing import Edge, attribute_length
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import refuse_similarities
from nx_ytree.readwrite.trees.vocabulary import LENGTH_NAMES

CHOOSE_WEIGHT = Message("Choose one with ", Option("weight"), ".")


def read_length(source: Source, line: int | None, text: str, decimal: str = ".") -> float:
    length = parse_number(text, decimal)
    if length is None:
        raise source.error(line, f"the length {shown(text)} is not a finite number.")
    return length


def attributed_edges(
    source: Source,
    edges: Sequence[tuple[Hashable, Hashable, Mapping[str, object], int | None]],
    options: TreeOptions,
) -> list[Edge]:
    """Convert (u, v, attributes, line) tuples to edges with lengths."""
    names = dict.fromkeys(name for _, _, data, _ in edges for name in data)
    chosen = length_attribute(source, names, options.weight)
    if chosen is None and options.default_length is None:
        numeric = {
            name: None
            for _, _, data, _ in edges
            for name, value in data.items()
            if name not in ("id", "key") and type(value) in (int, float, str)
            if is_number(str(value))
        }
        check_lengths_not_overlooked(source, None, numeric)
    return [
        Edge(u, v, attribute_length(source, place, u, v, data.get(chosen or "")), place)
        for u, v, data, place in edges
    ]


def length_attribute(source: Source, names: Collection[str], weight: str | None) -> str | None:
    """Return the attribute among `names` that holds the lengths, or None if there is none.

    That is `weight` if the user gave it, or else "weight", or else the only usual name for a
    length.
    """
    if weight is not None:
        if weight not in names:
            fault = f" names {shown(weight)}, which no edge has.{did_you_mean(weight, names)}"
            raise source.error(None, Message(Option("weight"), fault))
        return weight
    if [name for name in names if name.casefold() == "weight"] == ["weight"]:
        return "weight"
    found = [name for name in names if name.replace("_", "").casefold() in LENGTH_NAMES]
    if len(found) > 1:
        raise source.error(
            None, Message(f"{listed(found, ' or ')} could hold the lengths. ", CHOOSE_WEIGHT)
        )
    return found[0] if found else None


def check_lengths_not_overlooked(source: Source, line: int | None, names: Collection[str]) -> None:
    """Raise an error if no lengths were found, but the columns `names` hold numbers.

    Without this check, every edge would silently get length 1.
    """
    refuse_similarities(source, line, names)
    if names:
        raise source.error(
            line,
            Message(
                f"it is not clear whether {listed(names, ' or ')} holds the lengths. "
                "Name them with ",
                Option("weight"),
                ", or give every edge the same length with ",
                Option("default_length"),
                ".",
            ),
        )
