import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, FormatError, IncompleteRankingError, UnknownNodeError

pytestmark = pytest.mark.filterwarnings("error::nx_ytree.exceptions.DataWarning")

RANKINGS = (("b", "c", "a"), ("a", "c", "b"))  # The first is not its own inverse.
NAMES = "# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n# ALTERNATIVE NAME 3: c\n"
VOTERS = ("x", "y")


@pytest.fixture
def read(file):
    return lambda text, **options: nxy.read_rankings(file(text, ".txt"), **options)


@pytest.mark.parametrize("tree", [None, nx.path_graph("abcd")], ids=["alone", "with a tree"])
@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("b,c,a\na,c,b\n", None),
        ("b > c > a\na > c > b\n", None),
        ("b c a\na c b\n", None),
        ("1st,2nd,3rd\nb,c,a\na,c,b\n", None),
        ("1,2,3\nb,c,a\na,c,b\n", None),
        ("Best,Middle,Worst\nb,c,a\na,c,b\n", None),
        ("Choice 3,Choice 1,Choice 2\na,b,c\nb,a,c\n", None),
        ("Voter,First,Second,Third\nx,b,c,a\ny,a,c,b\n", VOTERS),
        ("taster,rank1,rank2,rank3\nx,b,c,a\ny,a,c,b\n", VOTERS),
        ("x,b,c,a\ny,a,c,b\n", VOTERS),
        (",0,1,2\n0,b,c,a\n1,a,c,b\n", (0, 1)),
        ("a,b,c\n3,1,2\n1,3,2\n", None),
        ("a;b;c\n3,0;1,0;2,0\n1,0;3,0;2,0\n", None),
        ("a,b,c\n3rd,1st,2nd\n1.,3.,2.\n", None),
        ("Rank them [a],Rank them [b],Rank them [c]\n3,1,2\n1,3,2\n", None),
        ("ID,a,b,c\n1,3,1,2\n2,1,3,2\n", (1, 2)),
        ("taster,a,b,c\nx,3,1,2\ny,1,3,2\n", VOTERS),
        ("a,b,c,Respondent ID\n3,1,2,x\n1,3,2,y\n", VOTERS),
        (",a,b,c\n0,3,1,2\n1,1,3,2\n", (0, 1)),
        ("voter,item,rank\nx,a,3\ny,a,1\nx,b,1\ny,b,3\nx,c,2\ny,c,2\n", VOTERS),
        ("Place,Candidate,Taster\n3,a,x\n1,b,x\n2,c,x\n1,a,y\n3,b,y\n2,c,y\n", VOTERS),
        ("judge,wine,rank\nx,a,3\nx,b,1\nx,c,2\ny,a,1\ny,b,3\ny,c,2\n", VOTERS),
        (NAMES + "1: 2,3,1\n1: 1, 3, 2\n", None),
        ("3\n1,a \n2,b\n3,c\n2,2,2\n1,2,3,1\n1,1,3,2\n", None),
        ('[["b", "c", "a"], ["a", "c", "b"]]', None),
        ('{"x": ["b", "c", "a"], "y": ["a", "c", "b"]}', VOTERS),
        ('{"x": {"a": 3, "b": 1, "c": 2}, "y": {"b": 3, "a": 1, "c": 2}}', VOTERS),
        ('[{"a": 3, "b": 1, "c": 2}, {"a": 1, "b": 3, "c": 2}]', None),
        ('{"items": ["a", "b", "c"], "ranks": [[3, 1, 2], [1, 3, 2]]}', None),
        ('[{"id": "x", "ranking": ["b","c","a"]}, {"id": "y", "ranking": ["a","c","b"]}]', VOTERS),
    ],
)
def test_clear_layouts_are_detected(read, text, labels, tree):
    profile = read(text, tree=tree)
    assert (profile.rankings, profile.labels, profile.counts) == (RANKINGS, labels, (1, 1))


@pytest.mark.parametrize("tree", [None, nx.path_graph("abcd")], ids=["alone", "with a tree"])
@pytest.mark.parametrize(
    "text", ["A survey\n\nb,c,a\na,c,b\n", "Survey, spring\na,b,c\n3,1,2\n1,3,2\n"]
)
def test_a_title_is_skipped_with_a_warning(read, text, tree):
    with pytest.warns(DataWarning, match="skipped line 1 as a title"):
        assert read(text, tree=tree).rankings == RANKINGS


