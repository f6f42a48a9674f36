import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import Permutation
from nx_ytree import exceptions as errors

permutations = st.permutations(range(7)).map(Permutation.from_one_line)


@given(permutations, permutations)
def test_permutations_multiply_and_invert(p, q):
    assert [(p * q)(i) for i in range(7)] == [p(q(i)) for i in range(7)]
    assert p * p.inverse == Permutation.from_cycles([])
    assert p.support == {i for i in range(7) if p(i) != i}


@given(permutations)
def test_permutations_convert_both_ways(p):
    assert Permutation.from_cycles(p.cycles) == p
    assert Permutation.from_graph(p.to_graph()) == p
    assert hash(Permutation.from_mapping(p.to_mapping())) == hash(Permutation.from_cycles(p.cycles))


@pytest.mark.parametrize(
    ("build", "argument", "message"),
    [
        (Permutation.from_mapping, {1: 2}, "no image for 2"),
        (Permutation.from_mapping, {1: 2, 2: 2}, "repeats 2"),
        (Permutation.from_cycles, [(1, 2), (2, 3)], "repeats 2"),
        (Permutation.from_cycles, [1, 2], "list of cycles"),
        (Permutation.from_one_line, [1, "a"], "domain="),
        (Permutation.from_graph, nx.DiGraph([(1, 2), (1, 3)]), "1 has arcs to 2, 3"),
    ],
)
def test_what_is_not_a_permutation_is_refused(build, argument, message):
    with pytest.raises(errors.PermutationError, match=message):
        build(argument)


def test_a_profile_refuses_rows_that_do_not_match():
    with pytest.raises(errors.RankingError, match=r"only rankings\[1\] has 'z'"):
        nxy.Profile.from_rankings([["x", "y"], ["x", "z"]])
    with pytest.raises(errors.RankingError, match="1 labels for 2 rankings"):
        nxy.Profile.from_rankings([["x", "y"], ["y", "x"]], labels=["first"])


def test_a_transform_keeps_the_form_of_the_ranking():
    transform = nxy.Transform((nxy.Swap("x", "y", 1),), 1, 1)
    assert transform.apply(("x", "z", "y")) == ("y", "z", "x")
    assert transform.apply({"cook": "x", "wash": "y"}) == {"cook": "y", "wash": "x"}
    with pytest.raises(errors.RankingError, match="move 'y'"):
        transform.apply(["x", "z"])
