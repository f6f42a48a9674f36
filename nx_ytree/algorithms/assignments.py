"""Assignments of people to jobs, when there are more people than jobs.

Each is a mapping from job to person. They become short rankings, with a place for each job, and
the people with no job are unranked. The consensus then has as many places as there are jobs.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import networkx as nx

from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.results import Consensus
from nx_ytree.model.rooted import path_length
from nx_ytree.model.types import On
from nx_ytree.model.validation import as_profile, as_ranking, ranked_nodes


class Assignments(NamedTuple):
    jobs: tuple[Hashable, ...]
    profile: CodedProfile[Hashable]  # Each row lists a person for each of `jobs`.
    tree: NumberedTree[Any]  # Of the people; or of the places, which are numbered from 0.

    def with_jobs(self, result: Consensus[Hashable, Any]) -> Consensus[Hashable, object]:
        """Convert a consensus of `profile` to mappings from job to person."""
        best, *ties = (
            {job: person for job, (person,) in zip(self.jobs, ranking.groups, strict=True)}
            for ranking in (result.ranking, *result.ties)
        )
        return attrs.evolve(result, ranking=best, ties=tuple(ties))


def as_assignments(tree: NumberedTree[Any], rows: Sequence[Any], on: On) -> Assignments | None:
    """Validate and convert mappings that name different people. Return None for other input."""
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        return None
    first = as_ranking(rows[0], "rankings[0]")
    checked = [as_ranking(row, f"rankings[{i}]", first) for i, row in enumerate(rows)]
    if all(row.item_set == first.item_set for row in checked):
        return None
    jobs = tuple(rows[0])
    profile = as_profile([list(row.listed) for row in checked], may_be_short=True)
    if on == "positions":
        nodes = ranked_nodes(tree, first.listed, jobs, first.name, on)
        tree = _with_idle_places(tree, nodes, len(profile.items))
    return Assignments(jobs, attrs.evolve(profile, item_source="mentioned"), tree)


def _with_idle_places(tree: NumberedTree[Any], jobs: list[int], people: int) -> NumberedTree[Any]:
    """Return a tree of places: first the `jobs`, and then one for each person with no job.

    Having no job is as far from each job as the farthest other job is. So it is one point, which
    hangs from the middle of the longest path between two jobs, by an edge of half that length.
    """
    rooted = tree.rooted
    end = max(jobs, key=rooted.depth.__getitem__)
    other_end = max(jobs, key=lambda job: path_length(rooted, end, job))
    diameter = path_length(rooted, end, other_end)
    # Lengths are doubled, to keep the middle an integer. It lies above the deeper end.
    middle, below = 2 * rooted.depth[end] - diameter, end
    while below and 2 * rooted.depth[rooted.parent[below]] > middle:
        below = rooted.parent[below]
    name: dict[int, Hashable] = {node: ("node", node) for node in range(len(tree))}
    name.update(zip(jobs, range(len(jobs)), strict=True))
    edges = [
        (name[node], name[up], 2 * (rooted.depth[node] - rooted.depth[up]))
        for node, up in enumerate(rooted.parent)
        if node not in (0, below)
    ]
    edges.append((name[below], "middle", 2 * rooted.depth[below] - middle))
    if below:
        up = rooted.parent[below]
        edges.append(("middle", name[up], middle - 2 * rooted.depth[up]))
    edges.append(("middle", "no job", diameter or 2 * tree.scale.denominator))
    edges += [("no job", place, 0) for place in range(len(jobs), people)]
    halves = Scale(
        "float" if tree.scale.kind == "float" else "fraction", 2 * tree.scale.denominator
    )
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_weighted_edges_from((u, v, halves.number(length)) for u, v, length in edges)
    return NumberedTree.from_graph(G, "weight")
