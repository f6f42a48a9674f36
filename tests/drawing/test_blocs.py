"""What `draw_map`, `draw_places` and `draw_blocs` show."""

import itertools
import random
import re
from collections import Counter
from importlib.resources import files

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from figures import LONG, assert_legible, long_named
from matplotlib.colors import to_hex
from scipy.spatial.distance import cdist, pdist

import nx_ytree as nxy
from nx_ytree.drawing import _map_picture
from nx_ytree.exceptions import DataWarning

DRINKS = nxy.tree_from_groups({"tea": "hot", "cola": "cold", "coffee": "hot", "juice": "cold"})


@pytest.fixture(scope="module")
def election():
    sample = files("nx_ytree.samples")
    G = nxy.read_tree(sample / "parties.csv")
    ballots = nxy.read_rankings(sample / "election.toi", incomplete="keep")
    return G, ballots, nxy.k_medoids(G, ballots, 3)


def short_ballots(rows, counts=None, items=("tea", "cola", "coffee", "juice")):
    return nxy.Profile.from_rankings(rows, counts, items=items, incomplete="keep")


def dots_of(ax):
    dots = ax.collections[0]
    return (
        np.asarray(dots.get_offsets()),
        dots.get_sizes(),
        list(map(to_hex, dots.get_facecolors())),
    )


def stated_correlation(ax):
    return float(re.search(r"correlation of (?:about )?(-?[\d.]+) ", ax.get_xlabel())[1])


def texts(artists):
    return [text.get_text() for text in artists]


def test_dots_have_their_voters_areas_and_their_blocs_colours(election):
    G, ballots, blocs = election
    ax = nxy.draw_map(G, ballots, blocs)
    points, areas, colours = dots_of(ax)
    voters = np.round(areas / areas.min()).astype(int)
    assert sorted(voters) == sorted(ballots.counts)
    by_colour = Counter()
    for colour, count in zip(colours, voters, strict=True):
        by_colour[colour] += count
    assert sorted(by_colour.values(), reverse=True) == list(blocs.sizes)
    for line, (colour, _), medoid in zip(
        ax.lines, by_colour.most_common(), blocs.medoids, strict=True
    ):
        dot = cdist(line.get_xydata()[:1], points).argmin()
        assert (colours[dot], voters[dot]) == (colour, ballots.counts[medoid])
    assert texts(ax.texts)[1] == "1. Woodpecker\n2. Nuthatch\n3. Treecreeper"
    assert_legible(ax)


def test_equal_ballots_are_one_dot_unless_their_blocs_differ():
    ballots = short_ballots([["tea"], ["cola"], ["tea"], ["tea"], ["juice"]], [1, 1, 2, 4, 0])
    _, areas, _ = dots_of(nxy.draw_map(DRINKS, ballots, ["x", "x", "x", "y", "y"]))
    assert (areas / areas.min()).tolist() == pytest.approx([4, 3, 1])


@pytest.mark.parametrize("metric", ["swaps", "displacement", "footrule", nxy.Footrule(depth=2)])
def test_three_ballots_are_mapped_exactly(metric):
    G = nxy.y_tree([1, 2], [3], [1])
    rows = [["a1", "a2", "b1", "c1"], ["c1", "b1", "a1", "a2"], ["a2", "c1", "b1", "a1"]]
    points, *_ = dots_of(nxy.draw_map(G, rows, metric=metric, counts=[9, 4, 1]))
    assert pdist(points) == pytest.approx(nxy.pairwise_distances(G, rows, metric=metric), rel=1e-6)


def test_the_stated_correlation_is_that_over_all_pairs_of_voters():
    rows, counts = (
        list(itertools.permutations(["tea", "cola", "coffee", "juice"])),
        range(24, 0, -1),
    )
    ax = nxy.draw_map(DRINKS, rows, counts=counts)
    voters = np.repeat(range(24), counts)
    true = nxy.pairwise_distances(DRINKS, rows, rows, metric="footrule")[np.ix_(voters, voters)]
    expected = np.corrcoef(pdist(dots_of(ax)[0][voters]), true[np.triu_indices(len(voters), 1)])
    assert stated_correlation(ax) == round(expected[0, 1], 2) < 0.95
    assert "about" not in ax.get_xlabel()


