"""Arrays of distances and fitted embedders that 0.2.0 pickled load, and give the same values."""

import pickle
from pathlib import Path

import pytest
from released import fitted

RELEASE = Path(__file__).parent / "0.2.0"


def loaded(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def test_distances_keep_their_labels_and_bounds():
    old, now = loaded("results"), fitted.results()
    for name, distances in old.items():
        assert type(distances) is type(now[name]), name
        assert (distances.dtype, distances.tolist()) == (now[name].dtype, now[name].tolist()), name
    assert (old["labelled"].labels, old["labelled"].bound) == (("q1", "q2", "q3"), None)
    assert (old["upper"].labels, old["upper"].bound) == (("q3", "q2", "q1"), "upper")
    assert old["positions"][1:].labels == ("q2", "q3")
    assert old["unlabelled"].labels is None
    assert (old["fallback"].is_exact.tolist(), old["fallback"].bound) == ([[True, False]], "lower")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_fitted_embedders_give_the_same_columns_and_vectors():
    embedders = loaded("embedders")
    assert len(embedders) == 15
    for name, (embedder, rows, expected) in embedders.items():
        assert fitted.output(embedder, rows) == expected, name
        assert fitted.output(pickle.loads(pickle.dumps(embedder)), rows) == expected, name