@pytest.mark.parametrize("tree", [None, nx.path_graph(4)], ids=["alone", "with a tree"])
@pytest.mark.parametrize(
    "text",
    [
        "2,3,1\n1,3,2\n",
        "2,3,1\n",
        "1,2,3\n2,3,1\n1,3,2\n",
        "0,1,2\n1,2,0\n",
        "V1,V2,V3\n2,3,1\n1,3,2\n",
        "rank_1,rank_2,rank_3\n2,3,1\n1,3,2\n",
        "Best,Middle,Worst\n2,3,1\n1,3,2\n",
        "voter,1,2,3\nx,2,3,1\ny,1,3,2\n",
        "x,2,3,1\ny,1,3,2\n",
        "a,b,c\n90,10,55\n20,80,15\n",
        "age,a,b,c\n34,2,3,1\n51,1,3,2\n",
        "x,a,1\nx,b,2\n",
        "[[2, 3, 1], [1, 3, 2]]",
        '{"rankings": [[2, 3, 1], [1, 3, 2]]}',
    ],
)
def test_orderings_and_ranks_are_never_guessed(read, text, tree):
    with pytest.raises(FormatError, match=r'(line|entry) \d: .*layout="orderings"'):
        read(text, tree=tree)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("2,3,1\n1,3,2\n", {"layout": "orderings"}, [(2, 3, 1), (1, 3, 2)]),
        ("2,3,1\n1,3,2\n", {"layout": "ranks", "header": False}, [(3, 1, 2), (1, 3, 2)]),
        ("1,2,3\n2,3,1\n", {"layout": "ranks"}, [(3, 1, 2)]),
        ("voter,1,2,3\nx,2,3,1\n", {"layout": "ranks"}, [(3, 1, 2)]),
        ("voter,1,2,3\nx,2,3,1\n", {"layout": "orderings"}, [(2, 3, 1)]),
        ("[[2, 3, 1]]", {"layout": "ranks"}, [(3, 1, 2)]),
        ("[[2, 3, 1]]", {"layout": "orderings"}, [(2, 3, 1)]),
        ("1st,2nd,3rd\n2,3,1\n", {}, [(2, 3, 1)]),
        ("20,30,10\n10,30,20\n", {}, [(20, 30, 10), (10, 30, 20)]),
        ("10,20,30\n2,3,1\n", {}, [(30, 10, 20)]),
        ("voter,item,rank\n1,1,2\n1,2,1\n", {}, [(2, 1)]),
        ("x,a,2\nx,b,1\n", {"layout": "long"}, [("b", "a")]),
        ("a,b,c\n2,0,1\n0,2,1\n", {"best": "lowest"}, list(RANKINGS)),
        ("a,b,c\n20,30,10\n", {"layout": "ranks"}, [("c", "a", "b")]),
        ("age,no,a,b\n34,7,2,1\n", {"ignore": "Age", "voter": "no"}, [("b", "a")]),
        (
            "Name,Price,Count\n2,3,1\n1,3,2\n",
            {},
            [("Count", "Name", "Price"), ("Name", "Count", "Price")],
        ),
        ("Product,Price,Place\n2,3,1\n", {}, [("Place", "Product", "Price")]),
        ("item1,item2\nitem2,item1\n", {}, [("item1", "item2"), ("item2", "item1")]),
        ("name,age\nage,name\n", {}, [("name", "age"), ("age", "name")]),
        ('[{"voter":1,"item":"a","rank":2}, {"voter":1,"item":"b","rank":1}]', {}, [("b", "a")]),
    ],
)
def test_numbers_and_awkward_headings(read, text, options, expected):
    assert list(read(text, **options)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "count,1st,2nd,3rd\n1200,b,c,a\n0,a,c,b\n",
        'a,b,c,Votes\n3,1,2,"1,200.0"\n1,3,2,0\n',
        NAMES + "1200: 2,3,1\n0: 1,3,2\n",
        '{"rankings": [["b", "c", "a"], ["a", "c", "b"]], "counts": [1200, 0]}',
    ],
)
def test_counts(read, text):
    profile = read(text)
    assert (profile.rankings, profile.counts) == (RANKINGS, (1200, 0))


