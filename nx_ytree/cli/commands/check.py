"""`nx-ytree check`: describes a tree and rankings, and lists the problems found in them."""

from __future__ import annotations

import argparse
import warnings
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from copy import copy
from itertools import pairwise
from typing import Any, TypedDict, TypeVar

import networkx as nx

from nx_ytree._remedies import Message, message_of
from nx_ytree.cli import options
from nx_ytree.cli.flags import shell_message
from nx_ytree.cli.inputs import loading, rankings_file, store, tree_file
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.formatting import (
    format_count,
    format_labels,
    format_number,
    format_ranking,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import IncompleteRankingError, UnknownNodeError, YTreeError
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import TreeMetric, YTree, as_tree
from nx_ytree.model.validation import as_profile
from nx_ytree.readwrite.trees.foreign import OtherContentError

_Result = TypeVar("_Result")

# Lists of labels are shortened to this many, to keep the report readable.
_MAX_LISTED = 12


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "check",
        _run,
        "describe a tree and rankings, and say what is wrong with them",
        operands="[TREE] [RANKINGS]",
        details="""It reports how the rankings were read and shows the first one, so that you can
        confirm that the file was interpreted correctly.
        The exit code is 1 if there is a problem.""",
        examples=("nx-ytree check tree.csv", "nx-ytree check tree.csv ballots.csv --json"),
    )
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser, optional=True)
    options.add_metric_options(parser)
    loading.add_options(parser)


class _TreeFacts(TypedDict):
    """The "tree" object of the JSON result."""

    shape: str
    nodes: int
    leaves: int
    branching_nodes: int
    centre: Hashable
    branches: Sequence[Sequence[Hashable]] | None
    shortest_edge: float | None
    longest_edge: float | None
    zero_length_edges: int
    read_as: str | None


class _RankingsFacts(TypedDict):
    """The "rankings" object of the JSON result."""

    rankings: int
    voters: int
    items: int
    distinct: int
    incomplete: int
    first: Sequence[Hashable] | PartialRanking[Hashable] | None
    read_as: str | None
    unranked_nodes: Sequence[Hashable] | None


