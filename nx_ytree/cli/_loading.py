"""A computing command's tree and rankings, from files or from a store."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Hashable, Iterable
from typing import TYPE_CHECKING

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli import _inputs
from nx_ytree.cli._console import note
from nx_ytree.cli._flags import flag_for
from nx_ytree.cli._places import places_from_zero
from nx_ytree.exceptions import OptionError, UnknownNodeError, WeightError
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import TreeMetric

if TYPE_CHECKING:
    from nx_ytree.store import Store

_SERVER_OPTIONS = ("user", "database")


def load(
    args: argparse.Namespace, *names: str
) -> tuple[nx.Graph[Hashable], list[Profile[Hashable]]]:
    """The tree, and the rankings in each of the files or stored profiles that are named."""
    check_options(args)
    if args.store is None:
        G = _inputs.read_tree_file(args, args.tree)
        nodes = G if args.on == "items" else None
        return G, [_inputs.read_rankings_file(args, name, nodes) for name in names]
    with _inputs.opened_store(args, args.store) as store:
        return stored_tree(args, store), [store.load_rankings(name) for name in names]


def stored_tree(args: argparse.Namespace, store: Store) -> nx.Graph[Hashable]:
    G = store.load_tree(args.tree)
    bare = sum("weight" not in attributes for *_, attributes in G.edges(data=True))
    if bare and args.weight is None:
        note(
            f"{args.tree}: {bare:,} of {len(G) - 1:,} edges have no 'weight', and count as 1. "
            "If another attribute holds the lengths, name it with --weight."
        )
    return G


def load_measured(
    args: argparse.Namespace, *names: str
) -> tuple[TreeMetric[Hashable], list[Profile[Hashable]]]:
    G, profiles = load(args, *names)
    for name, profile in zip(names[1:], profiles[1:], strict=True):
        if set(profile.items) != set(profiles[0].items):
            raise mismatch(profiles[0].items, names[0], profile.items, name)
    return measured(args, G, profiles[0].items), profiles


def measured(
    args: argparse.Namespace, G: nx.Graph[Hashable], items: Collection[Hashable] = ()
) -> TreeMetric[Hashable]:
    """The tree as the library takes it, for rankings of these items."""
    weight = "weight"  # Where `read_tree` puts the lengths, whatever their column.
    if args.store is not None and args.weight is not None:
        weight = args.weight
        _check_attribute(G, weight)
    if args.on == "positions" and items:
        G = places_from_zero(G, len(items), args.first_place)
    elif unknown := [item for item in items if item not in G]:
        raise UnknownNodeError(
            f"The rankings have {listed(unknown)}, which the tree lacks."
            f"{did_you_mean(unknown[0], G)}"
        )
    return TreeMetric.from_graph(G, weight)


def _check_attribute(G: nx.Graph[Hashable], name: str) -> None:
    """NetworkX's rule would turn a misspelt name into a length of 1 on every edge."""
    for u, v, attributes in G.edges(data=True):
        if name not in attributes:
            others = f"it has {listed(attributes)}" if attributes else "it has no attributes"
            raise WeightError(
                f"Edge ({shown(u)}, {shown(v)}) has no {shown(name)} for --weight; {others}."
            )


def check_options(args: argparse.Namespace) -> None:
    """Refuse an option that would have no effect, as its user expects one."""
    if args.on != "positions":
        _refuse(args, ["first_place"], "is for --on positions")
    if args.store is None:
        _refuse(args, _SERVER_OPTIONS, "is for a server, which --store names")
    else:
        reading = [name for name in _inputs.TREE_OPTIONS if name != "weight"]
        reading += _inputs.RANKINGS_OPTIONS
        _refuse(args, reading, "is for reading files, but with --store the inputs are in the store")


def _refuse(args: argparse.Namespace, names: Iterable[str], reason: str) -> None:
    for name in _inputs.given(args, *names):
        raise OptionError(f"{flag_for(name)} {reason}.")
