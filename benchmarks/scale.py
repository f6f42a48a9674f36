"""How the time and memory of swap_sequence grow from 100,000 nodes to a million."""

import random
import time
import tracemalloc

import nx_ytree as nxy

SIZES = (100_000, 1_000_000)


def shuffled(layers):
    nodes = [f"{side}{i}" for side in "abc" for i in range(1, layers + 1)]
    return dict(zip(nodes, random.Random(0).sample(nodes, len(nodes)), strict=True))


def triangles(layers, depth_on):
    """The inner half turn one way round the centre, and the outer half the other."""
    images = {}
    for i in range(1, layers + 1):
        cycle = [f"{side}{depth_on(side, i)}" for side in ("abc" if 2 * i <= layers else "acb")]
        images.update(zip(cycle, cycle[1:] + cycle[:1], strict=True))
    return images


def nested(layers):
    return triangles(layers, lambda side, i: i)


def chained(layers):
    """Each triangle crosses the next, as they trade their nodes on branch a or b."""

    def depth_on(side, i):
        other = i if side == "c" else i + 1 if (i % 2 == 1) == (side == "a") else i - 1
        return other if 1 <= other <= layers else i

    return triangles(layers, depth_on)


def seconds(T, a, b):
    best = float("inf")
    for _ in range(3):
        start = time.perf_counter()
        transform = nxy.swap_sequence(T, a, b)
        best = min(best, time.perf_counter() - start)
        assert transform.is_optimal
        del transform
    return best


def peak_bytes(T, a, b):
    tracemalloc.start()
    nxy.swap_sequence(T, a, b)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    measures = {"time": (seconds, "s", 1), "memory": (peak_bytes, "MB", 1e6)}
    trees = [nxy.YTree.from_graph(nxy.y_tree(*[size // 3] * 3)) for size in SIZES]
    for family in (shuffled, nested, chained):
        cases = [(T, family(len(T) // 3)) for T in trees]
        for name, (measure, unit, scale) in measures.items():
            small, large = (measure(T, list(p), list(p.values())) / scale for T, p in cases)
            print(
                f"{family.__name__:<9}{name:<7}{small:8.2f} to {large:8.2f} {unit:<3}"
                f"{large / small:5.1f}x"
            )


if __name__ == "__main__":
    main()
