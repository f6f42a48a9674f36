"""Whatever a user holds is read one way, by every function, or refused."""

import copy
import pickle
from collections import Counter

import attrs
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import PartialRanking, Profile
from nx_ytree import exceptions as errors

pytestmark = pytest.mark.filterwarnings("error")

G = nxy.y_tree([1], [2], [4])
ROWS = [["a1", "b1", "c1"], ["b1", "a1", "c1"], ["c1", "a1", "b1"]]
COLUMNS = dict(zip(["first", "second", "third"], map(list, zip(*ROWS, strict=True)), strict=True))
OF_TWO = {
    "distance": nxy.similarity_distance,
    "displacement": nxy.displacement,
    "footrule": nxy.footrule_distance,
    "bounds": nxy.distance_bounds,
    "swaps": nxy.swap_sequence,
    "nearest": lambda G, a, b: nxy.nearest(G, a, [b]),
    "matrix": lambda G, a, b: nxy.pairwise_distances(G, [a, b]),
    "rectangle": lambda G, a, b: nxy.pairwise_distances(G, [a], [b]),
    "paired": lambda G, a, b: nxy.paired_distances(G, [a], [b]),
    "consensus": lambda G, a, b: nxy.consensus(G, [a, b]),
    "profile": lambda G, a, b: Profile.from_rankings([a, b]),
}


@pytest.mark.parametrize("function", OF_TWO)
@pytest.mark.parametrize(
    "jobs", [pd.Index(["cook", "wash", "dry"]), pd.Index([7, 8, 9], name="job")]
)
def test_series_whose_labels_are_in_different_orders_are_refused(function, jobs):
    rota = pd.Series(ROWS[0], jobs)
    with pytest.raises(errors.RankingError, match="labels in different orders"):
        OF_TWO[function](G, rota, rota.iloc[::-1])
    assert nxy.similarity_distance(G, rota.to_dict(), rota.iloc[::-1].to_dict()) == 0


def test_series_in_one_order_or_with_unrelated_labels_are_orderings():
    a, b = (pd.Series(row, ["cook", "wash", "dry"]) for row in ROWS[:2])
    assert nxy.similarity_distance(G, a, b) == nxy.similarity_distance(G, a, ROWS[1]) == 3
    assert nxy.similarity_distance(G, pd.Series(ROWS[0]), pd.Series(ROWS[1], [3, 4, 5])) == 3


def test_a_column_of_a_frame_sorted_two_ways_is_read_in_order_with_a_warning():
    frame = pd.DataFrame({"item": ROWS[0], "old": [1, 2, 3], "new": [2, 1, 3]})
    a, b = (frame.sort_values(key)["item"] for key in ("old", "new"))
    with pytest.warns(errors.DataWarning, match="its own order") as caught:
        assert nxy.similarity_distance(G, a, b) == 3
    assert caught[0].filename == __file__


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table])
def test_a_square_frame_is_read_by_rows(make):
    frame = make(COLUMNS)
    assert nxy.pairwise_distances(G, frame).tolist() == nxy.pairwise_distances(G, ROWS).tolist()
    assert Profile.from_rankings(frame) == Profile.from_rankings(ROWS)
    assert nxy.nearest(G, ROWS[1], frame) == nxy.nearest(G, ROWS[1], ROWS)
    reordered = make(dict(reversed(COLUMNS.items())))
    for function in (nxy.pairwise_distances, nxy.paired_distances):
        with pytest.raises(errors.RankingError, match="different orders"):
            function(G, frame, reordered)


@pytest.mark.parametrize(("make", "header"), [(pd.DataFrame, int), (pl.DataFrame, str)])
def test_a_frame_whose_headers_are_the_items_is_warned_of(make, header):
    frame = make({header(1): [2, 1], header(2): [3, 2], header(3): [1, 3]})
    with pytest.warns(errors.DataWarning, match="from_frame"):
        nxy.pairwise_distances(nx.star_graph(3), frame)


def test_a_frame_that_holds_no_orderings_points_to_from_frame():
    with pytest.raises(errors.RankingError, match="from_frame"):
        nxy.consensus(G, pd.DataFrame({"a1": [0.5, 0.1], "b1": [0.2, 0.3]}))
    with pytest.raises(errors.RankingError, match="from_frame"):
        nxy.consensus(G, pd.DataFrame({"a1": [1, 2], "b1": [2, 1]}))


def test_integers_beside_floats_in_a_frame_keep_every_digit():
    big = 2**60 + 1
    frame = pd.DataFrame({"first": [big], "second": [0.5]})
    assert Profile.from_rankings(frame)[0] == (big, 0.5)


