"""Loads the tree and the rankings of a command, from files or from a store.

With ``--on positions``, the tree's nodes are places. Users may number them from 0 or from 1, and
the library numbers them from 0, so this module also converts between the two.
"""

from __future__ import annotations

import argparse
from collections.abc import Collection, Hashable
from typing import TypeAlias

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.cli import options
from nx_ytree.cli.flags import messages_with_flags, reject_options
from nx_ytree.cli.inputs import rankings_file, store, tree_file
from nx_ytree.cli.inputs.typed_rankings import flatten, parse_groups
from nx_ytree.exceptions import IncompleteRankingError, OptionError, UnknownNodeError, WeightError
from nx_ytree.model.items import as_items
from nx_ytree.model.orderings import mismatch_error
from nx_ytree.model.partial import PartialRanking, check_among
from nx_ytree.model.profile import Profile, profile_of
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.rankings.blt import is_blt
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.labels import unused_name

Rankings: TypeAlias = Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]

_KEEP = Option("incomplete", "keep")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the input options that every command that computes distances accepts."""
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
        help="with --on positions: the node of the first place, if it could be either 0 or 1",
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)
    store.add_options(parser, optional=True)


def add_operands(parser: argparse.ArgumentParser) -> None:
    """Add the TREE and RANKINGS operands. Call `resolve_operands` after parsing them."""
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser, optional=True)


def resolve_operands(args: argparse.Namespace) -> None:
    """If RANKINGS was omitted, use TREE for it, which must then be a ballot file."""
    if args.rankings is None:
        args.rankings = tree_as_rankings(args, "RANKINGS")


def tree_as_rankings(args: argparse.Namespace, wanted: str) -> str:
    """Return TREE for use as the rankings, or raise an error that asks for `wanted`."""
    if not tree_holds_ballots(args):
        raise OptionError(
            f"After {args.tree}, name {wanted}. "
            "One file is enough only if it has ballots and names the candidates' parties."
        )
    return str(args.tree)


def tree_holds_ballots(args: argparse.Namespace) -> bool:
    """Return whether TREE is a BLT ballot file, from whose parties the tree is built."""
    if args.store is not None:
        return False
    with messages_with_flags(tree_file.FLAGS):
        return is_blt(read_source(args.tree, args.tree_encoding or args.encoding).text)


def load(args: argparse.Namespace, *names: str) -> tuple[nx.Graph[Hashable], list[Rankings]]:
    """Return the tree as it was read, and a profile for each file or stored name in `names`."""
    check_options(args)
    if args.store is None:
        if args.tree in names:  # One file has one encoding.
            args.encoding = args.tree_encoding = args.tree_encoding or args.encoding
        G = tree_file.read(args, args.tree)
        profiles = [_read_rankings(args, name, G) for name in names]
    else:
        with store.open_from_args(args, args.store) as opened:
            G = store.load_tree(args, opened)
            profiles = [opened.load_rankings(name) for name in names]
    if profiles and (items := item_universe(args, G)) is not None:
        profiles = [extend_universe(items, *named) for named in zip(profiles, names, strict=True)]
    return G, profiles


def _read_rankings(args: argparse.Namespace, name: str, G: nx.Graph[Hashable]) -> Rankings:
    """Read a file of rankings, keeping incomplete ones if the metric accepts them."""
    nodes = G if args.on == "items" else None
    if options.accepts_partial(args):
        return rankings_file.read(args, name, nodes, incomplete="keep")
    try:
        return rankings_file.read(args, name, nodes)
    except IncompleteRankingError as error:
        # The reader suggests keeping them, which would not help here. Suggest a metric instead.
        if "metric" in args:
            keep = Option("metric", "footrule" if args.on == "items" else "displacement")
            parts = message_of(error).parts
            error.args = (Message(*(keep if str(p) == str(_KEEP) else p for p in parts)),)
        raise


def item_universe(args: argparse.Namespace, G: nx.Graph[Hashable]) -> tuple[Hashable, ...] | None:
    """Return the item universe that ``--items`` names, or None without that option."""
    text = getattr(args, "items", None)
    if text is None:
        return None
    if args.on == "items" and text == "nodes":
        return tuple(G)
    if args.on == "items" and text == "leaves":
        return tuple(node for node in G if G.degree(node) <= 1 and node != G.graph.get("root"))
    return flatten(parse_groups(text, G if args.on == "items" else None, "--items", may_tie=False))


def extend_universe(items: Collection[Hashable], profile: Rankings, name: str) -> Rankings:
    """Return the same rankings with `items` as their item universe, which may be larger."""
    check_among(as_items(items), profile.items, name)
    coded = as_profile(profile, name, items=items, may_be_short=True)
    return profile_of(coded, profile.dropped, profile.filled)


def load_prepared(
    args: argparse.Namespace, *names: str
) -> tuple[TreeMetric[Hashable], list[Rankings]]:
    """Like `load`, but return a prepared `TreeMetric`, and check that the profiles match."""
    G, profiles = load(args, *names)
    for name, profile in zip(names[1:], profiles[1:], strict=True):
        if not options.accepts_partial(args) and set(profile.items) != set(profiles[0].items):
            hint = " Pass --metric footrule for lists of different items."
            raise mismatch_error(profiles[0].items, names[0], profile.items, name, hint=hint)
    return prepared_tree(args, G, profiles[0].items), profiles


def prepared_tree(
    args: argparse.Namespace, G: nx.Graph[Hashable], items: Collection[Hashable] = ()
) -> TreeMetric[Hashable]:
    """Like `tree_for_items`, but return a `TreeMetric`, which is faster for repeated calls."""
    return TreeMetric.from_graph(tree_for_items(args, G, items))


def tree_for_items(
    args: argparse.Namespace, G: nx.Graph[Hashable], items: Collection[Hashable] = ()
) -> nx.Graph[Hashable]:
    """Return the tree to pass to the library for rankings of `items`.

    This applies ``--weight`` to a stored tree. On positions it renumbers the places from 0, and on
    items it checks that every item is a node.
    """
    if args.store is not None and args.weight is not None:  # `read_tree` has done this for a file.
        _check_attribute(G, args.weight)
        for *_, attributes in G.edges(data=True):
            attributes["weight"] = attributes[args.weight]
    if args.on == "positions" and items:
        G = places_from_zero(G, len(items), args.first_place)
    elif unknown := [item for item in items if item not in G]:
        raise UnknownNodeError(
            f"The rankings have items that are not in the tree: {listed(unknown)}."
            f"{did_you_mean(unknown[0], G)}"
        )
    return G


def _check_attribute(G: nx.Graph[Hashable], name: str) -> None:
    """Raise an error if an edge lacks the attribute. NetworkX would silently use length 1."""
    for u, v, attributes in G.edges(data=True):
        if name not in attributes:
            others = f"it has {listed(attributes)}" if attributes else "it has no attributes"
            raise WeightError(
                f"Edge ({shown(u)}, {shown(v)}) has no {shown(name)} for --weight; {others}."
            )


def check_options(args: argparse.Namespace) -> None:
    """Raise an error for input options that do not apply to this kind of input."""
    if args.on != "positions":
        reject_options(args, "first_place", reason="is for --on positions")
    if args.store is None:
        reject_options(args, "user", "database", reason="is for a server, which --store names")
    else:
        for_files = [name for name in tree_file.FLAGS.dests if name != "weight"]
        reason = "is for reading files, but with --store the inputs are in the store"
        reject_options(args, *for_files, *rankings_file.FLAGS.dests, reason=reason)


def places_from_zero(G: nx.Graph[Hashable], places: int, first: int | None) -> nx.Graph[Hashable]:
    """Return a copy of the tree whose places are numbered from 0.

    `places` is the number of places, and `first` is the node of the first place, or None to detect
    it. Any other integer node, such as 9, is renamed "node 9", so that it cannot be mistaken for a
    place.
    """
    if first is None:
        if 0 in G and places in G:
            raise OptionError(
                f"The tree has nodes 0 and {places}, so the {places} places could start at 0 or 1. "
                "Pass --first-place 0 or --first-place 1."
            )
        first = 0 if 0 in G else 1
    wanted = range(first, first + places)
    if absent := [place for place in wanted if place not in G]:
        raise UnknownNodeError(
            f"With --on positions the tree needs a node for each place from {first} to "
            f"{wanted[-1]}, but it lacks {listed(absent)}. If its nodes are the items, "
            "leave out --on positions."
        )
    renamed: dict[Hashable, Hashable] = {}
    for node in G:
        if isinstance(node, int):
            renamed[node] = node - first if node in wanted else unused_name(f"node {node}", G)
    return nx.relabel_nodes(G, renamed)


def place_from_one(node: Hashable) -> Hashable:
    """Return a node of a tree from `places_from_zero` as it is displayed: places count from 1."""
    return node + 1 if isinstance(node, int) else node
