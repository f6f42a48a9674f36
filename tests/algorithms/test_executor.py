import os
import signal
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import distributed
import numpy as np
import pytest
from cases import H_SHAPE, shuffles, weighted

import nx_ytree as nxy

G = weighted(nxy.y_tree(4, 3, 3), 0, "floats")


def test_tiles_in_flight_are_bounded():
    in_flight, unread = [], set()

    class Counted(Future):
        def result(self, timeout=None):
            unread.discard(self)
            return super().result(timeout)

    class Immediate(Executor):
        def submit(self, function, /, *args):
            future = Counted()
            future.set_result(function(*args))
            unread.add(future)
            in_flight.append(len(unread))
            return future

    rankings = shuffles(G, 900, 0)
    matrix = nxy.pairwise_distances(G, rankings, executor=Immediate(), workers=3)
    assert np.array_equal(matrix, nxy.pairwise_distances(G, rankings))
    assert max(in_flight) == 3 < len(in_flight)


@pytest.mark.parametrize("bound", [None, "upper"])
def test_other_trees_fractions_and_rectangles(bound):
    H = weighted(H_SHAPE, 1, "fractions")
    arguments = H, shuffles(H, 7, 0), shuffles(H, 30, 1)
    with ThreadPoolExecutor(2) as pool:
        matrix = nxy.pairwise_distances(*arguments, bound=bound, executor=pool)
    assert np.array_equal(matrix, nxy.pairwise_distances(*arguments, bound=bound))


def test_a_dask_cluster_gives_the_same_though_a_worker_dies(tmp_path):
    rankings = shuffles(G, 1500, 0)
    expected = nxy.pairwise_distances(G, rankings)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert np.array_equal(
            nxy.pairwise_distances(G, rankings, executor=client.get_executor()), expected
        )
        victim, killed_at = min(client.run(os.getpid).values()), []

        def kill_a_worker(done, total):
            if not killed_at and done > total // 8:
                os.kill(victim, signal.SIGKILL)
                killed_at.append(done / total)

        executor = client.get_executor(pure=False)
        matrix = nxy.pairwise_distances(G, rankings, executor=executor, progress=kill_a_worker)
    assert killed_at[0] < 0.5
    assert np.array_equal(matrix, expected)
