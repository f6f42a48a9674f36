"""The map of ballots, beside the full matrix that it does without.

Ballots are made up: noisy copies of three orders of 13 candidates in five parties. Each picture is
drawn and rendered to PNG. The map's own estimate of its correlation is checked against all pairs.
"""

import io
import re

import matplotlib.pyplot as plt
import numpy as np
from _timing import best_times, report
from scipy.spatial.distance import pdist

import nx_ytree as nxy

G = nxy.tree_from_groups({candidate: "abcde"[candidate % 5] for candidate in range(13)})


def election(rows: int) -> tuple[nxy.Profile[int], list[int]]:
    rng = np.random.default_rng(0)
    blocs = rng.integers(3, size=rows)
    scores = rng.normal(size=(3, 13))[blocs] + rng.normal(size=(rows, 13))
    return nxy.Profile.from_rankings(scores.argsort(axis=1)), blocs.tolist()


def rendered(ax: plt.Axes) -> None:
    ax.figure.savefig(io.BytesIO(), format="png")
    plt.close(ax.figure)


def main() -> None:
    plt.switch_backend("agg")
    few, many = election(10_000), election(1_000_000)
    matrix, small_map, large_map, places = best_times(
        lambda: nxy.pairwise_distances(G, few[0], metric="footrule"),
        lambda: rendered(nxy.draw_map(G, *few)),
        lambda: rendered(nxy.draw_map(G, *many)),
        lambda: rendered(nxy.draw_places(G, *many)),
        repeats=1,
    )
    report("draw_map, 10,000 ballots", small_map, "their matrix", matrix)
    report("draw_map, 1,000,000 ballots", large_map, "the matrix of 10,000", matrix)
    report("draw_places, 1,000,000 ballots", places, "the matrix of 10,000", matrix)

    distinct = few[0][:2500].merged().rankings
    ballots = nxy.Profile.from_rankings(distinct)  # One voter each, so the dots keep their order.
    true = nxy.pairwise_distances(G, ballots, metric="footrule")
    for seed in range(3):
        ax = nxy.draw_map(G, ballots, seed=seed)
        [stated] = re.findall(r"about ([\d.]+)", ax.get_xlabel())
        actual = np.corrcoef(pdist(ax.collections[0].get_offsets()), true)[0, 1]
        print(f"seed {seed}: the map states a correlation of {stated}; all pairs give {actual:.2f}")


if __name__ == "__main__":
    main()