# One complete ranking, one that leaves out a single item, one with a tie, and one of one item.
PARTIAL = [
    (NAMES + "5: 3,2,1\n2: 3,1\n3: {3,2},1\n1: 2\n", "line 5"),
    ("3\n1,a\n2,b\n3,c\n11,11,4\n5,3,2,1\n2,3,1\n3,{3,2},1\n1,2\n", "line 7"),
    ("count,a,b,c\n5,3,2,1\n2,2,NA,1\n3,3,1.5,1.5\n1,,1,\n", "line 3"),
    (
        "voter,count,item,rank\np,5,a,3\np,5,b,2\np,5,c,1\nq,2,c,1\nq,2,a,2\n"
        "r,3,c,1\nr,3,b,1\nr,3,a,2\ns,1,b,1\n",
        "line 5",
    ),
    (
        '{"items": ["a","b","c"], "counts": [5,2,3,1],'
        '"rankings": [["c","b","a"], ["c","a"], [["c","b"],"a"], ["b"]]}',
        "entry 2",
    ),
]


@pytest.mark.parametrize(("text", "place"), PARTIAL)
def test_incomplete_rankings(read, text, place):
    with pytest.raises(
        IncompleteRankingError, match=f'{place}: .*leaves out \'b\'.*="drop".*incomplete="fill"'
    ):
        read(text)
    with pytest.warns(DataWarning, match=r"dropped 3 of 4 rankings \(6 of 11 voters\)") as caught:
        kept = read(text, incomplete="drop")
    assert (list(kept), kept.counts) == ([("c", "b", "a")], (5,))
    assert (kept.dropped, kept.filled) == ((3, 6), (0, 0))
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(DataWarning, match="filled 3 of 4") as caught:
        filled = read(text, incomplete="fill")
    assert ["".join(ranking) for ranking in filled] == ["cba", "cab", "bca", "bac"]
    assert (filled.dropped, filled.filled, len(caught)) == ((0, 0), (3, 6), 1)


@pytest.mark.parametrize("text", ["b\na,b,c\nc,a\n", "1st,2nd,3rd\nb,,\na,b,c\nc,,a\n"])
def test_short_rows_are_ballots_and_not_titles(read, text):
    with pytest.warns(DataWarning):
        assert read(text, incomplete="drop").dropped == (2, 2)


@pytest.mark.parametrize(
    "text",
    ["id,a,b,c,Remarks\nx,3,1,2,fine\ny,1,3,2,\n", "1st,2nd,3rd,Remarks\nb,c,a,fine\na,c,b\n"],
)
def test_columns_of_other_text_are_left_out_with_a_note(read, text):
    with pytest.warns(DataWarning, match="left out 'Remarks'"):
        assert read(text).rankings == RANKINGS
    assert read(text, ignore="remarks").rankings == RANKINGS


def test_na_is_a_name_unless_the_tree_lacks_it(read):
    assert read("a,NA\nNA,a\n").items == ("a", "NA")
    with pytest.warns(DataWarning):
        profile = read("a,b\nb,NA\n", tree=nx.path_graph("ab"), incomplete="fill")
    assert list(profile) == [("a", "b"), ("b", "a")]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\nb,b\n", {}, "line 2: the ranking repeats 'b'"),
        ("tea,b\nb,tea\nb,tee\n", {}, "line 3, 'tee' may be misspelt. Did you mean 'tea'"),
        ("a,b\n1,1\n", {"incomplete": "drop"}, "ties 'a', 'b'.* leaves nothing"),
        ("a,b,c\n1,2,3\n1,x,3\n", {}, "line 3: 'x' under 'b' is not a rank"),
        ("a,b,c\n1,2,3\n1,0,0\n", {}, "line 3: the rank 0 may mean"),
        ("a,b,c\n2,0,1\n0,2,1\n", {}, "line 2: the rank 0 may mean"),
        ("a,a\n1,2\n", {}, "repeats the heading 'a'"),
        ("2,3,1\n1,3,2\n", {"layout": "ranks"}, "line 1: .*header=True"),
        (
            "item,x,y\na,1,2\nb,2,1\n",
            {},
            "transpose=False.*per row.*transpose=True.*per column",
        ),
        ("voter,item,score\nx,a,9\n", {}, "scores, not ranks"),
        ("voter,item,rank\nx,a,1\nx,a,2\n", {}, "line 3: .*ranks 'a' twice"),
        ("voter,item,rank\nx,a,1\n,b,2\n", {}, "line 3: the voter is missing"),
        ("count,1st,2nd\n1.5,a,b\n", {}, "line 2: the count '1.5'"),
        ("b,a\nc,d\nd\n", {}, "line 1: .*header=True"),
        ("A,B\na,b\nb,a\n", {}, "line 1: the ranking leaves out"),
        ("1st,2nd,last\na,b,c\n", {}, "'last' is not one of the places"),
        ("1st,2nd,n\na,b,3\n", {}, "'n' is not one of the places.*ignore="),
        ("30,a,b\n12,b,a\n", {}, "voters or counts"),
        ("age,a,b\n1,1,2\n", {"ignore": ["agee"]}, "Did you mean 'age'"),
        ("voter,1st,2nd\n", {}, "no rankings"),
        (NAMES + "1: 1,2,4\n", {}, "line 4: '4' is not the number"),
        (NAMES + "1: 1,{2,3\n", {}, "line 4: the braces"),
        (NAMES + "# NUMBER VOTERS: 9\n1: 1,2,3\n", {}, "line 4: .*9 voters"),
        ('[["a", true]]', {}, "entry 1: True cannot be a name"),
        ('["a", "b"]', {"format": "json"}, "entry 1: expected a list"),
        ('{"items": ["a"], "rankings": [["b"]]}', {}, "'b' is not among the items"),
        ('{"rankings": [["a"]], "counts": [1, 2]}', {}, '"counts" must have one entry'),
    ],
)
def test_errors_name_the_cause_and_the_place(read, text, options, message):
    with pytest.raises(FormatError, match=message):
        read(text, **options)


