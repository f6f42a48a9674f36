"""The tree of the parties that a file of ballots names."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx

from nx_ytree.algorithms.builders.groups import tree_from_groups
from nx_ytree.readwrite.rankings import blt
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.options import TreeOptions


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    options.refuse(source, "ballots", "weight", "label", "levels")
    length = 1 if options.default_length is None else options.default_length
    parties: dict[Hashable, str] = dict(blt.parties(source).items())
    return tree_from_groups(parties, lengths=[length, length])