@pytest.mark.parametrize("convert", [nxy.from_ranks, nxy.from_scores])
def test_a_series_of_ranks_names_its_own_items(convert):
    ranks = pd.Series({"x": 2, "y": 3, "z": 1})
    assert convert(ranks) == convert(ranks.to_dict()) == convert(ranks, ["x", "y", "z"])
    for numbers in (ranks, ranks.to_dict()):
        with pytest.raises(errors.OptionError, match="its own items"):
            convert(numbers, ["z", "y", "x"])
    frame = pd.DataFrame({"item": [0, 1, 2], "rank": [2, 3, 1]}, index=[2, 0, 1])
    assert convert(frame["rank"], frame["item"]) == convert([2, 3, 1])
    assert convert(pd.Series([2, 3, 1]), iter("xyz")) == convert(ranks)


@pytest.mark.parametrize("gap", [None, float("nan"), np.nan, pd.NA])
def test_ties_and_gaps_in_ranks_and_scores_are_kept(gap):
    numbers = {"w": 2, "x": gap, "y": 2, "z": 1}
    assert nxy.from_ranks(numbers, incomplete="keep") == PartialRanking([["z"], ["w", "y"]], "wxyz")
    assert nxy.from_scores(numbers, "vwxyz", incomplete="keep") == PartialRanking(
        [["w", "y"], ["z"]], "vwxyz"
    )
    assert nxy.from_scores([1, 2], incomplete="keep") == [1, 0]
    with pytest.raises(errors.RankingError, match='incomplete="keep"'):
        nxy.from_ranks(numbers)


def test_a_slice_keeps_its_counts_and_so_the_winner():
    profile = Profile.from_rankings([ROWS[0], ROWS[2], ROWS[2]], [40, 1, 1], ["p", "q", "r"])
    assert nxy.consensus(G, profile[:]) == nxy.consensus(G, profile)
    assert nxy.consensus(G, profile[:]).ranking == tuple(ROWS[0])
    assert (profile[::-2].counts, profile[::-2].labels) == ((1, 40), ("r", "p"))
    assert profile.take(np.array([False, True, True])) == profile.take({2, 1}) == profile[1:]
    assert profile.take([-1, 0]).labels == ("r", "p")
    assert profile.merged() == Profile.from_rankings([ROWS[0], ROWS[2]], [40, 2], ["p", "q"])
    with pytest.raises(IndexError):
        profile.take([3])
    with pytest.raises(errors.RankingError, match="mask has 2"):
        profile.take([True, False])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nxy.consensus(G, ROWS, counts={100, 1, 2}), "counts is a set"),
        (lambda: Profile.from_rankings(ROWS, {100, 1, 2}), "counts is a set"),
        (lambda: Profile.from_rankings(ROWS, labels={"p", "q", "r"}), "labels is a set"),
        (lambda: Profile.from_rankings(set(map(tuple, ROWS)), [1, 2, 3]), "rankings is a set"),
        (lambda: Profile.from_rankings(["tea", "eat"]), "is the text 'tea'"),
        (lambda: Profile.from_rankings([["x"], "tea"], incomplete="keep"), "is the text 'tea'"),
        (lambda: nxy.pairwise_distances(G, {"q": ROWS[0]}), "labels=d.keys"),
        (lambda: PartialRanking(["tea", "cola"]), "list of tied items"),
        (lambda: PartialRanking({("x",), ("y",)}), "best first"),
    ],
)
def test_what_has_no_order_or_is_text_is_refused(call, message):
    with pytest.raises(errors.WrongTypeError, match=message):
        call()


def test_a_counter_of_rankings_makes_a_profile():
    counter = Counter(map(tuple, [*ROWS, ROWS[1]]))
    assert Profile.from_rankings(counter, counter.values()).counts == (1, 2, 1)


def test_a_weight_that_no_edge_has_counts_as_one_with_a_warning():
    for priority in ([], ["ytree"]):
        with (
            nx.config(backend_priority=priority),
            pytest.warns(errors.DataWarning, match="'wieght'.*Did you mean 'weight'"),
        ):
            assert nxy.similarity_distance(G, *ROWS[:2], weight="wieght") == 2
    assert nxy.similarity_distance(nx.path_graph(2), [0, 1], [1, 0]) == 1


@pytest.mark.parametrize("function", ["distance", "bounds", "swaps", "nearest", "matrix", "paired"])
@pytest.mark.parametrize(
    "partial",
    [PartialRanking([["a1", "b1"], ["c1"]]), PartialRanking([["a1"]], ROWS[0]), ["a1"]],
    ids=["tied", "short", "list"],
)
def test_the_swap_distance_of_a_partial_ranking_names_the_footrule(function, partial):
    with pytest.raises(errors.RankingError, match=r'^[^=]*metric="footrule"'):
        OF_TWO[function](G, ROWS[0], partial)


@st.composite
def partial_rankings(draw):
    listed = draw(st.permutations(range(6)))[: draw(st.integers(0, 6))]
    groups = []
    for item in listed:
        if groups and draw(st.booleans()):
            groups[-1].append(item)
        else:
            groups.append([item])
    return groups


