"""Facts about a tree and about rankings, and the same facts in words."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import TypedDict

from nx_ytree.cli.output.console import counted, joined, number, shown_ranking
from nx_ytree.model.gate import as_profile
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import TreeMetric, YTree, as_tree

_MOST_LISTED = 12


class TreeFacts(TypedDict):
    shape: str
    nodes: int
    leaves: int
    branching_nodes: int
    centre: Hashable
    branches: Sequence[Sequence[Hashable]] | None
    shortest_edge: float | None
    longest_edge: float | None
    zero_length_edges: int


class RankingsFacts(TypedDict):
    rankings: int
    voters: int
    items: int
    distinct: int
    incomplete: int
    first: Sequence[Hashable] | PartialRanking[Hashable] | None
    read_as: str | None
    unranked_nodes: Sequence[Hashable] | None


def of_tree(metric: TreeMetric[Hashable]) -> TreeFacts:
    tree = as_tree(metric)
    edges = list(tree.edges())
    degrees = Counter(node for u, v, _ in edges for node in (u, v)).values()
    lengths = [length for _, _, length in edges]
    shape, centre = "general", None
    branches: Sequence[Sequence[Hashable]] | None = None
    if tree.rooted.starts is not None:
        Y = YTree.from_graph(metric)
        if len(Y.branches) == 3:
            shape, centre, branches = "y", Y.center, Y.branches
        else:
            shape, branches = "path", (tree.labels,)
    return TreeFacts(
        shape=shape,
        nodes=len(tree),
        leaves=sum(degree == 1 for degree in degrees),
        branching_nodes=sum(degree > 2 for degree in degrees),
        centre=centre,
        branches=branches,
        shortest_edge=min(lengths, default=None),
        longest_edge=max(lengths, default=None),
        zero_length_edges=lengths.count(0),
    )


def tree_lines(name: str, facts: TreeFacts) -> Iterator[str]:
    nodes = counted(facts["nodes"], "node")
    if facts["shape"] == "general":
        forks = counted(facts["branching_nodes"], "branching node")
        yield f"{name}: a tree of {nodes}, with {facts['leaves']:,} leaves and {forks}"
    elif facts["shape"] == "y":
        yield f"{name}: a Y-tree of {nodes}, whose branches meet at '{facts['centre']}'"
    else:
        yield f"{name}: a path of {nodes}"
    for branch in facts["branches"] or ():
        yield f"  {'Branch' if facts['shape'] == 'y' else 'In order'}: {_some(branch)}"
    shortest, longest = facts["shortest_edge"], facts["longest_edge"]
    if shortest != longest:
        yield f"  Edge lengths: {number(shortest)} to {number(longest)}"
    elif shortest is not None:
        yield f"  Edge lengths: all {number(shortest)}"
    if zeros := facts["zero_length_edges"]:
        yield f"  {counted(zeros, 'edge')} of length 0, along which swaps are free"
    if facts["shape"] == "general":
        yield "  Not a path or a Y: if exact swaps are out of reach, use --metric footrule."
    else:
        yield "  Every distance on it is exact."
    yield ""


def of_rankings(
    profile: Profile[Hashable], unranked: Sequence[Hashable] | None, how: str | None
) -> RankingsFacts:
    coded = as_profile(profile)
    kept = sum(
        end - begin < len(coded.items) or 1 in coded.tied[begin:end]
        for begin, end in pairwise(() if coded.is_strict else coded.starts)
    )
    return RankingsFacts(
        rankings=len(profile),
        voters=profile.voters,
        items=len(profile.items),
        distinct=len(set(coded.row_keys())),
        incomplete=kept + profile.filled.rows + profile.dropped.rows,
        first=profile[0] if len(profile) else None,
        read_as=how,
        unranked_nodes=unranked,
    )


def rankings_lines(name: str, facts: RankingsFacts) -> Iterator[str]:
    yield (
        f"{name}: {counted(facts['rankings'], 'ranking')} of {counted(facts['items'], 'item')}, "
        f"from {counted(facts['voters'], 'voter')}"
    )
    if facts["read_as"]:
        yield f"  Read as {facts['read_as']}"
    if facts["incomplete"]:
        yield f"  Incomplete or tied in the file: {facts['incomplete']:,}"
    yield f"  Distinct rankings: {facts['distinct']:,}"
    if facts["first"] is not None:
        yield f"  The first, best item first: {shown_ranking(facts['first'], _MOST_LISTED)}"
    if facts["unranked_nodes"]:
        yield f"  Nodes that nobody ranks, which is allowed: {_some(facts['unranked_nodes'])}"
    yield ""


def _some(labels: Sequence[Hashable]) -> str:
    more = len(labels) - _MOST_LISTED
    return joined(labels[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
