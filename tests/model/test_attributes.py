"""A profile's attributes, labels and first choices, and the arguments with a value for each row."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import attrs
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from nx_ytree import PartialRanking, Profile
from nx_ytree import exceptions as errors
from nx_ytree.model.row_values import NO_GROUP, row_groups, row_weights
from nx_ytree.model.validation import as_profile

ROWS = [["x", "y"], ["x", "y"], ["y", "x"], ["x", "y"]]
LEVELS = ["low", "middle", "high"]
INCOME = ["high", "low", None, "high"]


def survey(income=INCOME):
    return Profile.from_rankings(ROWS, [1, 2, 3, 4], list("pqrs"), attributes={"income": income})


def test_attributes_follow_the_rows_and_play_no_part_in_equality():
    profile = survey()
    assert profile.take([2, 0]).attributes == {"income": (None, "high")}
    assert profile[1:2].attributes == {"income": ("low",)}
    assert Profile.from_rankings(profile, items=["y", "x"]).attributes == profile.attributes
    assert attrs.evolve(profile, labels=None).attributes == profile.attributes
    bare = attrs.evolve(profile, attributes={})
    assert (bare, hash(bare), bare.attributes) == (profile, hash(profile), {})
    with pytest.raises(TypeError):
        profile.attributes["age"] = (1, 2, 3, 4)


def test_merging_never_mixes_attributes():
    merged = survey().merged()
    assert (merged.counts, merged.attributes) == ((5, 2, 3), {"income": ("high", "low", None)})
    distinct, _ = as_profile(survey()).merged()
    assert (distinct.counts, distinct.attributes) == ((7, 3), {})


@pytest.mark.parametrize(
    "income",
    [
        pd.Categorical(INCOME, LEVELS, ordered=True),
        pd.Series(pd.Categorical(INCOME, LEVELS, ordered=True)),
        pl.Series(INCOME, dtype=pl.Enum(LEVELS)),
        pa.chunked_array([pa.DictionaryArray.from_arrays([2, 0, None, 2], LEVELS, ordered=True)]),
    ],
)
def test_ordered_categories_keep_their_order(income):
    profile = survey(income)
    for twin in (profile[:], pickle.loads(pickle.dumps(profile)), copy.deepcopy(profile)):
        for by in ("income", income, copy.deepcopy(twin.attributes["income"])):
            groups = row_groups(as_profile(twin), by)
            assert (groups.names, groups.of_row) == (("low", "high"), [1, 0, NO_GROUP, 1])


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_gives_attributes(frame):
    profile = Profile.from_rankings(ROWS, attributes=frame({"age": [1.5, None, np.nan, 2.0]}))
    assert profile.attributes == {"age": (1.5, None, None, 2.0)}


def test_other_groups_are_sorted_and_every_kind_of_missing_value_has_no_group():
    coded = as_profile(ROWS)
    assert row_groups(coded, np.array([10, 9, 10, 2])).names == (2, 9, 10)
    assert row_groups(coded, ["b", 1, "a", 1]).names == row_groups(coded, [1, "a", 1, "b"]).names
    assert row_groups(coded, [pd.NA, pd.NaT, np.nan, None]).of_row == [NO_GROUP] * 4


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ("Income", "Did you mean 'income'"),
        ([1, 2], "2 values for 4 rankings"),
        ({1, 2, 3, 4}, "is a set"),
        (dict.fromkeys("pqrs", 1), "must list a value"),
        (pd.DataFrame(ROWS), "must list a value"),
        (ROWS, "single values"),
        (pd.Series(range(4), index=list("srqp")), "different orders"),
    ],
)
def test_bad_groups_are_refused(by, message):
    with pytest.raises(errors.YTreeError, match=message):
        row_groups(as_profile(survey()), by)


def test_weights_are_exact_and_multiply_the_counts():
    coded = as_profile(survey([0.1, "0.25", Fraction(1, 3), Decimal(0)]))
    weights = row_weights(coded, "income")
    assert (weights.numerators, weights.denominator) == ((6, 30, 60, 0), 60)
    assert weights.floats() == [0.1, 0.5, 1, 0]
    assert row_weights(coded, None).numerators == (1, 2, 3, 4)


@pytest.mark.parametrize("bad", [-1, -0.5, None, np.nan, np.inf, "1,5", "1e999999999", 1j])
def test_a_bad_weight_is_refused_with_its_row(bad):
    with pytest.raises(errors.RankingError, match=r"sample weight of rankings\[2\]"):
        row_weights(as_profile(ROWS), [1, 1, bad, 1])


def test_some_weight_must_be_positive():
    with pytest.raises(errors.RankingError, match="must be positive"):
        row_weights(as_profile(ROWS), [0] * 4)


def test_a_label_is_never_taken_for_a_row_number():
    profile = Profile.from_rankings(ROWS, labels=[2, 7, 0, 7])
    assert (profile.by_label(0), profile[0]) == (("y", "x"), ("x", "y"))
    with pytest.raises(KeyError, match="No row is labelled 1"):
        profile.by_label(1)
    with pytest.raises(KeyError, match="Did you mean 2"):
        profile.by_label("2")
    with pytest.raises(KeyError, match="no labels"):
        Profile.from_rankings(ROWS).by_label(0)
    with pytest.raises(errors.RankingError, match="2 rows are labelled 7"):
        profile.by_label(7)


def test_first_choices():
    groups = [[["x"]], [], [["y", "z"]], [["z"], ["x", "y"]], [["y"]]]
    profile = Profile.from_rankings(map(PartialRanking, groups), incomplete="keep")
    assert profile.first_choices == ("x", None, None, "z", "y")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"income": pd.Categorical(INCOME, LEVELS, ordered=True), "x": 1, "y": 2}),
        pl.DataFrame({"income": pl.Series(INCOME, dtype=pl.Enum(LEVELS)), "x": 1, "y": 2}),
        pl.LazyFrame({"income": pl.Series(INCOME, dtype=pl.Enum(LEVELS)), "x": 1, "y": 2}),
        pa.table(
            pd.DataFrame({"income": pd.Categorical(INCOME, LEVELS, ordered=True), "x": 1, "y": 2})
        ),
    ],
)
def test_from_frame_keeps_the_order_of_categories(frame):
    profile = Profile.from_frame(frame, layout="ranks", attributes="income")
    assert profile.attributes["income"] == tuple(INCOME)
    assert row_groups(as_profile(profile[::-1]), "income").names == ("low", "high")
