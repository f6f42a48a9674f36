"""Loads the tree and the rankings of a command, from files or from a store.

With ``--on positions``, the tree's nodes are places. Users may number them from 0 or from 1, and
the library numbers them from 0, so this module also converts between the two.
"""

from __future__ import annotations

import argparse
import os
import warnings
from collections.abc import Collection, Hashable
from contextlib import suppress
from typing import TypeAlias

import attrs
import networkx as nx

import nx_ytree as nxy
from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.cli import options
from nx_ytree.cli.flags import reject_options
from nx_ytree.cli.inputs import rankings_file, store, tree_file
from nx_ytree.cli.inputs.typed_rankings import flatten, parse_groups
from nx_ytree.cli.output.console import note
from nx_ytree.exceptions import (
    FormatError,
    IncompleteRankingError,
    OptionError,
    UnknownNodeError,
    WeightError,
    YTreeError,
)
from nx_ytree.model.items import as_items
from nx_ytree.model.orderings import mismatch_error
from nx_ytree.model.partial import PartialRanking, check_among
from nx_ytree.model.profile import Profile, profile_of
from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.rankings.blt import is_blt, parties
from nx_ytree.readwrite.rankings.formats import READ_BY_SUFFIX
from nx_ytree.readwrite.rankings.options import NodeLookup
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.labels import unused_name
from nx_ytree.readwrite.text.paths import suffix_of

Rankings: TypeAlias = Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]

_KEEP = Option("incomplete", "keep")
_FORMATS_OF_BOTH = ("csv", "tsv", "json", "blt")  # These can hold a tree, or rankings.


def add_options(parser: argparse.ArgumentParser, *, positions: bool = True) -> None:
    """Add the input options that every command that computes distances accepts.

    A command that needs a tree of items passes ``positions=False``. That hides the options for
    trees of places from its help. They are still parsed, so that it can say why it refuses them.
    """
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        default="items",
        help="whether the tree's nodes are the items (the default) or the places"
        if positions
        else argparse.SUPPRESS,
    )
    parser.add_argument(
        "--first-place",
        type=int,
        choices=(0, 1),
        help="with --on positions: the node of the first place, if it could be either 0 or 1"
        if positions
        else argparse.SUPPRESS,
    )
    add_no_tree_option(parser)
    parser.add_argument(
        "--attach-unknown",
        action="store_true",
        default=None,
        help="hang ranked items that are not in the tree from its root, by edges of length 1",
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)
    store.add_options(parser, optional=True)


def add_no_tree_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-tree",
        action="store_true",
        help="TREE is left out, and all items are equally far apart; this is only needed if the "
        "first file could also be read as a tree",
    )


def add_operands(parser: argparse.ArgumentParser) -> None:
    """Add the TREE and RANKINGS operands. Call `resolve_operands` after parsing them."""
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser, optional=True)


def resolve_operands(args: argparse.Namespace) -> None:
    """If the first operand is not a tree, shift the operands to RANKINGS and OTHERS."""
    if args.rankings is None:
        args.rankings = tree_as_rankings(args, "RANKINGS")
    elif getattr(args, "others", "") is None and is_tree_omitted(args):
        args.rankings, args.others = tree_as_rankings(args, "RANKINGS"), args.rankings


def tree_as_rankings(args: argparse.Namespace, wanted: str) -> str:
    """Return the first operand for use as rankings, and record in `args` where the tree comes from.

    If that file holds a tree instead, raise an error that asks for the operands `wanted`.
    """
    name = str(args.tree)
    if args.store is not None:
        args.tree = None
    elif args.no_tree or not tree_holds_ballots(args):
        if not may_be_rankings(args):
            raise OptionError(
                f"After {name}, name {wanted}. If {name} holds rankings and not a tree, "
                "pass --no-tree."
            )
        args.no_tree = True
    return name


def is_tree_omitted(args: argparse.Namespace) -> bool:
    """Return whether ``--no-tree``, or the first operand's suffix, shows that there is no TREE."""
    return bool(args.no_tree) or (args.store is None and is_rankings_only(args, args.tree))


def is_rankings_only(args: argparse.Namespace, path: str) -> bool:
    """Return whether a file's suffix is that of a format for rankings, such as PrefLib's."""
    by_suffix = READ_BY_SUFFIX.get(suffix_of(path), "csv")
    return by_suffix not in _FORMATS_OF_BOTH and not tree_file.FLAGS.arguments(args)


def may_be_rankings(args: argparse.Namespace) -> bool:
    """Return whether the first operand may be rankings, because it cannot be read as a tree."""
    if is_tree_omitted(args):
        return True
    if args.store is not None or tree_file.FLAGS.arguments(args):
        return False
    if not is_regular_file(args.tree):
        return True
    try:
        with warnings.catch_warnings(record=True):
            nxy.read_tree(args.tree, encoding=args.encoding)
    except YTreeError:
        return True
    return False


