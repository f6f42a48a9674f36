import random
from itertools import chain, permutations, product

import numpy as np
import pandas as pd
import polars as pl
import pytest

import nx_ytree as nxy

ITEMS = "abcd"


def ballot(rng):
    groups = []
    for item in rng.sample(ITEMS, rng.randint(0, 4)):
        groups += [[item]] if not groups or rng.random() < 0.6 else [[*groups.pop(), item]]
    return groups


def by_definition(groups, item):
    """Average over every order that breaks the ties, with the unranked items last."""
    listed = list(chain(*groups))
    ties = [*groups, set(ITEMS) - set(listed)]
    places = [list(chain(*order)).index(item) + 1 for order in product(*map(permutations, ties))]
    first = places.count(1) / len(places) if listed else 0
    return first, item in listed, np.mean(places), len(listed)


def test_every_number_against_its_definition(monkeypatch):
    monkeypatch.setattr("nx_ytree.algorithms.group_places._ROWS_PER_BATCH", 7)
    rng = random.Random(0)
    rows = [ballot(rng) for _ in range(60)]
    counts, weights, wards = (
        rng.choices(values, k=60) for values in ([0, 1, 3], [0.5, 2], ["south", "north", None])
    )
    profile = nxy.Profile.from_rankings(
        [nxy.PartialRanking(row, ITEMS) for row in rows],
        counts,
        incomplete="keep",
        attributes={"ward": wards, "weight": weights},
    )
    table = nxy.place_table(profile, "ward", sample_weight="weight")
    assert [row[:2] for row in table] == list(product(["north", "south", None], ITEMS))
    for row in table:
        voters = np.multiply(counts, [ward == row.group for ward in wards])
        values = [by_definition(groups, row.item) for groups in rows]
        expected = np.average(values, axis=0, weights=voters * weights)
        found = row.first_choice, row.ranked, row.mean_place, row.ballot_length
        assert (found, row.voters) == (pytest.approx(tuple(expected)), voters.sum())


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_it_goes_into_a_frame_with_categories_in_order(frame):
    income = pd.Categorical(["high", "low", "middle"], ["low", "middle", "high"], ordered=True)
    table = frame(nxy.place_table([[1, 2], [2, 1], [1, 2]], income, counts=[3, 1, 0]))
    assert list(table["group"]) == ["low", "low", "high", "high"]
    assert list(table["first_choice"]) == [0, 1, 1, 0]


def test_without_groups_it_describes_everyone():
    assert nxy.place_table([["x"], []]) == [(None, "x", 0.5, 0.5, 1, 2, 0.5)]
    assert nxy.place_table([[], []]) == nxy.place_table([]) == []
