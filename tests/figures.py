"""Reads pictures back from their rendered figures."""

import io
import itertools
import random

import networkx as nx
from matplotlib.text import Text

import nx_ytree as nxy

LONG = [f"Candidate {i} of the Rather Long Party Name" for i in range(15)]
SHAPES = {
    "path": nx.path_graph(15),
    "y": nxy.y_tree(5, 5, 4),
    "star": nx.star_graph(14),
    "binary": nx.balanced_tree(2, 3),
}


def long_named(shape, weights):
    G = nx.relabel_nodes(SHAPES[shape], dict(zip(SHAPES[shape], LONG, strict=True)))
    nx.set_edge_attributes(G, dict(zip(G.edges, itertools.cycle(weights))), "weight")
    return G


def shuffled(items):
    return random.Random(5).sample(items, len(items))


def texts_of(ax):
    ticks = [*ax.get_xticklabels(), *ax.get_yticklabels()] if ax.axison else []
    return [text for text in [*ax.texts, *ticks] if text.get_text() and text.get_visible()]


def assert_legible(ax, *, on_the_page=True):
    figure = ax.figure.figure  # That of a subfigure.
    figure.savefig(io.BytesIO(), format="raw", dpi=figure.dpi)
    boxes = [(text.get_text(), Text.get_window_extent(text)) for text in texts_of(ax)]
    clashes = [(s, t) for (s, a), (t, b) in itertools.combinations(boxes, 2) if a.overlaps(b)]
    assert clashes == []
    if on_the_page:
        page = figure.bbox.padded(1)
        assert [s for s, box in boxes if page.count_contains(box.corners()) < 4] == []


def node_points(ax, G):
    names = {str(node): node for node in G}
    return {names[text.get_text()]: text.xy for text in ax.texts if text.get_text() in names}