def tree_holds_ballots(args: argparse.Namespace) -> bool:
    """Return whether TREE is a BLT ballot file that names parties, from which the tree is built."""
    if args.store is not None or not is_regular_file(args.tree):
        return False
    with suppress(FormatError):  # Reading the file for its contents reports any real problem.
        source = read_source(args.tree, args.tree_encoding or args.encoding)
        return is_blt(source.text) and bool(parties(source))
    return False


def is_regular_file(path: str) -> bool:
    """A pipe can be read only once, so it must not be inspected."""
    return os.path.isfile(os.path.expanduser(path))


def load(
    args: argparse.Namespace, *names: str, adapt_metric: bool = True
) -> tuple[nx.Graph[Hashable], list[Rankings]]:
    """Return the tree as it was read, and a profile for each file or stored name in `names`.

    Without a TREE, the tree is a star. With `adapt_metric`, ties or gaps in any of the profiles
    change the default metric.
    """
    check_options(args)
    if args.no_tree and args.tree not in (None, *names):
        raise OptionError("With --no-tree, leave out TREE. There is one operand too many.")
    if args.store is None:
        if args.tree in names and not args.no_tree:  # One file has one encoding.
            args.encoding = args.tree_encoding = args.tree_encoding or args.encoding
        G = None if args.no_tree else tree_file.read(args, args.tree)
        profiles = [_read_rankings(args, name, G) for name in names]
    else:
        with store.open_from_args(args, args.store) as opened:
            G = stored_tree(args, opened, *names)
            profiles = [opened.load_rankings(name) for name in names]
    if profiles and (items := item_universe(args, G)) is not None:
        profiles = [extend_universe(items, *named) for named in zip(profiles, names, strict=True)]
    ranked = dict.fromkeys(item for profile in profiles for item in profile.items)
    G = tree_with_items(args, G, ranked)
    if adapt_metric and not all(as_profile(profile).is_strict for profile in profiles):
        options.adapt_metric_to_partial(args)
    return G, profiles


def stored_tree(
    args: argparse.Namespace, opened: nxy.Store, *names: str
) -> nx.Graph[Hashable] | None:
    """Load TREE, or else the tree that the profiles `names` were saved with. None if neither."""
    if args.tree is None and not args.no_tree:
        trees = {info.tree for info in opened.list_rankings() if info.name in names} - {None}
        if len(trees) > 1:
            raise OptionError("The rankings were saved with different trees. Name one as TREE.")
        args.tree = next(iter(trees), None)
        if args.tree is not None:
            note(f"Using the tree {shown(args.tree)}, which the rankings were saved with.")
    return None if args.tree is None else store.load_tree(args, opened)


def tree_with_items(
    args: argparse.Namespace, G: nx.Graph[Hashable] | None, items: Collection[Hashable]
) -> nx.Graph[Hashable]:
    """Return a star if there is no tree, and otherwise apply ``--attach-unknown``."""
    if G is None:
        return star(args, items)
    if args.attach_unknown and (unknown := [item for item in items if item not in G]):
        G = nxy.attach_to_root(G, unknown)
        if args.weight is not None:
            nx.set_edge_attributes(G, dict.fromkeys(G.edges(unknown), 1), args.weight)
        note(f"Attached {len(unknown):,} of {len(items):,} items to the root: {listed(unknown)}.")
    return G


def star(args: argparse.Namespace, items: Collection[Hashable]) -> nx.Graph[Hashable]:
    """Return the tree for rankings that have none, and say so."""
    reject_options(
        args, *tree_file.FLAGS.dests, "attach_unknown", reason="is for a TREE, and there is none"
    )
    if args.on == "positions":
        raise OptionError("--on positions needs a TREE of the places, before the rankings.")
    note(f"With no tree, the {len(items):,} items are equally far apart: a star of unit edges.")
    return nxy.star_tree(items)


def _read_rankings(args: argparse.Namespace, name: str, G: nx.Graph[Hashable] | None) -> Rankings:
    """Read a file of rankings, keeping incomplete ones if the metric can accept them."""
    if args.attach_unknown and G is not None:
        return _spelt_as_in(G, _read_rankings(args, name, None))
    nodes = G if args.on == "items" else None
    if options.may_accept_partial(args):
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


def _spelt_as_in(G: nx.Graph[Hashable], profile: Rankings) -> Rankings:
    """Rename each item to the node that the reader would have matched it to, if there is one."""
    nodes, coded = NodeLookup(G), as_profile(profile)
    items = [item if (node := nodes.find(item)) is None else node for item in coded.items]
    return profile_of(attrs.evolve(coded, items=items), profile.dropped, profile.filled)


def item_universe(
    args: argparse.Namespace, G: nx.Graph[Hashable] | None
) -> tuple[Hashable, ...] | None:
    """Return the item universe that ``--items`` names, or None without that option."""
    text = getattr(args, "items", None)
    if text is None:
        return None
    if args.on == "items" and text in ("nodes", "leaves"):
        if G is None:
            raise OptionError(f"--items {text} needs a TREE. Without one, list the items.")
        if text == "nodes":
            return tuple(G)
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
            f"{did_you_mean(unknown[0], G) or ' --attach-unknown hangs them from its root.'}"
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
    else:
        reject_options(args, "attach_unknown", reason="is for a tree of items")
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
