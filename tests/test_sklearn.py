"""`RankingEmbedder` in scikit-learn's own machinery."""

import pickle
import random
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.spatial.distance import pdist
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import nx_ytree as nxy
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.sklearn import RankingEmbedder

G = nxy.tree_from_groups({"a1": "A", "a2": "A", "b1": "B", "b2": "B"})
ITEMS = ["a1", "a2", "b1", "b2"]
SCORES = {"a1": [5, 1, 2], "a2": [5, None, 1], "b1": [3, 4, 3], "b2": [None, None, 9]}
ROWS = [
    nxy.PartialRanking([["a1", "a2"], ["b1"]], ITEMS),
    nxy.PartialRanking([["b1"], ["a1"]], ITEMS),
    ["b2", "b1", "a1", "a2"],
]
FOOTRULES = [float(nxy.footrule_distance(G, a, b)) for a, b in combinations(ROWS, 2)]


def ratings(count=60):
    """Made-up voters who rate their own party's candidates higher."""
    rng = np.random.default_rng(0)
    party = rng.integers(2, size=count)
    scores = rng.integers(1, 4, (count, 4)) + 3.0 * (party[:, None] == [0, 0, 1, 1])
    return pd.DataFrame(scores, columns=ITEMS), party


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_of_scores_or_ranks_keeps_its_ties_and_gaps(frame):
    ranks = {item: [x and 10 - x for x in column] for item, column in SCORES.items()}
    for layout, numbers in (("scores", SCORES), ("ranks", ranks)):
        X = RankingEmbedder(G, layout=layout).fit_transform(frame(numbers))
        assert pdist(X, "cityblock") == pytest.approx(FOOTRULES)
    with pytest.raises(OptionError, match='layout="scores"'):
        RankingEmbedder(G).fit(frame(SCORES))


def test_an_array_of_scores_needs_its_items():
    array = pd.DataFrame(SCORES).to_numpy()
    for X in (array, array.tolist()):
        vectors = RankingEmbedder(G, layout="scores", items=ITEMS).fit_transform(X)
        assert pdist(vectors, "cityblock") == pytest.approx(FOOTRULES)
    with pytest.raises(OptionError, match="items="):
        RankingEmbedder(G, layout="scores").fit(array)


def test_columns_are_matched_by_name():
    frame = pd.DataFrame(SCORES)
    embedder = RankingEmbedder(G, layout="scores").fit(frame)
    assert np.array_equal(embedder.transform(frame[ITEMS[::-1]]), embedder.transform(frame))
    with pytest.raises(RankingError, match="no column for 'b2'"):
        embedder.transform(frame[ITEMS[:3]])
    with pytest.raises(RankingError, match="Row 1 of X: The score of 'a1' is 'x'"):
        embedder.transform(frame.assign(a1=[1, "x", 2]))


def test_a_blank_row_still_gives_a_vector():
    frame = pd.DataFrame([[1, 2, 3, 4], [np.nan] * 4], columns=ITEMS)
    X = RankingEmbedder(G, "displacement", layout="ranks").fit_transform(frame)
    blank = nxy.PartialRanking([], ITEMS)
    assert pdist(X, "cityblock") == pytest.approx([nxy.displacement(G, ITEMS, blank)])


def test_short_orderings_in_a_frame():
    frame = pd.DataFrame({"first": ["a1", "b1"], "second": ["b2", None]})
    X = RankingEmbedder(G, items=ITEMS).fit_transform(frame)
    expected = nxy.footrule_distance(G, ["a1", "b2"], ["b1"], items=ITEMS)
    assert pdist(X, "cityblock") == pytest.approx([expected])


def test_top_k_lists_may_hold_items_that_the_fit_never_saw():
    tree = nxy.tree_from_groups({i: f"g{i % 5}" for i in range(40)})
    rng, metric = random.Random(0), nxy.Footrule(discount=0.9, depth=3)
    lists = [rng.sample(range(40), 3) for _ in range(8)]
    embedder = RankingEmbedder(tree, metric).fit(lists[:2])
    expected = nxy.pairwise_distances(tree, lists, metric=metric)
    assert embedder.items_ is None
    assert pdist(embedder.transform(lists), "cityblock") == pytest.approx(np.asarray(expected))


def test_it_survives_clone_and_pickling():
    frame, _ = ratings()
    embedder = RankingEmbedder(G, nxy.Footrule(discount=0.8), layout="scores")
    expected = embedder.fit_transform(frame)
    assert np.array_equal(pickle.loads(pickle.dumps(embedder)).transform(frame), expected)
    with pytest.raises(NotFittedError):
        clone(embedder).transform(frame)
    assert np.array_equal(clone(embedder).fit_transform(frame), expected)
    named = embedder.set_output(transform="pandas").transform(frame)
    assert named.shape == expected.shape and named.columns.is_unique


def test_cross_validation_and_a_search_over_metrics():
    frame, party = ratings()
    model = make_pipeline(
        RankingEmbedder(G, layout="scores"), KNeighborsClassifier(3, metric="manhattan")
    )
    assert cross_val_score(model, frame, party, error_score="raise").min() == 1
    grid = {"rankingembedder__metric": ["footrule", "displacement"]}
    assert GridSearchCV(model, grid, error_score="raise").fit(frame, party).best_score_ == 1


def test_cross_validation_on_a_profile_of_short_ballots():
    ballots = [["a1"], ["a2", "a1"], ["b1"], ["b2", "b1", "a1"]] * 5
    profile = nxy.Profile.from_rankings(ballots, items=ITEMS, incomplete="keep")
    model = make_pipeline(RankingEmbedder(G), KNeighborsClassifier(1, metric="manhattan"))
    party = [ballot[0][0] for ballot in ballots]
    assert cross_val_score(model, profile, party, error_score="raise").min() == 1