def test_many_ballots_need_few_distances_and_the_correlation_is_an_estimate(monkeypatch):
    G = nx.path_graph(6)
    rows = random.Random(0).sample(list(itertools.permutations(G)), 300)
    shapes, between = [], _map_picture._distances

    def recorded(*arguments):
        shapes.append((matrix := between(*arguments)).shape)
        return matrix

    monkeypatch.setattr(_map_picture, "_distances", recorded)
    ax = nxy.draw_map(G, rows, seed=3)
    assert sum(columns for _, columns in shapes) <= 250
    true = nxy.pairwise_distances(G, rows, metric="footrule")
    assert stated_correlation(ax) == pytest.approx(
        np.corrcoef(pdist(dots_of(ax)[0]), true)[0, 1], abs=0.04
    )
    assert "about" in ax.get_xlabel()
    assert (dots_of(nxy.draw_map(G, rows, seed=3))[0] == dots_of(ax)[0]).all()


def test_too_many_ballots_are_sampled_but_keep_their_shares(election, monkeypatch):
    monkeypatch.setattr(_map_picture, "_MAX_DOTS", 20)
    ax = nxy.draw_map(*election)
    assert ax.get_xlabel().startswith("A random sample of 20 from 400 voters")
    assert len(dots_of(ax)[0]) <= 20
    assert texts(ax.texts)[0] == f"Bloc 1: {election[2].sizes[0] / 400:.0%}"


@pytest.mark.parametrize("rows", [[["tea"]], [[]], [["tea"], ["tea"]], [["tea"], []]], ids=str)
def test_the_least_of_elections_are_drawn(rows):
    ballots = short_ballots(rows)
    figure = nxy.draw_blocs(DRINKS, ballots, nxy.k_medoids(DRINKS, ballots, 1))
    assert np.isfinite(dots_of(figure.axes[0])[0]).all()
    assert "nan" not in figure.axes[0].get_xlabel()
    assert_legible(figure.axes[0])


def test_a_typical_ballot_shows_its_ties_and_how_much_is_cut():
    G = nx.path_graph("abcdefghi")
    ballots = [nxy.PartialRanking([["a", "b"], *map(list, "cdefgh")], G)]
    ax = nxy.draw_map(G, ballots, nxy.k_medoids(G, ballots, 1))
    assert texts(ax.texts)[1] == "1= a\n1= b\n3. c\n4. d\n5. e\nand 3 more"


def bars_of(ax):
    """By bloc and item, the length of each part of the bar."""
    items = texts(ax.get_yticklabels())
    return [
        dict(
            zip(
                items,
                np.reshape(
                    [np.ptp(path.vertices[:, 0]) for path in parts.get_paths()], (len(items), -1)
                ).tolist(),
                strict=True,
            )
        )
        for parts in ax.collections[::2]
    ]


def test_bars_are_the_shares_of_each_blocs_voters(election, monkeypatch):
    monkeypatch.setattr("nx_ytree.algorithms.group_places._ROWS_PER_BATCH", 50)
    G, ballots, blocs = election
    expected = [{item: [0] * 6 for item in ballots.items} for _ in blocs.sizes]
    for ballot, count, bloc in zip(ballots, ballots.counts, blocs.labels, strict=True):
        orders = list(itertools.product(*map(itertools.permutations, ballot.groups)))
        for order in orders:
            for place, item in enumerate(itertools.chain(*order)):
                expected[bloc][item][place] += count / len(orders) / blocs.sizes[bloc]
    ax = nxy.draw_places(G, ballots, blocs)
    for bars, shares in zip(bars_of(ax), expected, strict=True):
        assert bars == {item: pytest.approx(row) for item, row in shares.items()}
    assert texts(ax.get_legend().get_texts()) == [
        "1st",
        "2nd",
        "3rd",
        "4th",
        "5th",
        "6th",
        "unranked",
    ]
    assert_legible(ax)


