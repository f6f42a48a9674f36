"""The true distances, by Dijkstra's search over all permutations. It shares no code with ours."""

import heapq
from itertools import combinations

import networkx as nx


def distances_from_identity(G):
    """The least cost of every permutation, keyed by its images in G's node order."""
    between = dict(nx.all_pairs_dijkstra_path_length(G))
    nodes = list(G)
    swaps = [(i, j, between[nodes[i]][nodes[j]]) for i, j in combinations(range(len(nodes)), 2)]
    start = tuple(range(len(nodes)))
    best = {start: 0}
    queue = [(0, start)]
    while queue:
        cost, state = heapq.heappop(queue)
        if cost > best[state]:
            continue
        for i, j, price in swaps:
            after = list(state)
            after[i], after[j] = state[j], state[i]
            after = tuple(after)
            if after not in best or cost + price < best[after]:
                best[after] = cost + price
                heapq.heappush(queue, (cost + price, after))
    return {tuple(nodes[i] for i in state): cost for state, cost in best.items()}


def replay(G, ranking, swaps):
    """Exchange items one swap at a time. Returns the final ranking and what was paid."""
    ranking, paid = list(ranking), 0
    for swap in swaps:
        price = nx.dijkstra_path_length(G, swap.u, swap.v)
        assert swap.u != swap.v
        assert abs(swap.cost - price) <= 1e-12 * price
        other = {swap.u: swap.v, swap.v: swap.u}
        ranking = [other.get(item, item) for item in ranking]
        paid += price
    return ranking, paid
