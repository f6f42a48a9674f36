"""A computing command's tree and rankings, from files or from a store."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Hashable

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli.flags import refuse
from nx_ytree.cli.inputs import rankings_file, store, tree_file
from nx_ytree.cli.inputs.places import places_from_zero
from nx_ytree.exceptions import UnknownNodeError, WeightError
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import TreeMetric


def add_options(parser: argparse.ArgumentParser) -> None:
    """The options for inputs, which every computing command takes."""
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        default="items",
        help="whether the tree's nodes are the items (the default) or the places",
    )
    parser.add_argument(
        "--first-place",
        type=int,
        choices=(0, 1),
        help="with --on positions: the node of the top place, if the tree has both",
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)
    store.add_options(parser, optional=True)


def load(
    args: argparse.Namespace, *names: str
) -> tuple[nx.Graph[Hashable], list[Profile[Hashable]]]:
    """The tree, and the rankings in each of the files or stored profiles that are named."""
    check_options(args)
    if args.store is None:
        G = tree_file.read(args, args.tree)
        nodes = G if args.on == "items" else None
        return G, [rankings_file.read(args, name, nodes) for name in names]
    with store.opened(args, args.store) as opened:
        return store.load_tree(args, opened), [opened.load_rankings(name) for name in names]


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
    if args.on != "positions":
        refuse(args, "first_place", reason="is for --on positions")
    if args.store is None:
        refuse(args, "user", "database", reason="is for a server, which --store names")
    else:
        for_files = [name for name in tree_file.FLAGS.dests if name != "weight"]
        reason = "is for reading files, but with --store the inputs are in the store"
        refuse(args, *for_files, *rankings_file.FLAGS.dests, reason=reason)
