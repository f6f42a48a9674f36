"""Only our own errors come out of a reader, and what a writer accepts reads back equal."""

from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.readwrite.text.labels import is_writable, normalise_text, to_label

pytestmark = pytest.mark.filterwarnings("ignore::nx_ytree.exceptions.DataWarning")

TREES = [
    ("csv", "Title\nsource,target,weight\na,b,1.5\nb,1,2\n"),
    ("csv", "item;group;subgroup\na;x;p\nb;x;\nc;y;p\n"),
    ("groups", "a,b\nc,d\n"),
    ("parents", "id,name,parent\n1,a,\n2,b,1\n3,c,1\n"),
    ("levels", "level 1,level 2,item\nx,p,a\nx,q,b\ny,,c\n"),
    ("paths", "x > p > a\nx > q\ny > b\n"),
    ("outline", "- x\n  - a\n  - b\n- y\n"),
    ("json", '{"name":"x","children":[{"name":"a","weight":2},{"name":"b","weight":1}]}'),
    ("blt", '2 1\n4 1 2 0\n0\n"a" "Red"\n"b" "Blue"\n"Title"\n'),
    ("newick", "[&R] ((a:1,'b c':2e-1)100:0,c[x,y]:3);\n(a,b);"),
    ("newick", "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b';\ntree t = [&U] (1:1,2:2);\nend;"),
    ("json", '{"nodes":[{"id":"a"},{"id":1}],"edges":[{"source":"a","target":1,"weight":2}]}'),
    (
        "graphml",
        '<graphml><key id="w" for="edge" attr.name="weight" attr.type="int"><default>1</default>'
        '</key><graph><node id="a"/><edge source="a" target="b"><data key="w">2</data></edge>'
        "</graph></graphml>",
    ),
]
RANKINGS = [
    ("csv", "a,b,c\nb,a\nc,b,a\n"),
    ("csv", "2,1\n1,2\n"),
    ("csv", "# items,a,b\nvoter,count,1st,2nd\nx,2,b,a\n"),
    ("csv", "id;a;b;c\n1;1;2,5;2,5\n2;3;;1\n"),
    ("csv", "voter,item,rank\nx,a,1\nx,b,2\ny,a,1\n"),
    ("preflib", "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n2: 1,{2,3}\n1: 3,2,1\n"),
    ("preflib", "2\n1,a\n2,b\n3,3,2\n2,1,2\n1,{1,2}\n"),
    ("json", '{"items":["a","b"],"counts":[1,2],"rankings":[["a","b"],[["a","b"]]]}'),
    ("json", '[{"voter":"x","a":1,"b":2},{"a":2}]'),
    ("json", '{"q1":{"a":0.5,"b":0.25},"q2":{"c":1}}'),
    ("csv", "model,x,y\na,0.5,0.25\nb,0.75,0.125\n"),
    ("csv", "Ballot,Rank 1,Rank 2,Rank 3\n1,a,overvote,b\n2,undervote,c,c\n"),
    ("csv", "id,Q1_1,Q1_2,Q2\nWho,Order - a,Order - b,Age\nx,2,1,40\ny,1,2,31\n"),
    ("csv", "id,answer\n1,a;b;c;\n2,c;a;b;\n"),
    ("blt", '3 1\n-3\n4 1 2 0\n1 3=2 1 0\n0\n"a"\n"b"\n"c"\n"Title"\n'),
    ("blt", '2,1,\n4,1,2,\n"Candidate 1","a","Red (R)",\n"Candidate 2","b","Blue (B)",\n"T",\n'),
    ("abif", "=x:[a]\n# note\n3:x>b=c\n2:c/5>b/2\n"),
    ("trec", "q1 Q0 a 1 2.5 run\nq1 Q0 b 2 1.5 run\nq2 Q0 c 1 9 run\n"),
    ("rnk", "# gene\tscore\na\t2.5\nb\t-1\n"),
]
PIECES = [
    *"\n\r\t ,;:|>()[]{}'\"#=-./<&01239abé²٣\0",
    *("NA", "1e999", "1/0", "null", "1st", "voter", "count", "item", "rank", "group", "weight"),
]
pieces = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)
CELLS = [
    *("", "", "0", "1", "2", "3", "a", "b", "c", "1.5", "NA", "1st", "2nd", "# items", "row"),
    *("voter", "count", "item", "rank", "name", "group", "source", "target", "parent", "child"),
    *("weight", "rank of [a]", "score", "overvote", "a;b;", "-99", "Total", "1 (best)"),
]
KEYS = [
    *("nodes", "edges", "id", "name", "source", "target", "weight", "items", "rankings", "ranks"),
    *("ranking", "counts", "labels", "layout", "voter", "a", "b"),
]
cells, keys = st.sampled_from(CELLS), st.sampled_from(KEYS)
tables = st.lists(st.lists(cells, max_size=4).map(",".join), max_size=5).map("\n".join)
json_values = st.recursive(
    st.sampled_from(
        ["null", "true", "0", "1", "2", "-1.5", "NaN", '"a"', '"b"', '""', '"\\ud800"']
    ),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda values: f"[{','.join(values)}]")
        | st.dictionaries(keys, inner, max_size=3).map(
            lambda fields: "{" + ",".join(f'"{k}":{v}' for k, v in fields.items()) + "}"
        )
    ),
    max_leaves=10,
)


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(pieces) + text[at + draw(st.integers(0, 6)) :]
    return text


