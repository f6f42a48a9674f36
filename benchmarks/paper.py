"""How the time of the paper's algorithms grows with ten times the size.

A larger input misses the processor's caches more often, so even linear work grows by more than
ten. The first row is such work, for comparison. Quadratic work would grow by a hundred or more.

Run it as `python benchmarks/paper.py [SMALLER_SIZE]`.
"""

import random
import sys
from collections.abc import Callable
from functools import partial

from _timing import best_times, report

import nx_ytree as nxy
from nx_ytree import paper


def calls(size: int) -> dict[str, Callable[[], object]]:
    """Each function on a Y-tree of about `size` nodes, most of which move."""
    length = size // 6 * 2
    T, rng = nxy.TreeMetric.from_graph(nxy.y_tree(length, length, length)), random.Random(0)
    a, b, c = ([f"{name}{i}" for i in rng.sample(range(1, length + 1), length)] for name in "abc")
    laps = [node for lap in zip(a, b, c, strict=True) for node in lap]
    # Winding round the centre and then back again fills balanced-td's stack.
    unwound = laps[: len(laps) // 2] + laps[len(laps) // 2 :][::-1]
    # The printed path-td takes quadratic time on this one.
    outwards = [f"a{i}" for i in range(1, length + 1)]
    p = nxy.Permutation.from_one_line(rng.sample(laps, len(laps)), laps)
    sorting = paper.unbalanced_td(T, laps).swaps[::-1]
    numbers = {node: number for number, node in enumerate(T)}
    return {
        "a bare dict look-up of each node": lambda: [numbers[node] for node in laps],
        "classify_cycle": partial(paper.classify_cycle, T, laps),
        "arc_counts": partial(paper.arc_counts, T, p),
        "inefficiency": partial(paper.inefficiency, T, p, "a1", "b1"),
        "cycle_cost": partial(paper.cycle_cost, T, laps),
        "adjacent_cycles": partial(paper.adjacent_cycles, T, unwound),
        "path_td, random": partial(paper.path_td, T, rng.sample(a + b, 2 * length)),
        "path_td, in order": partial(paper.path_td, T, outwards),
        "central_td": partial(paper.central_td, T, ["o", *laps]),
        "balanced_td": partial(paper.balanced_td, T, unwound),
        "unbalanced_td": partial(paper.unbalanced_td, T, laps),
        "fix_sorting": partial(paper.fix_sorting, T, sorting),
        'decompose(method="cycles")': partial(nxy.decompose, T, p, method="cycles"),
    }


def main(size: int = 100_000) -> None:
    small, large = calls(size), calls(10 * size)
    for name in small:
        ours, smaller = best_times(large[name], small[name], repeats=1)
        report(f"{name}, {10 * size:,} nodes", ours, "a tenth of the size", smaller)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
