"""Parses a ranking typed on the command line: one line of CSV, with ties as {a,b} or a=b."""

import csv
from collections.abc import Hashable, Iterable, Iterator

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.orderings import distinct
from nx_ytree.readwrite.rankings.options import NodeLookup
from nx_ytree.readwrite.text.labels import normalise_text, to_label

Groups = list[list[Hashable]]


def parse_groups(
    text: str,
    known: Iterable[Hashable] | None,
    name: str,
    *,
    may_tie: bool,
    among: str = "a node of the tree",
) -> Groups:
    """Parse a ranking into its groups of tied items, best first.

    If `known` is given, every item must be in it, and a known name is never split even if it
    contains braces or "=". Otherwise those characters mark ties only if `may_tie` is true. Error
    messages call the ranking `name`, and say that an unknown item is not `among`.
    """
    nodes = None if known is None else NodeLookup(known)

    def is_literal(field: str) -> bool:
        return not may_tie if nodes is None else field in nodes

    def resolve_item(label: str, place: int) -> Hashable:
        if not label:
            raise RankingError(f"{name} has no item at place {place}.")
        if nodes is None:
            return to_label(label)
        if label not in nodes:
            hint = did_you_mean(label, nodes.nodes) or f" There are {listed(nodes.nodes)}."
            message = f"In {name}, {shown(to_label(label))} is not {among}."
            raise UnknownNodeError(Message(message, hint, nodes.advice))
        return nodes[label]

    groups: Groups = []
    in_braces, places = False, 0
    for field in _fields(text, name):
        if not in_braces:
            groups.append([])
        if not is_literal(field) and field.startswith("{") and not in_braces:
            field, in_braces = field[1:].strip(), True
        if not is_literal(field) and field.endswith("}") and in_braces:
            field, in_braces = field[:-1].strip(), False
        for label in [field] if is_literal(field) else field.split("="):
            places += 1
            groups[-1].append(resolve_item(label.strip(), places))
    if in_braces:
        raise RankingError(f"{name} opens a tie with {{ and does not close it.")
    distinct(flatten(groups), name)
    return groups


def flatten(groups: Groups) -> tuple[Hashable, ...]:
    return tuple(item for group in groups for item in group)


def _fields(text: str, name: str) -> Iterator[str]:
    """Split the text at its commas, with CSV's rules for quotes."""
    try:
        fields = next(csv.reader([text], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise RankingError(
            f"{name} cannot be read ({error}). Put commas between the items, "
            "and double quotes around one that holds a comma."
        ) from None
    if len(fields) == 2 and not fields[1]:  # A trailing comma makes a list of one item.
        fields.pop()
    return map(normalise_text, fields)
