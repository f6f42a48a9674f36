"""Figures for four real elections, on their party trees, that were worked out independently."""

from fractions import Fraction

import pytest

import nx_ytree as nxy

ELECTIONS = {
    "dublin_west.soi": {
        "displacement": ("48/7 79/4 79/4", 1_584_506_251.624),
        "footrule": ("12 85/2 85/2", 2_503_470_799.171),
        "consensus": (["Lenihan", "Higgins", "Burton"], 1_046_602.167),
    },
}


@pytest.fixture(scope="module", params=ELECTIONS)
def election(request, real_data):
    path = real_data / request.param
    G = nxy.read_tree(path.with_name(f"{path.stem}_parties.csv"))
    return G, nxy.read_rankings(path, incomplete="keep"), ELECTIONS[request.param]


@pytest.mark.parametrize("metric", ["displacement", "footrule"])
def test_distances(election, metric):
    G, ballots, figures = election
    firsts, total = figures[metric]
    distance = nxy.displacement if metric == "displacement" else nxy.footrule_distance
    found = [distance(G, ballots[0], ballots[row]) for row in (1, 2, 3)]
    assert found == list(map(Fraction, firsts.split()))
    matrix = nxy.pairwise_distances(G, ballots, metric=metric)
    assert matrix[:3].tolist() == list(map(float, found))
    assert matrix.sum() == pytest.approx(total, abs=6e-4, rel=0)


def test_footrule_consensus(election):
    G, ballots, figures = election
    names, cost = figures["consensus"]
    result = nxy.consensus(G, ballots, metric="footrule")
    assert len(result.ranking.groups) == len(names)
    for name, (item,) in zip(names, result.ranking.groups, strict=True):
        assert name.casefold() in item.casefold()
    assert round(float(result.cost), 3) == cost
    assert result.is_optimal and result.is_unique
