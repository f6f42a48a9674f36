"""A ranking that is typed out: one line of CSV, with ties as ``{a,b}`` or ``a=b``."""

import csv
from collections.abc import Hashable, Iterable, Iterator

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.orderings import distinct
from nx_ytree.readwrite.rankings.options import Nodes
from nx_ytree.readwrite.text.labels import tidy, to_label

Groups = list[list[Hashable]]


def typed_groups(
    text: str,
    known: Iterable[Hashable] | None,
    name: str,
    *,
    may_tie: bool,
    among: str = "a node of the tree",
) -> Groups:
    """The groups of tied items, best first. They must be `known`, if any are.

    A known name is never split. With none known, only `may_tie` makes braces and = special.
    """
    nodes = None if known is None else Nodes(known)

    def is_whole(field: str) -> bool:
        return not may_tie if nodes is None else field in nodes

    def item(label: str, place: int) -> Hashable:
        if not label:
            raise RankingError(f"{name} has no item at place {place}.")
        if nodes is None:
            return to_label(label)
        if label not in nodes:
            hint = did_you_mean(label, nodes.nodes) or f" There are {listed(nodes.nodes)}."
            fault = f"In {name}, {shown(to_label(label))} is not {among}."
            raise UnknownNodeError(Message(fault, hint, nodes.advice))
        return nodes[label]

    groups: Groups = []
    is_open, places = False, 0
    for field in _fields(text, name):
        if not is_open:
            groups.append([])
        if not is_whole(field) and field.startswith("{") and not is_open:
            field, is_open = field[1:].strip(), True
        if not is_whole(field) and field.endswith("}") and is_open:
            field, is_open = field[:-1].strip(), False
        for label in [field] if is_whole(field) else field.split("="):
            places += 1
            groups[-1].append(item(label.strip(), places))
    if is_open:
        raise RankingError(f"{name} opens a tie with {{ and does not close it.")
    distinct(flattened(groups), name)
    return groups


def flattened(groups: Groups) -> tuple[Hashable, ...]:
    return tuple(item for group in groups for item in group)


def _fields(text: str, name: str) -> Iterator[str]:
    try:
        fields = next(csv.reader([text], skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise RankingError(
            f"{name} cannot be read ({error}). Put commas between the items, "
            "and double quotes around one that holds a comma."
        ) from None
    if len(fields) == 2 and not fields[1]:  # A comma marks one item as a list.
        fields.pop()
    return map(tidy, fields)
