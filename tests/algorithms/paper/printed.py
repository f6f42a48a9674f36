"""The paper's definitions and algorithms step by step, however slowly, to compare ours with."""

from functools import reduce
from operator import mul

import networkx as nx
from hypothesis import strategies as st

import nx_ytree as nxy

IDENTITY = nxy.Permutation()


def cycle(*nodes):
    return nxy.Permutation.from_cycles([nodes])


def product(cycles):
    return reduce(mul, (cycle(*nodes) for nodes in cycles), IDENTITY)


def pairs(transform):
    return [(swap.u, swap.v) for swap in transform]


def unordered(swaps):
    return [set(swap) for swap in swaps]


def phi(G, u, v):
    return nx.dijkstra_path_length(G, u, v)


def displacement(G, p):
    return sum(phi(G, node, p(node)) for node in p.support)


def branch(node):
    """In a tree from `y_tree`: "a", "b" or "c", or "o" for the centre."""
    return node[0]


def spans_three(nodes):
    return {"a", "b", "c"} <= set(map(branch, nodes))


def from_node(nodes, first):
    at = nodes.index(first)
    return nodes[at:] + nodes[:at]


def path_td(nodes):
    """Algorithm 1, on a path of increasing integers."""
    nodes = from_node(nodes, min(nodes))
    if len(nodes) == 2:
        return [tuple(nodes)]
    t = nodes.index(min(nodes[1:]))
    if t < len(nodes) - 1:
        return path_td(nodes[: t + 1]) + path_td(nodes[t:])
    return [*path_td(nodes[1:]), (nodes[0], nodes[-1])]


def central_cycles(nodes):
    """The cycles that Algorithm 2 hands to Algorithm 1."""
    nodes = from_node(nodes, "o")
    if not spans_three(nodes):
        return [nodes]
    t = next(i for i in range(1, len(nodes)) if branch(nodes[i + 1]) != branch(nodes[1]))
    return [*central_cycles(["o", *nodes[t + 1 :]]), nodes[: t + 1]]


def balanced_cycles(G, nodes):
    """The cycles that Algorithm 3 hands to Algorithm 1."""

    def stretch(first, last):
        walk = [first]
        while walk[-1] != last:
            walk.append(p(walk[-1]))
        return cycle(*walk)

    p, a, stack = cycle(*nodes), nodes[0], []
    parts = [p]
    while spans_three(p.support):
        c1 = a
        while branch(p(c1)) == branch(a):
            c1 = p(c1)
        a = c2 = p(c1)
        if not stack or branch(c2) != branch(stack[-1][0]):
            stack.append((c1, c2))
            continue
        b1, b2 = stack.pop()
        at = parts.index(p)
        if phi(G, "o", b1) < phi(G, "o", c2):
            cut = stretch(b1, c1)
            p = p * cut.inverse
            parts[at : at + 1] = p, cut
        else:
            cut = stretch(b2, c2)
            p = cut.inverse * p
            parts[at : at + 1] = cut, p
    return [part.cycles[0] for part in parts]


def unbalanced_cycles(G, nodes):
    """The cycles that Algorithm 5 hands to Algorithm 1, and its swap with the centre."""
    nodes = from_node(nodes, min(nodes, key=lambda node: phi(G, "o", node)))
    if branch(nodes[0]) != branch(nodes[1]):
        return [*central_cycles([nodes[0], "o", *nodes[1:]]), [nodes[0], "o"]]
    k = next(i for i, node in enumerate(nodes) if branch(node) != branch(nodes[0]))
    return [*unbalanced_cycles(G, [nodes[0], *nodes[k:]]), nodes[:k]]


def bad_places(swaps):
    return [i for i, swap in enumerate(swaps) if not set(swap) & product(swaps[i:]).support]


def fix_sorting(swaps):
    """Algorithm 4. Where it would go round for ever, the swaps that it goes round are dropped."""
    swaps = list(swaps)
    while bad := bad_places(swaps):
        if product(swaps[bad[0] :]) == IDENTITY:
            return swaps[: bad[0]]
        swaps.append(swaps.pop(bad[0]))
    return swaps


def y_trees(least=1, longest=4):
    weights = st.lists(st.integers(least, 9), min_size=1, max_size=longest)
    return st.builds(nxy.y_tree, weights, weights, weights)


@st.composite
def trees(draw, most=8):
    G = nx.Graph()
    for node in range(1, draw(st.integers(2, most))):
        G.add_edge(draw(st.integers(0, node - 1)), node, weight=draw(st.integers(1, 9)))
    return G


def permutations_of(nodes):
    nodes = list(nodes)
    return st.permutations(nodes).map(lambda images: nxy.Permutation.from_one_line(images, nodes))


def swaps_of(nodes):
    return st.permutations(list(nodes)).map(lambda order: tuple(order[:2]))
