"""A computing command's tree and rankings, from files or from a store."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Hashable
from typing import TypeAlias

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.cli import options
from nx_ytree.cli.flags import refuse, worded_with
from nx_ytree.cli.inputs import rankings_file, store, tree_file
from nx_ytree.cli.inputs.tree_file import places_from_zero
from nx_ytree.cli.inputs.typed_rankings import flattened, typed_groups
from nx_ytree.exceptions import IncompleteRankingError, OptionError, UnknownNodeError, WeightError
from nx_ytree.model.items import as_items
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.partial import PartialRanking, check_among
from nx_ytree.model.profile import Profile, profile_of
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.rankings.blt import is_blt
from nx_ytree.readwrite.text.decoding import read_source

Rankings: TypeAlias = Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]

_KEEP = Option("incomplete", "keep")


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


def add_operands(parser: argparse.ArgumentParser) -> None:
    """TREE and RANKINGS, for `settle_operands`."""
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser, optional=True)


def settle_operands(args: argparse.Namespace) -> None:
    if args.rankings is None:
        args.rankings = tree_as_rankings(args, "RANKINGS")


def tree_as_rankings(args: argparse.Namespace, wanted: str) -> str:
    """The name of TREE, which stands in for an operand that was left out."""
    if not tree_holds_ballots(args):
        raise OptionError(
            f"After {args.tree}, name {wanted}. "
            "Only a file of ballots that names their parties is enough alone."
        )
    return str(args.tree)


def tree_holds_ballots(args: argparse.Namespace) -> bool:
    """Whether TREE is a file of ballots, whose parties make the tree."""
    if args.store is not None:
        return False
    with worded_with(tree_file.FLAGS):
        return is_blt(read_source(args.tree, args.tree_encoding or args.encoding).text)


def load(args: argparse.Namespace, *names: str) -> tuple[nx.Graph[Hashable], list[Rankings]]:
    """The tree, and the rankings in each of the files or stored profiles that are named."""
    check_options(args)
    if args.store is None:
        if args.tree in names:  # One file has one encoding.
            args.encoding = args.tree_encoding = args.tree_encoding or args.encoding
        G = tree_file.read(args, args.tree)
        profiles = [_read_rankings(args, name, G) for name in names]
    else:
        with store.opened(args, args.store) as opened:
            G = store.load_tree(args, opened)
            profiles = [opened.load_rankings(name) for name in names]
    if profiles and (items := given_items(args, G)) is not None:
        profiles = [among(items, *named) for named in zip(profiles, names, strict=True)]
    return G, profiles


def _read_rankings(args: argparse.Namespace, name: str, G: nx.Graph[Hashable]) -> Rankings:
    nodes = G if args.on == "items" else None
    if options.takes_partial(args):
        return rankings_file.read(args, name, nodes, incomplete="keep")
    try:
        return rankings_file.read(args, name, nodes)
    except IncompleteRankingError as error:
        if "metric" in args:  # Keeping them is of use only with a metric that takes them.
            keep = Option("metric", "footrule" if args.on == "items" else "displacement")
            parts = message_of(error).parts
            error.args = (Message(*(keep if str(p) == str(_KEEP) else p for p in parts)),)
        raise


def given_items(args: argparse.Namespace, G: nx.Graph[Hashable]) -> tuple[Hashable, ...] | None:
    """What `--items` names."""
    text = getattr(args, "items", None)
    if text is None:
        return None
    if args.on == "items" and text == "nodes":
        return tuple(G)
    if args.on == "items" and text == "leaves":
        return tuple(node for node in G if G.degree(node) <= 1 and node != G.graph.get("root"))
    return flattened(
        typed_groups(text, G if args.on == "items" else None, "--items", may_tie=False)
    )


def among(items: Collection[Hashable], profile: Rankings, name: str) -> Rankings:
    """The same rankings, as rankings of a larger set of items."""
    check_among(as_items(items), profile.items, name)
    coded = as_profile(profile, name, items=items, may_be_short=True)
    return profile_of(coded, profile.dropped, profile.filled)


def load_measured(
    args: argparse.Namespace, *names: str
) -> tuple[TreeMetric[Hashable], list[Rankings]]:
    G, profiles = load(args, *names)
    for name, profile in zip(names[1:], profiles[1:], strict=True):
        if not options.takes_partial(args) and set(profile.items) != set(profiles[0].items):
            way_out = " Pass --metric footrule for lists of different items."
            raise mismatch(profiles[0].items, names[0], profile.items, name, way_out=way_out)
    return measured(args, G, profiles[0].items), profiles


def measured(
    args: argparse.Namespace, G: nx.Graph[Hashable], items: Collection[Hashable] = ()
) -> TreeMetric[Hashable]:
    """`fitted`, prepared for many calls."""
    return TreeMetric.from_graph(fitted(args, G, items))


def fitted(
    args: argparse.Namespace, G: nx.Graph[Hashable], items: Collection[Hashable] = ()
) -> nx.Graph[Hashable]:
    """The tree as the library takes it, for rankings of these items."""
    if args.store is not None and args.weight is not None:  # `read_tree` has done this for a file.
        _check_attribute(G, args.weight)
        for *_, attributes in G.edges(data=True):
            attributes["weight"] = attributes[args.weight]
    if args.on == "positions" and items:
        G = places_from_zero(G, len(items), args.first_place)
    elif unknown := [item for item in items if item not in G]:
        raise UnknownNodeError(
            f"The rankings have {listed(unknown)}, which the tree lacks."
            f"{did_you_mean(unknown[0], G)}"
        )
    return G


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
