"""What a result says of each value, its label or whether it is exact, is right or is None."""

import copy
import pickle
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from cases import shuffles

import nx_ytree as nxy


def paired(length):
    rows = [[row, *(i for i in range(6) if i != row)] for row in (4, 1, 5, 0, 3, 2)]
    old = nxy.Profile.from_rankings(rows, labels=list("uvwxyz"))
    G = nx.path_graph(6)
    nx.set_edge_attributes(G, length, "weight")
    return nxy.paired_distances(G, old, [range(6)] * 6), "labels"


def with_fallback():
    a, b, c = shuffles(range(63, 127), 3, 0)
    rows = [a, b, a, c]
    return nxy.pairwise_distances(nx.balanced_tree(2, 6), rows, fallback="upper"), "is_exact"


@pytest.fixture(params=[1, 0.5, Fraction(1, 3), 2**70, "fallback"], ids=str)
def result(request):
    return with_fallback() if request.param == "fallback" else paired(request.param)


REORDERINGS = {
    "sort": lambda d: d.sort(),
    "sort a slice": lambda d: d[:].sort(),
    "sort a view of a view": lambda d: d.reshape(2, 3)[::-1].sort(),
    "partition": lambda d: d[1:].partition(2),
    "random.shuffle": lambda d: random.Random(0).shuffle(d),
    "Generator.shuffle": lambda d: np.random.default_rng(0).shuffle(d),
    "RandomState.shuffle": lambda d: np.random.RandomState(0).shuffle(d),
    "shuffle rows": lambda d: np.random.default_rng(0).shuffle(d.reshape(3, 2)),
    "assign": lambda d: d.__setitem__(slice(None), d.tolist()[::-1]),
    "put": lambda d: np.put(d, [0, 1], d[[1, 0]]),
}


@pytest.mark.filterwarnings("ignore:you are shuffling", "ignore:Shuffling a one dimensional")
@pytest.mark.parametrize("reorder", REORDERINGS.values(), ids=REORDERINGS)
def test_reordering_reaches_every_view_and_no_copy(result, reorder):
    distances, name = result
    before, notes = distances.tolist(), list(getattr(distances, name))
    view, copied, picked = distances[1:], distances.copy(), distances[[2, 0]]
    reorder(distances)
    assert distances.tolist() != before
    assert getattr(distances, name) is getattr(view, name) is getattr(distances[:2], name) is None
    assert (copied.tolist(), list(getattr(copied, name))) == (before, notes)
    assert list(getattr(picked, name)) == [notes[2], notes[0]]


@pytest.mark.parametrize(
    "duplicate",
    [lambda d: d.copy(), copy.copy, copy.deepcopy, lambda d: pickle.loads(pickle.dumps(d))],
    ids=["method", "copy", "deepcopy", "pickle"],
)
def test_copies_keep_everything_and_stand_alone(result, duplicate):
    distances, name = result
    notes, copied = list(getattr(distances, name)), duplicate(distances)
    assert (repr(copied), list(getattr(copied, name))) == (repr(distances), notes)
    copied.sort()
    assert list(getattr(distances, name)) == notes


def test_reading_and_blanking_move_nothing(result):
    distances, name = result
    notes = list(getattr(distances, name))
    assert getattr(np.sort(distances), name) is None
    np.median(distances), np.unique(distances), np.random.default_rng(0).permutation(distances)
    distances[distances == distances.max()] = 0
    assert list(getattr(distances, name)) == notes