def test_items_are_in_the_trees_order_beside_their_groups():
    ax = nxy.draw_places(DRINKS, [["juice", "tea", "cola", "coffee"]])
    assert texts(ax.get_yticklabels()) == ["tea", "coffee", "cola", "juice"]
    assert texts(ax.texts)[-2:] == ["hot", "cold"]
    assert "unranked" not in texts(ax.get_legend().get_texts())
    ax = nxy.draw_places(nx.path_graph("pqrs"), [list("rpsq")])
    assert texts(ax.get_yticklabels()) == list("pqrs")


def test_of_many_items_those_ranked_highest_are_drawn_in_bands():
    ax = nxy.draw_places(nx.path_graph(500), short_ballots([range(400, 300, -1)], items=range(500)))
    [bars] = bars_of(ax)
    assert list(bars) == [str(item) for item in range(361, 401)]
    bands = texts(ax.get_legend().get_texts())
    assert bands[:2] == ["1st", "2nd"] and bands[-1].endswith("100th")
    assert "40 items ranked highest, of 500" in ax.get_xlabel()


def test_assignments_are_drawn_by_their_places():
    jobs = nx.path_graph(["cook", "wash"])
    days = [{"cook": "p", "wash": "q"}, {"wash": "p", "cook": "q"}, {"wash": "q", "cook": "p"}]
    blocs = nxy.k_medoids(jobs, days, 2, metric="swaps", on="positions")
    upper, lower = nxy.draw_blocs(jobs, days, blocs, on="positions").axes
    assert texts(upper.texts)[1] == "cook: p\nwash: q"
    assert texts(lower.get_legend().get_texts()) == ["cook", "wash"]


@pytest.mark.parametrize(
    ("labels", "titles"),
    [
        (np.array([2, 1, -1, 1]), ["Bloc 1: 50%", "Bloc 2: 25%", "No bloc: 25%"]),
        (["s", None, "n", float("nan")], ["n: 25%", "s: 25%", "No bloc: 50%"]),
        (pd.Series(["n", pd.NA, "n", "n"], dtype="string"), ["n: 75%", "No bloc: 25%"]),
    ],
)
def test_any_labels_serve_as_blocs(labels, titles):
    ballots = short_ballots([["tea"], ["cola"], ["coffee"], ["juice"]])
    sizes = [{"25": "1 voter", "50": "2 voters", "75": "3 voters"}[one[-3:-1]] for one in titles]
    expected = list(zip(titles, sizes, strict=True))
    headings = texts(nxy.draw_places(DRINKS, ballots, labels).get_xticklabels())
    assert headings == list(map("\n".join, expected))
    assert texts(nxy.draw_map(DRINKS, ballots, labels).texts) == list(itertools.chain(*expected))


def test_a_series_of_blocs_is_aligned_with_the_rows_labels():
    ballots = nxy.Profile.from_rankings([["tea", "cola"], ["cola", "tea"]], [3, 1], ["p", "q"])
    ax = nxy.draw_places(DRINKS, ballots, pd.Series({"q": "south", "p": "north"}))
    assert texts(ax.get_xticklabels()) == ["north: 75%\n3 voters", "south: 25%\n1 voter"]


def test_clusters_past_the_last_colour_are_drawn_together():
    rows = [LONG[turn:] + LONG[:turn] for turn in range(15)]
    rows += [row[::-1] for row in rows[:3]]
    G, counts = long_named("y", [1]), range(18, 0, -1)
    figure = nxy.draw_blocs(G, rows, nxy.k_medoids(G, rows, 18, counts=counts), counts=counts)
    for ax in figure.axes:
        assert_legible(ax)
    assert texts(figure.axes[1].get_xticklabels())[-2:] == ["Bloc 15: 2%", "All others: 4%"]


def test_voters_between_blocs_are_split_in_the_bars_and_grey_on_the_map():
    G = nx.star_graph(["hub", "x", "y", "z"])
    ballots = short_ballots([["x"], ["y"], ["z"]], [45, 35, 20], "xyz")
    upper, lower = nxy.draw_blocs(G, ballots, nxy.k_medoids(G, ballots, 2)).axes
    assert texts(lower.get_xticklabels()) == ["Bloc 1: 55%", "Bloc 2: 45%"]
    assert [bars["z"] for bars in bars_of(lower)] == [pytest.approx([10 / n]) for n in (55, 45)]
    _, areas, colours = dots_of(upper)
    assert (areas / areas[0] * 20, colours[0]) == (pytest.approx([20, 45, 35]), "#999999")
    assert "20% of the voters are between blocs" in upper.get_xlabel()