@given(st.lists(partial_rankings(), max_size=8), st.randoms())
def test_a_profile_gives_back_its_ties_and_gaps(rows, rng):
    rankings = [PartialRanking(groups, range(6)) for groups in rows + rows]
    profile = Profile.from_rankings(
        rankings, range(len(rankings)), items=range(6), incomplete="keep"
    )
    expected = [
        tuple(item for (item,) in ranking.groups) if len(ranking.groups) == 6 else ranking
        for ranking in rankings
    ]
    assert list(profile) == list(profile.rankings) == expected
    assert pickle.loads(pickle.dumps(profile)) == copy.deepcopy(profile) == profile
    assert attrs.evolve(profile, labels=range(len(profile))).rankings == profile.rankings

    shuffled = [[rng.sample(group, len(group)) for group in groups] for groups in rows]
    twin = Profile(range(6), map(PartialRanking, shuffled + rows), profile.counts)
    assert (twin, hash(twin)) == (profile, hash(profile))
    totals = Counter()
    for ranking, count in zip(expected, profile.counts, strict=True):
        totals[ranking] += count
    assert list(zip(twin.merged(), twin.merged().counts, strict=True)) == list(totals.items())


def test_gaps_must_be_asked_for_and_stay_within_the_items():
    for rows in ([ROWS[0], ["a1"]], [PartialRanking([["a1", "b1"]])]):
        with pytest.raises(errors.RankingError, match='incomplete="keep"'):
            Profile.from_rankings(rows)
    with pytest.raises(
        errors.RankingError, match=r"rankings\[1\] has 'a2', which is not among the items"
    ):
        Profile.from_rankings([["a1"], ["a2"]], items=ROWS[0], incomplete="keep")
    with pytest.raises(errors.RankingError, match=r"rankings\[1\] repeats 'a1'"):
        Profile.from_rankings([["a1"], ["a1", "a1"]], incomplete="keep")
    with pytest.raises(errors.RankingError, match="must have the same items"):
        Profile.from_rankings([PartialRanking([[1]], [1, 2]), PartialRanking([[1]], [1, 3])])
    with pytest.raises(errors.RankingError, match="repeats 1"):
        PartialRanking([[1], [2, 1]])


def test_a_large_list_of_items_is_checked_again_once_it_changes():
    items = list(range(2000))
    assert PartialRanking([[5]], items).items is PartialRanking([[6]], items).items
    items[7] = 5
    with pytest.raises(errors.RankingError, match="items repeats 5"):
        PartialRanking([[5]], items)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_directed_tree_is_the_same_tree(reverse):
    directed = nx.DiGraph((u, v, G[u][v]) for u, v in nx.bfs_edges(G, "a1"))
    directed = directed.reverse() if reverse else directed
    assert nxy.TreeMetric.from_graph(directed) == nxy.TreeMetric.from_graph(G)
    assert nxy.is_y_tree(directed)
    by_arc = nxy.TreeMetric.from_graph(directed, lambda u, v, _: directed[u][v]["weight"])
    assert by_arc == nxy.TreeMetric.from_graph(G)
    for backend in (None, "ytree"):
        assert nxy.similarity_distance(directed, *ROWS[:2], backend=backend) == 3


def test_a_directed_graph_with_no_single_root_is_refused():
    with pytest.raises(errors.UnsupportedGraphError, match="all point away from its root"):
        nxy.TreeMetric.from_graph(nx.DiGraph([(0, 1), (2, 1), (2, 3)]))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
def test_empty_cells_end_a_short_row_and_are_never_items(make):
    frame = make({"first": ["a1", "b1"], "second": ["b1", None]})
    kept = Profile.from_rankings(frame, incomplete="keep")
    assert list(kept) == [("a1", "b1"), PartialRanking([["b1"]], ["a1", "b1"])]
    with pytest.raises(errors.RankingError, match="an empty value"):
        Profile.from_rankings(frame[["second", "first"]], incomplete="keep")


def test_counts_in_another_order_than_their_rows_are_refused():
    frame, counts = pd.DataFrame(COLUMNS, index=[*"pqr"]), pd.Series([40, 1, 1], [*"pqr"])
    assert Profile.from_rankings(frame, counts).counts == (40, 1, 1)
    with pytest.raises(errors.RankingError, match="different orders"):
        nxy.consensus(G, frame, counts[::-1])


@pytest.mark.parametrize("row", [0, 5462, 19_999])
def test_a_repeat_is_found_anywhere_among_many_lists(row):
    rows = [["a", "b", "c"][: i % 4] for i in range(40_000)]
    assert len(nxy.Profile.from_rankings(rows, incomplete="keep")) == 40_000
    rows[2 * row + 1] = ["b", "a", "b"]
    with pytest.raises(nxy.exceptions.RankingError, match=rf"\[{2 * row + 1}\] repeats 'b'"):
        nxy.paired_distances(nx.path_graph("abc"), rows, rows, metric=nxy.Footrule(depth=2))
