"""The displacement and the footrule as they are defined, in fractions. No code is shared with ours.

A ranking here is a list of tie groups.
"""

import random
from fractions import Fraction
from itertools import accumulate, combinations

import networkx as nx
from cases import weighted


def cuts(G):
    """Each edge's length, and the nodes on one side of it."""
    for u, v, length in G.edges(data="weight", default=1):
        side = nx.node_connected_component(nx.restricted_view(G, [], [(u, v)]), u)
        yield Fraction(length), side


def by_place(groups, items):
    """The group that covers each place."""
    listed = {item for group in groups for item in group}
    whole = [*groups, [item for item in items if item not in listed]]
    return [group for group in whole for _ in group]


def shares(groups, items, side):
    return [Fraction(len(side & set(group)), len(group)) for group in by_place(groups, items)]


def displacement(G, a, b, items):
    return sum(
        length * abs(x - y)
        for length, side in cuts(G)
        for x, y in zip(shares(a, items, side), shares(b, items, side), strict=True)
    )


def position_displacement(G, a, b, items):
    def share(groups, item, side):
        places = {i for i, group in enumerate(by_place(groups, items)) if item in group}
        return Fraction(len(places & side), len(places))

    return sum(
        length * abs(share(a, item, side) - share(b, item, side))
        for length, side in cuts(G)
        for item in items
    )


def p(k, discount, depth):
    if depth is not None and k > depth:
        return 0
    if discount is None:
        return 1
    if isinstance(discount, list | tuple):
        return Fraction(discount[k - 1]) if k <= len(discount) else 0
    q = Fraction(discount)
    return (1 - q) * q ** (k - 1) / (2 * k)


def largest_distance(G, items):
    sides = list(cuts(G))
    pairs = combinations(items, 2)
    return max((sum(w for w, s in sides if (u in s) != (v in s)) for u, v in pairs), default=0)


def footrule(G, a, b, items, discount=None, depth=None, normalized=False):
    total, n = Fraction(), len(items)
    weights = [p(k, discount, depth) for k in range(1, n + 1)]
    for length, side in cuts(G):
        tops = (accumulate(shares(ranking, items, side)) for ranking in (a, b))
        total += length * sum(w * abs(x - y) for w, x, y in zip(weights, *tops, strict=True))
    if normalized and total:
        ceiling = sum(w * min(k, n - k) for k, w in enumerate(weights, 1))
        total /= ceiling * largest_distance(G, items)
    return total


def random_tree(rng, size, kind="ints"):
    """Bushy, deep or in between."""
    G, reach = nx.empty_graph(1), rng.choice([1, 2, 4, size])
    G.add_edges_from((rng.randint(max(v - reach, 0), v - 1), v) for v in range(1, size))
    return weighted(G, rng.random(), kind)


def random_items(rng, G):
    leaves = [node for node in G if G.degree(node) < 2]
    return rng.choice([list(G), leaves, rng.sample(list(G), rng.randint(1, len(G)))])


def random_groups(rng, items, *, length=None, ties=None):
    ties = rng.choice([0, 0, 0.3, 0.7]) if ties is None else ties
    if length is None:
        length = rng.choice([len(items), rng.randint(0, len(items)), min(2, len(items))])
    groups = []
    for item in rng.sample(list(items), length):
        if groups and rng.random() < ties:
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


def random_options(rng, n):
    listed = [rng.randint(0, 3) for _ in range(rng.randint(0, n))] + [1]
    discount = rng.choice([None, None, Fraction(2, 3), 0.9, listed, [w / 7 for w in listed]])
    depth = rng.choice([None, None, rng.randint(1, n + 1)])
    return {"discount": discount, "depth": depth, "normalized": rng.random() < 0.25}


def random_case(seed, largest=12, kind="ints"):
    rng = random.Random(seed)
    G = random_tree(rng, rng.randint(1, largest), kind)
    return rng, G, random_items(rng, G)