def test_an_attribute_keeps_the_order_of_its_categories_and_takes_weights():
    income = pd.Categorical(["high", "low", None], ["low", "high"], ordered=True)
    columns = {"income": income, "w": [1, 2, 1], "ward": [-1, 7, 7]}
    ballots = nxy.Profile.from_rankings([["tea", "cola"]] * 3, attributes=columns)
    for blocs in ("income", income):
        ax = nxy.draw_places(DRINKS, ballots, blocs, sample_weight="w")
        assert texts(ax.get_xticklabels())[:2] == ["low: 50%\n1 voter", "high: 25%\n1 voter"]
    assert texts(nxy.draw_map(DRINKS, ballots, "ward").texts)[::2] == ["-1: 33%", "7: 67%"]


def test_many_groups_are_all_in_a_table_and_the_map_names_the_unusual_ones():
    """Ward 19 is small and unusual. Ward 20 is one voter, whose ballot is a common one."""
    rows = [["tea", "cola"], ["cola", "tea"]] * 20 + [["tea"]]
    wards = [f"ward {ward:02}" for ward in range(20) for _ in "ab"] + ["ward 20"]
    ballots = short_ballots(rows, [50, 50] * 19 + [2, 28, 1])[::-1]
    upper, lower = nxy.draw_blocs(DRINKS, ballots, wards[::-1]).axes
    names = texts(lower.get_yticklabels())
    assert names[:2] + names[-2:] == [
        *("All voters (1,931)", "ward 00 (100)", "ward 19 (30)", "ward 20 (1)")
    ]
    assert texts(lower.get_xticklabels()) == ["tea", "coffee", "cola", "juice"]
    assert texts(lower.texts)[-8:-4] == ["1.9", "3.5", "1.1", "3.5"]
    colours = np.reshape(lower.collections[0].get_array(), (22, 4))
    assert colours[20, 0] < 0 < colours[20, 2] and not colours[:20].any()
    assert (
        "ward 19: 2%" in texts(upper.texts) and "4 most unusual groups of 21" in upper.get_xlabel()
    )


def test_a_star_has_its_favourites_first():
    ax = nxy.draw_places(nx.star_graph(4), [[3, 1, 4, 2]])
    assert texts(ax.get_yticklabels()) == list("3142")


def test_long_names_are_not_cut_off_in_the_combined_figure():
    G = nx.path_graph([*LONG, *range(24), LONG[0] * 2])
    assert_legible(nxy.draw_blocs(G, [list(G)], ["only"]).axes[1])


def test_an_error_names_the_callers_row():
    ballots = short_ballots([["tea", "cola", "coffee", "juice"]] * 3 + [["tea"]])
    with pytest.raises(nxy.YTreeError, match=r"rankings\[3\].*footrule"):
        nxy.draw_map(DRINKS, ballots, metric="swaps")


def test_counts_that_the_blocs_had_are_missed():
    rows = [["tea", "cola"], ["cola", "tea"]]
    with pytest.warns(DataWarning, match="among 10 voters, but the picture has 2"):
        nxy.draw_places(DRINKS, rows, nxy.k_medoids(DRINKS, rows, 2, counts=[9, 1]))


def test_dublin_west_shows_its_three_blocs(real_data):
    G = nxy.read_tree(real_data / "dublin_west_parties.csv")
    ballots = nxy.read_rankings(real_data / "dublin_west.soi", incomplete="keep")
    upper, lower = nxy.draw_blocs(G, ballots, nxy.k_medoids(G, ballots, 3)).axes
    parties = [
        [line.split()[-1] for line in text.split("\n")[:2]] for text in texts(upper.texts)[1::2]
    ]
    assert sorted(map(sorted, parties)) == [["F.F.", "F.F."], ["F.G.", "Lab"], ["S.F.", "S.P."]]
    assert upper.get_xlabel().startswith("29,988 voters")
    assert stated_correlation(upper) > 0.75
    assert_legible(upper)
    assert_legible(lower)
