"""How tight the bounds are on general trees, and how their cost grows."""

import random
import tracemalloc

import networkx as nx
from _timing import best_times, data_file

import nx_ytree as nxy


def leaves(G):
    return [node for node in G if G.degree(node) == 1]


def phylogeny_gap(path):
    G, rng = nxy.read_tree(path), random.Random(0)
    a = leaves(G)
    orders = [rng.sample(a, len(a)) for _ in range(500)]
    lower, upper = (
        nxy.pairwise_distances(G, [a], orders, bound=side) for side in ("lower", "upper")
    )
    ratios = upper / lower
    print(
        f"upper/lower on {path.name}, 500 random leaf orders: mean {ratios.mean():.3f}, "
        f"worst {ratios.max():.3f}"
    )


def small_cases():
    """Every shape of 6 to 8 nodes that is neither a path nor a Y, with random weights."""
    rng, results = random.Random(0), []
    for size in (6, 7, 8):
        for G in nx.nonisomorphic_trees(size):
            for _ in range(0 if len(leaves(G)) < 4 else 100):
                nx.set_edge_attributes(G, {edge: rng.randint(1, 9) for edge in G.edges}, "weight")
                pair = list(G), rng.sample(list(G), size)
                results.append((*nxy.distance_bounds(G, *pair), nxy.similarity_distance(G, *pair)))
    optimal = sum(upper == least for _, upper, least in results) / len(results)
    proved = sum(upper == lower for lower, upper, _ in results) / len(results)
    above = [upper / least - 1 for _, upper, least in results if least]
    print(
        f"{len(results):,} small cases without search: {optimal:.1%} optimal, {proved:.1%} proved; "
        f"{sum(above) / len(above):.2%} above the optimum on average, {max(above):.0%} at worst"
    )


def random_phylogeny(count, rng):
    G, tips = nx.empty_graph(1), [0]
    while len(tips) < count:
        split, children = rng.randrange(len(tips)), (len(G), len(G) + 1)
        G.add_weighted_edges_from((tips[split], child, rng.random()) for child in children)
        tips[split] = children[0]
        tips.append(children[1])
    return G


def caterpillar(count, rng):
    G = nx.path_graph(count)
    G.add_weighted_edges_from((node, count + node, rng.random()) for node in range(count))
    return G


def growth(shape):
    rng, calls, peaks = random.Random(0), [], []
    for count in (10_000, 100_000):
        G = shape(count, rng)
        case = nxy.TreeMetric.from_graph(G), leaves(G), rng.sample(leaves(G), count)
        calls.append(lambda case=case: nxy.distance_bounds(*case))
        tracemalloc.start()
        calls[-1]()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    small, large = best_times(*calls, repeats=2)
    print(
        f"distance_bounds, {shape.__name__}, 10,000 to 100,000 leaves: {large / small:.1f}x the "
        f"time ({large:.1f} s), {peaks[1] / peaks[0]:.1f}x the memory ({peaks[1]:.0f} MB)"
    )


if __name__ == "__main__":
    if geba := data_file("geba.newick"):
        phylogeny_gap(geba)
    small_cases()
    growth(random_phylogeny)
    growth(caterpillar)
