"""Trees and permutations for tests, among them the nested and crossing cycles that are hard."""

import random
from fractions import Fraction

import networkx as nx
from hypothesis import strategies as st

import nx_ytree as nxy

# The branches that a cycle visits, in order.
WALKS = "abc acb abc acb abcabc acbacb ab bc ca aa bb cc a b c abac abcba aabc".split()  # noqa: SIM905

WEIGHTS = {
    "ints": lambda rng: rng.randint(0, 6),
    "floats": lambda rng: rng.random(),
    "fractions": lambda rng: Fraction(rng.randint(0, 9), rng.randint(1, 7)),
    "huge ints": lambda rng: rng.getrandbits(90),
    "far-apart floats": lambda rng: rng.random() * 10.0 ** rng.randint(-12, 3),
}


def weighted(G, seed, kind="ints"):
    rng, G = random.Random(seed), nx.Graph(G)
    for u, v in G.edges:
        G[u][v]["weight"] = WEIGHTS[kind](rng)
    return G


def spider(*legs):
    G = nx.Graph()
    for leg, length in enumerate(legs):
        nx.add_path(G, ["o", *(f"{leg}.{step}" for step in range(length))])
    return G


H_SHAPE = nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4), (4, 5), (4, 6)])
CATERPILLAR = nx.Graph([(0, 1), (1, 2), (0, 3), (0, 4), (1, 5), (2, 6), (2, 7)])


def layered(G, rng):
    """A permutation of `y_tree`'s nodes, built from the centre outwards, as a dict."""
    blur = rng.choice([0, 1.5, 4, 12])
    branches = {name: [node for node in G if node[0] == name] for name in "abc"}
    for nodes in branches.values():
        nodes.sort(key=lambda node: -int(node[1:]) - blur * rng.random())
    if rng.random() < 0.2:
        branches["a"].insert(rng.randint(0, len(branches["a"])), "o")
    images = {node: node for node in G}
    while any(branches.values()):
        cycle = [branches[name].pop() for name in rng.choice(WALKS) if branches[name]]
        images.update(zip(cycle, cycle[1:] + cycle[:1], strict=True))
    return images


def layered_rankings(G, count, seed):
    """Rankings of which each differs from the first by a layered permutation."""
    rng = random.Random(seed)
    return [list(G), *(list(layered(G, rng).values()) for _ in range(count - 1))]


def shuffles(items, count, seed):
    rng, items = random.Random(seed), list(items)
    return [rng.sample(items, len(items)) for _ in range(count)]


def opposed_halves(count, *, chained):
    """Triangles round the centre, the inner half one way and the outer half the other."""
    cycles = []
    for i in range(1, count + 1):
        cycle = [f"a{i}", f"b{i}", f"c{i}"]
        cycles.append(cycle if 2 * i <= count else cycle[::-1])
    for i in range(count - 1 if chained else 0):
        # Neighbours trade their nodes on one branch, so that they cross.
        name = "ab"[i % 2]
        here, there = ([node[0] for node in cycle].index(name) for cycle in cycles[i : i + 2])
        cycles[i][here], cycles[i + 1][there] = cycles[i + 1][there], cycles[i][here]
    return nxy.Permutation.from_cycles(cycles)


@st.composite
def layered_cases(draw, longest=8):
    """A weighted Y-tree, and two rankings of all its nodes."""
    branch = st.lists(st.integers(0, 6), min_size=1, max_size=longest)
    G = nxy.y_tree(draw(branch), draw(branch), draw(branch))
    images = layered(G, random.Random(draw(st.integers(0, 2**32))))
    return G, list(images), list(images.values())


@st.composite
def tree_cases(draw, largest=40):
    """Any weighted tree, and two rankings of some of its nodes."""
    size = draw(st.integers(1, largest))
    G = nx.empty_graph(1)
    for node in range(1, size):
        G.add_edge(draw(st.integers(0, node - 1)), node, weight=draw(st.integers(0, 6)))
    rng = random.Random(draw(st.integers(0, 2**32)))
    leaves = [node for node in G if G.degree(node) < 2]
    a = rng.choice([list(G), leaves, rng.sample(list(G), rng.randint(0, size))])
    return G, a, rng.sample(a, len(a))


def dendrogram(leaves, seed):
    """Random merges of the leaves 0, 1, ..., at whole heights."""
    rng, G = random.Random(seed), nx.empty_graph(leaves)
    heights, height = dict.fromkeys(G, 0), 0
    while len(heights) > 1:
        height, fork = height + rng.randint(1, 4), len(G)
        for child in rng.sample(list(heights), 2):
            G.add_edge(child, fork, weight=height - heights.pop(child))
        heights[fork] = height
    return G