@pytest.mark.parametrize("text", ["Obama,Bush\nBush,Obamma\n", "Obama,Bush,Obamma\n1,2,3\n"])
def test_did_you_mean(read, parties, text):
    with pytest.raises(UnknownNodeError, match=r"line \d: 'Obamma' .* Did you mean 'Obama'"):
        read(text, tree=parties)


@pytest.mark.parametrize(
    "text",
    [
        "1st,2nd,3rd\n1,02,-3\n",
        '{"orderings": [["1", "02", -3]]}',
        "# ALTERNATIVE NAME 1: 1\n# ALTERNATIVE NAME 2: 02\n# ALTERNATIVE NAME 3: -3\n1: 1,2,3\n",
    ],
)
@pytest.mark.parametrize(
    "tree",
    [
        "1,02\n02,-3\n",
        "('1',02,-3);",
        '{"edges": [{"source": "1", "target": "02"}, {"source": 1, "target": "-3"}]}',
        '<graphml><graph><edge source="1" target="02"/>'
        '<edge source="1" target="-3"/></graph></graphml>',
    ],
)
def test_labels_match_between_files(read, file, text, tree):
    assert read(text)[0] == (1, "02", -3)
    assert {1, "02", -3} <= set(nxy.read_tree(file(tree, ".dat")))


def test_names_become_the_trees_own_nodes(read):
    G = nx.path_graph(["1", (0, 1), "Homo_sapiens"])
    assert read('1,"(0, 1)",Homo sapiens\n', tree=G)[0] == tuple(G)


def test_preflib_takes_repeats_and_labels_only_merged(tmp_path):
    path = tmp_path / "r.soc"
    for rankings in ([[*"ab"], [*"ba"], [*"ab"]], nxy.Profile("ab", ["ab", "ba"], [2, 1], VOTERS)):
        with pytest.raises(FormatError, match="merge=True"):
            nxy.write_rankings(rankings, path)
        nxy.write_rankings(rankings, path, merge=True)
        assert nxy.read_rankings(path) == nxy.Profile("ab", ["ab", "ba"], [2, 1])


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ("orderings", "# items,a,b\ncount,1st,2nd\n3,b,a\n"),
        ("ranks", "count,a,b\n3,2,1\n"),
        ("long", "row,count,item,rank\n1,3,a,2\n1,3,b,1\n"),
    ],
)
def test_written_tables(tmp_path, layout, text):
    nxy.write_rankings(nxy.Profile("ab", ["ba"], [3]), tmp_path / "r.csv", layout=layout)
    assert (tmp_path / "r.csv").read_text() == text


@pytest.mark.parametrize("layout", ["orderings", "ranks"])
@pytest.mark.parametrize("item", ["a > b", "a b", "sep=;", 0])
def test_a_table_of_one_column_reads_back(tmp_path, layout, item):
    nxy.write_rankings([[item]], tmp_path / "r.txt", format="csv", layout=layout)
    assert list(nxy.read_rankings(tmp_path / "r.txt")) == [(item,)]