def contents(format, sample):
    shaped = {"json": json_values, "csv": tables, "groups": tables}.get(format, pieces)
    return damaged(sample) | shaped | st.binary(max_size=20)


def options(**choices):
    choices["header"] = [True, False]
    return st.fixed_dictionaries({}, optional={k: st.sampled_from(v) for k, v in choices.items()})


@pytest.mark.parametrize(("format", "sample"), TREES, ids=range(len(TREES)))
@given(data=st.data())
def test_tree_readers(file, format, sample, data):
    path = file(data.draw(contents(format, sample)), ".txt")
    chosen = data.draw(options(format=[format], index=[0], default_length=[2]))
    try:
        G = nxy.read_tree(path, **chosen)
    except nxy.YTreeError as error:
        assert path.name in str(error)
    else:
        assert len(nxy.TreeMetric.from_graph(G)) == len(G)


@pytest.mark.parametrize(("format", "sample"), RANKINGS, ids=range(len(RANKINGS)))
@given(data=st.data())
def test_ranking_readers(file, format, sample, data):
    path = file(data.draw(contents(format, sample)), ".txt")
    chosen = data.draw(
        options(
            format=[format],
            incomplete=["drop", "fill", "keep"],
            layout=["orderings", "ranks", "long", "scores"],
            unknown=["skip"],
            missing=[0],
            transpose=[None, None, True],
            tree=[nx.path_graph(["a", "b", "c", 1, 2, 3])],
            ignore=[(), (), "a"],
            voter=[None, None, "b"],
        )
    )
    try:
        profile = nxy.read_rankings(path, **chosen)
    except nxy.YTreeError as error:
        assert path.name in str(error)
    else:
        assert profile.items and profile.rankings


WORDS = [
    *("end", "source", "target", "weight", "group", "voter", "count", "item", "rank", "row", "id"),
    *("1st", "2nd", "first", "NA", "-", "# items", "inner1", "n0", "n1", "0.5", "1,5", "100"),
    *("rank of [a]", "a [b]", "a > b", "sep=;", "a\n b", "Best", "score", "x1", "x2", "a_b", "a b"),
]
labels = (
    (st.sampled_from(WORDS) | pieces | st.text(max_size=3) | st.integers(-1, 4).map(str))
    .map(normalise_text)
    .filter(is_writable)
    .map(to_label)
)
lengths = st.integers(0, 2**53) | st.floats(0, allow_infinity=False) | st.just(Fraction(9, 8))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".nwk", ".graphml", ".json"])
@given(nodes=st.lists(labels, min_size=2, max_size=6, unique=True), data=st.data())
def test_trees_read_back_equal(tmp_path, suffix, nodes, data):
    G = nx.Graph()
    for at, node in enumerate(nodes[1:], 1):
        G.add_edge(data.draw(st.sampled_from(nodes[:at])), node, weight=data.draw(lengths))
    nxy.write_tree(G, tmp_path / f"t{suffix}")
    assert nxy.read_tree(tmp_path / f"t{suffix}").adj == G.adj


@pytest.mark.parametrize(
    ("suffix", "layout"),
    [
        *((suffix, "orderings") for suffix in (".csv", ".tsv", ".json", ".soc")),
        *((".csv", layout) for layout in ("ranks", "long")),
    ],
)
@given(items=st.lists(labels, min_size=1, max_size=4, unique=True), data=st.data())
def test_rankings_read_back_equal(tmp_path, suffix, layout, items, data):
    is_preflib = suffix == ".soc"
    items = [item for item in items if not is_preflib or "\n" not in str(item)] or ["a"]
    orders = st.permutations(items).map(tuple)
    rankings = data.draw(st.lists(orders, min_size=1, max_size=3, unique=is_preflib))
    size = {"min_size": len(rankings), "max_size": len(rankings)}
    counts = data.draw(st.none() | st.lists(st.integers(0, 5), **size))
    voters = None if is_preflib else data.draw(st.none() | st.lists(labels, unique=True, **size))
    profile = nxy.Profile(items, rankings, counts, voters)
    nxy.write_rankings(profile, tmp_path / f"r{suffix}", layout=layout)
    assert nxy.read_rankings(tmp_path / f"r{suffix}") == profile
    assert nxy.read_rankings(tmp_path / f"r{suffix}", tree=nx.path_graph(items)) == profile


@pytest.mark.parametrize(
    ("suffix", "layout"),
    [(".json", "orderings"), (".toi", "orderings"), (".csv", "ranks"), (".csv.gz", "long")],
)
@given(items=st.lists(labels, min_size=2, max_size=4, unique=True), data=st.data())
def test_ties_and_gaps_read_back_equal_or_are_refused(tmp_path, suffix, layout, items, data):
    ranks = st.dictionaries(st.sampled_from(items), st.integers(1, 3), min_size=1)
    rows = [
        nxy.PartialRanking(
            [[x for x in own if own[x] == r] for r in sorted({*own.values()})], items=items
        )
        for own in data.draw(st.lists(ranks, min_size=1, max_size=3))
    ]
    profile = nxy.Profile.from_rankings(rows, incomplete="keep")
    path = tmp_path / f"r{suffix}"
    path.unlink(missing_ok=True)
    try:
        nxy.write_rankings(profile, path, layout=layout)
    except nxy.exceptions.FormatError:
        assert not path.exists()
    else:
        assert nxy.read_rankings(path, incomplete="keep") == profile
