import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, IncompleteRankingError


@pytest.mark.parametrize(
    ("name", "rows", "voters", "line"),
    [
        ("dublin_west.soi", 10_335, 3_800, 22),
        ("dublin_west_old_format.soi", 10_335, 3_800, 12),
        ("dublin_west.toc", 10_230, 4_810, 22),
    ],
)
def test_dublin_west(real_data, name, rows, voters, line):
    G = nxy.read_tree(real_data / "dublin_west_tree.csv")
    with pytest.raises(IncompleteRankingError, match=f"line {line}:"):
        nxy.read_rankings(real_data / name)
    with pytest.warns(DataWarning):
        kept = nxy.read_rankings(real_data / name, incomplete="drop", tree=G)
    assert (kept.voters, kept.dropped) == (voters, (rows - len(kept), 29_988 - voters))
    assert set(G) - set(kept.items) == {"centre"}
    with pytest.warns(DataWarning):
        filled = nxy.read_rankings(real_data / name, incomplete="fill")
    assert (len(filled), filled.voters, filled.filled) == (rows, 29_988, kept.dropped)


@pytest.mark.filterwarnings("ignore::nx_ytree.exceptions.DataWarning")
def test_old_and_new_preflib_agree(real_data):
    new, old = (
        nxy.read_rankings(real_data / name, incomplete="drop")
        for name in ("dublin_west.soi", "dublin_west_old_format.soi")
    )
    assert len(new) == 3_495
    assert dict(zip(new, new.counts, strict=True)) == dict(zip(old, old.counts, strict=True))


@pytest.mark.parametrize(
    ("name", "shape"), [("capitals.soc", (4, 4, 240)), ("german_parties.soc", (50, 175, 5))]
)
def test_complete_profiles(real_data, tmp_path, name, shape):
    profile = nxy.read_rankings(real_data / name)
    assert (len(profile), profile.voters, len(profile.items)) == shape
    for layout in ("orderings", "ranks", "long"):
        nxy.write_rankings(profile, tmp_path / "r.csv", layout=layout)
        assert nxy.read_rankings(tmp_path / "r.csv") == profile


@pytest.mark.parametrize(
    ("name", "leaves"), [("bird_orders.newick", 23), ("geba.newick", 720), ("mrbayes.nwk", 59)]
)
def test_phylogenies(real_data, tmp_path, name, leaves):
    G = nxy.read_tree(real_data / name)
    assert sum(degree == 1 for _, degree in G.degree) == leaves
    for suffix in (".csv", ".nwk", ".graphml", ".json"):
        nxy.write_tree(G, tmp_path / f"t{suffix}")
        assert nxy.read_tree(tmp_path / f"t{suffix}").adj == G.adj


def test_the_bird_orders_are_equally_far_from_their_root(real_data):
    G = nxy.read_tree(real_data / "bird_orders.newick")
    depth = nx.single_source_dijkstra_path_length(G, "inner1")
    assert [depth[node] for node in G if G.degree[node] == 1] == pytest.approx([28] * 23)