class _Checker:
    """Reads the inputs and collects errors instead of raising them, to report several at once."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.errors: list[YTreeError] = []
        self.read_as: str | None = None  # How the rankings file was interpreted.
        self.tree_read_as: str | None = None

    def attempt(self, action: Callable[[], _Result]) -> _Result | None:
        """Return the result of `action`, or record its error and return None."""
        try:
            return action()
        except YTreeError as error:
            self.errors.append(error)
            return None

    def read(self) -> tuple[nx.Graph[Hashable] | None, Profile[Hashable] | None]:
        """Return the tree and the rankings. Each is None if it is absent or unreadable."""
        args = self._args
        if args.no_tree and args.tree == args.rankings and args.store is None:
            profile = self._read_rankings(args, None)
            return None if profile is None else loading.star(args, profile.items), profile
        if args.no_tree or args.attach_unknown:  # The tree depends on the rankings.
            loaded: Any = self.attempt(lambda: loading.load(args, *filter(None, [args.rankings])))
            return (loaded[0], next(iter(loaded[1]), None)) if loaded else (None, None)
        if args.store is None:
            found = self.attempt(lambda: tree_file.read_with_details(args, args.tree))
            G, self.tree_read_as = found or (None, None)
            nodes = G if args.on == "items" else None
            return G, None if args.rankings is None else self._read_rankings(args, nodes)
        with store.open_from_args(args, args.store) as opened:
            G = self.attempt(lambda: store.load_tree(args, opened))
            if args.rankings is None:
                return G, None
            return G, self.attempt(lambda: opened.load_rankings(args.rankings))

    def _read_rankings(
        self, args: argparse.Namespace, G: nx.Graph[Hashable] | None
    ) -> Profile[Hashable] | None:
        """Read the rankings. After an error, retry with weaker checks to find further errors."""
        rule = "keep" if options.may_accept_partial(args) else "error"
        found = self.attempt(
            lambda: rankings_file.read_with_details(args, args.rankings, G, incomplete=rule)
        )
        if found is not None:
            self.read_as = found.how
            return found.profile
        if isinstance(self.errors[-1], UnknownNodeError) and G is not None:
            return self._read_rankings(args, None)
        if isinstance(self.errors[-1], IncompleteRankingError):
            lenient = copy(args)
            lenient.incomplete = "keep"
            return self._read_rankings(lenient, G)
        return None


def _consider_rankings(args: argparse.Namespace, error: YTreeError) -> bool:
    """Return whether a lone file that is no tree clearly holds rankings. If it may, say so.

    A faulty edge list or a matrix can also be read as rankings, and its fault must not be hidden.
    """
    if args.rankings is not None or args.store is not None or tree_file.FLAGS.arguments(args):
        return False
    if not loading.is_regular_file(args.tree):
        return False
    try:
        with warnings.catch_warnings(record=True):
            profile = rankings_file.read(args, args.tree, None, incomplete="keep")
    except YTreeError:
        return False
    if (
        as_profile(profile).is_strict
        and len(profile) > 1
        and not isinstance(error, OtherContentError)
    ):
        return True
    error.args = (Message(message_of(error), " If it holds rankings, pass --no-tree."),)
    return False


def _run(args: argparse.Namespace) -> int:
    if loading.is_tree_omitted(args) and args.rankings is None:
        loading.resolve_operands(args)
    loading.check_options(args)
    checker = _Checker(args)
    G, profile = checker.read()
    if G is None and checker.errors and _consider_rankings(args, checker.errors[0]):
        args.no_tree = True
        return _run(args)
    tree_facts = rankings_facts = None
    lines: list[str] = []
    if G is not None and (tree := checker.attempt(lambda: loading.prepared_tree(args, G))):
        tree_facts = _tree_facts(tree, checker.tree_read_as)
        lines += _tree_lines("The star" if args.no_tree else args.tree, tree_facts)
    if profile is not None:
        unranked = None
        is_matched = not any(isinstance(error, UnknownNodeError) for error in checker.errors)
        if G is not None and tree_facts is not None and is_matched:
            items = profile.items
            if prepared := checker.attempt(lambda: loading.prepared_tree(args, G, items)):
                ranked = set(items if args.on == "items" else range(len(items)))
                unranked = [node for node in prepared if node not in ranked]
        rankings_facts = _rankings_facts(profile, unranked, checker.read_as)
        lines += _rankings_lines(args.rankings, rankings_facts)
    problems = [shell_message(error) for error in checker.errors]
    lines.append(f"{format_count(len(problems), 'problem')}:" if problems else "No problems found.")
    lines += [f"- {problem}" for problem in problems]
    result = {
        "ok": not problems,
        "problems": problems,
        "tree": tree_facts,
        "rankings": rankings_facts,
    }
    report(args, result, lines)
    return 1 if problems else 0


def _tree_facts(metric: TreeMetric[Hashable], read_as: str | None) -> _TreeFacts:
    tree = as_tree(metric)
    edges = list(tree.edges())
    degrees = Counter(node for u, v, _ in edges for node in (u, v)).values()
    lengths = [length for _, _, length in edges]
    shape, centre = "general", None
    branches: Sequence[Sequence[Hashable]] | None = None
    if tree.rooted.is_path_or_y_tree:
        Y = YTree.from_graph(metric)
        if len(Y.branches) == 3:
            shape, centre, branches = "y", Y.center, Y.branches
        else:
            shape, branches = "path", (tree.labels,)
    return _TreeFacts(
        shape=shape,
        nodes=len(tree),
        leaves=sum(degree == 1 for degree in degrees),
        branching_nodes=sum(degree > 2 for degree in degrees),
        centre=centre,
        branches=branches,
        shortest_edge=min(lengths, default=None),
        longest_edge=max(lengths, default=None),
        zero_length_edges=lengths.count(0),
        read_as=read_as,
    )


def _tree_lines(name: str, facts: _TreeFacts) -> Iterator[str]:
    nodes = format_count(facts["nodes"], "node")
    if facts["shape"] == "general":
        forks = format_count(facts["branching_nodes"], "branching node")
        yield f"{name}: a tree of {nodes}, with {facts['leaves']:,} leaves and {forks}"
    elif facts["shape"] == "y":
        yield f"{name}: a Y-tree of {nodes}, whose branches meet at '{facts['centre']}'"
    else:
        yield f"{name}: a path of {nodes}"
    if facts["read_as"]:
        yield f"  Read as {facts['read_as']}"
    for branch in facts["branches"] or ():
        yield f"  {'Branch' if facts['shape'] == 'y' else 'In order'}: {_abbreviated(branch)}"
    shortest, longest = facts["shortest_edge"], facts["longest_edge"]
    if shortest != longest:
        yield f"  Edge lengths: {format_number(shortest)} to {format_number(longest)}"
    elif shortest is not None:
        yield f"  Edge lengths: all {format_number(shortest)}"
    if zeros := facts["zero_length_edges"]:
        yield f"  {format_count(zeros, 'edge')} of length 0, along which swaps are free"
    if facts["shape"] == "general":
        yield "  Not a path or a Y: if the swap distance is too slow, use --metric footrule."
    else:
        yield "  Every distance on it is exact."
    yield ""


def _rankings_facts(
    profile: Profile[Hashable], unranked: Sequence[Hashable] | None, read_as: str | None
) -> _RankingsFacts:
    """Summarise a profile. `unranked` lists the tree's nodes that are not among its items."""
    coded = as_profile(profile)
    incomplete_rows = sum(
        end - begin < len(coded.items) or 1 in coded.tied[begin:end]
        for begin, end in pairwise(() if coded.is_strict else coded.starts)
    )
    return _RankingsFacts(
        rankings=len(profile),
        voters=profile.voters,
        items=len(profile.items),
        distinct=len(set(coded.row_keys())),
        incomplete=incomplete_rows + profile.filled.rows + profile.dropped.rows,
        first=profile[0] if len(profile) else None,
        read_as=read_as,
        unranked_nodes=unranked,
    )


def _rankings_lines(name: str, facts: _RankingsFacts) -> Iterator[str]:
    yield (
        f"{name}: {format_count(facts['rankings'], 'ranking')} "
        f"of {format_count(facts['items'], 'item')}, "
        f"from {format_count(facts['voters'], 'voter')}"
    )
    if facts["read_as"]:
        yield f"  Read as {facts['read_as']}"
    if facts["incomplete"]:
        yield f"  Incomplete or tied in the file: {facts['incomplete']:,}"
    yield f"  Distinct rankings: {facts['distinct']:,}"
    if facts["first"] is not None:
        yield f"  The first, best item first: {format_ranking(facts['first'], _MAX_LISTED)}"
    if facts["unranked_nodes"]:
        unranked = _abbreviated(facts["unranked_nodes"])
        yield f"  Nodes that nobody ranks, which is allowed: {unranked}"
    yield ""


def _abbreviated(labels: Sequence[Hashable]) -> str:
    more = len(labels) - _MAX_LISTED
    return format_labels(labels[:_MAX_LISTED]) + (f" and {more:,} more" if more > 0 else "")
