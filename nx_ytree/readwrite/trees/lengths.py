"""Find which column or attribute of a file holds the lengths of the edges."""

from collections.abc import Collection, Mapping, Sequence
from typing import cast

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option
from nx_ytree.readwrite.text.numbers import is_number, parse_plain_number
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.foreign import other_content
from nx_ytree.readwrite.trees.listing import Fields, Listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.vocabulary import is_length, is_similarity


def check_lengths_are_clear(
    source: Source,
    line: int | None,
    usual: Mapping[str, str],
    numeric: Mapping[str, str],
    options: TreeOptions,
) -> None:
    """Ask if several fields have `usual` names for lengths, or only others are `numeric`.

    Without the second check, every edge would silently get length 1. Both mappings give the value
    of ``weight=`` for the name of each field.
    """
    answers = [Answer({"weight": value}) for value in (usual or numeric).values()]
    if len(usual) > 1:
        raise Doubt(source.error(line, f"{listed(usual, ' or ')} could hold the lengths."), answers)
    if usual or not numeric or options.default_length is not None:
        return
    same = Answer({"default_length": 1}, "to give every edge the same length")
    for name in filter(is_similarity, numeric):
        reason = (
            f" A large {shown(name)} means that two nodes are similar, but a large length means "
            "that they are far apart."
        )
        as_lengths = Answer({"weight": numeric[name]}, "if it does hold lengths")
        raise other_content(source, "graph", as_lengths, same, reason=reason, line=line)
    reason = f"it is not clear whether {listed(numeric, ' or ')} holds the lengths."
    raise Doubt(source.error(line, reason), [*answers[:5], same])


def set_lengths(
    listing: Listing, fields: Sequence[Fields], options: TreeOptions, are_on_edges: bool = True
) -> str | None:
    """Give each edge the length that is among its `fields`, and return the name of that field.

    It is the one that the user named, or else "weight", or else the only usual name for a length.
    Any other number on an edge may be its length too, but a node's is taken not to be.
    """
    source, name = listing.source, options.weight
    names = {name: name for data in fields for name in data}
    if name is None:
        usual = {
            name: name for name in names if name.replace("_", "").isalpha() and is_length(name)
        }
        if [name for name in usual if name.casefold() == "weight"] == ["weight"]:
            usual = {"weight": "weight"}
        numeric = {n: n for n in names if are_on_edges and not usual and _has_numbers(fields, n)}
        check_lengths_are_clear(source, None, usual, numeric, options)
        name = next(iter(usual), None)
    elif name not in names:
        fault = f" names {shown(name)}, which no edge has.{did_you_mean(name, names)}"
        raise source.error(None, Option("weight"), fault)
    for at, (edge, data) in enumerate(zip(listing.edges, fields, strict=True)):
        length = data.pop(name or "", None)
        if isinstance(length, str):
            number = parse_plain_number(length.strip())
            length = (length.strip() or None) if number is None else number
        if length is not None and type(length) not in (int, float):
            fault = f"{edge} has the length {shown(length)}, which is not a finite number."
            raise source.error(edge.line, fault)
        listing.edges[at] = edge._replace(length=cast("float | None", length))
    return name


def _has_numbers(fields: Collection[Fields], name: str) -> bool:
    values = (data[name] for data in fields if type(data.get(name)) in (int, float, str))
    return name not in ("id", "key") and any(is_number(str(value)) for value in values)
