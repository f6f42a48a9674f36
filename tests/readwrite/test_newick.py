import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.exceptions import FormatError, OptionError, WeightError


@pytest.fixture
def read(file):
    return lambda text, **options: nxy.read_tree(file(text, ".nwk"), **options)


@pytest.mark.parametrize(
    "text",
    [
        "(a:1,(b:2,c:0)x:0.5)r;",
        "(a:1,(b:2,c:0)x:0.5)r",
        "(a:1,(b:2,c:0)x:0.5)r:7;",
        "(a:1e0,(b:+2.,c:0.0)x:5E-1)r;",
        " (\r\n a : 1 ,\r\n\t( b:2,\n c:\n0\n)\nx:.5\n) r ;\n\n",
        '[&R] (a[&x={1,2},y="(;"]:1,(b:[it\'s]2,c:0[a[b,c]d])x:0.5[&&NHX:S=x])r;[end]',
        "('a':1,(\"b\":2,' c ':0)'x':0.5)r;",
        "Drinks (made up), 2024\n\n(a:1,(b:2,c:0)x:0.5)r;",
        "1\n(a:1,(b:2,c:0)x:0.5)r;",
        "(a:1,(b:2,c:0)x:0.5)r;\nend;\n",
    ],
)
@pytest.mark.parametrize("suffix", [".nwk", ".txt"])
def test_spellings_of_one_tree(file, edges, text, suffix):
    expected = edges([("r", "a", 1), ("r", "x", 0.5), ("x", "b", 2), ("x", "c", 0)])
    assert edges(nxy.read_tree(file(text, suffix))) == expected


def test_labels(read):
    G = read("('a, (b): [c];','it''s',O'Brien,Homo sapiens,Pan_paniscus,7,007,NA,Zoë)r;")
    assert list(G["r"]) == [
        *("a, (b): [c];", "it's", "O'Brien", "Homo sapiens", "Pan_paniscus"),
        *(7, "007", "NA", "Zoë"),
    ]


def test_support_values_stay_separate_nodes(read):
    G = read("((a:1,b:1)100:2,(c:1,100:1)100:3,(e:1,f:1)0.9:1,(g:1,h:1)80.5/97:1);")
    assert nx.shortest_path_length(G, "a", "c", weight="weight") == 7
    assert G.degree[100] == 1
    assert [G.nodes[f"inner{i}"] for i in range(1, 6)] == [
        *({}, {"support": 100}, {"support": 100}, {"support": 0.9}, {"label": "80.5/97"})
    ]


def test_numbers_name_inner_nodes_if_every_node_has_its_own(read, edges):
    assert edges(read("((1:5)2:6)3;")) == edges([(1, 2, 5), (2, 3, 6)])


def test_repeated_and_missing_names(read):
    G = read("((inner1,)clade,(leaf1,b)clade,(c)c);")
    assert len(G) == 9
    assert G.degree["inner1"] == G.degree["c"] == 1


def test_lengths_are_all_or_none(read):
    assert {w for *_, w in read("(a,(b,c));").edges(data="weight")} == {1}
    with pytest.raises(FormatError, match=r"line 2: .* to 'b' has no length.*default_length="):
        read("(a:2,\nb)r;")
    assert read("(a:2,b)r;", default_length=0)["r"] == {"a": {"weight": 2}, "b": {"weight": 0}}


@pytest.mark.parametrize("length", ["x", "", "nan", "inf", "1e999", "1.2.3", "1 000", "1_0", "'1'"])
def test_an_unreadable_length_is_an_error_even_with_a_default(read, length):
    with pytest.raises(FormatError, match=r"line 2, column 3: expected a length"):
        read(f"(a:1,\nb:{length});", default_length=1)


def test_negative_length(read):
    with pytest.raises(WeightError, match=r"line 1.*'b'.*negative"):
        read("(a:1,b:-0.1);")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,(b,c);", "brackets are closed"),
        ("(a,b));", "column 6: .* outside all brackets"),
        ("a,b;", "outside all brackets"),
        ("(a\nb);", "line 2.*comma missing"),
        ("(a,b)\n(c,d);", "line 2.*semicolon missing"),
        ("(a:1:2,b:1);", "did not expect ':'"),
        ("(a,\n'b);", "line 2: a quote opens"),
        ("(a,\nb[x);", "line 2: a comment opens"),
        ("(a,b]);", "closes no comment"),
        ("(a,\na);", "line 2: two leaves are called 'a'"),
        ("[only a comment];", "holds no tree"),
        ("some words", "expected a Newick tree"),
        ("#NEXUS\nbegin taxa;", "no TREES block"),
    ],
)
def test_malformed(read, text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


def test_the_user_picks_among_several_trees(read):
    text = "(a,b)r;\n('c;',d)s;\n"
    with pytest.raises(FormatError, match=r"holds 2 trees\. Choose one with index="):
        read(text)
    assert set(read(text, index=0)) == {"a", "b", "r"}
    assert set(read(text, index=1)) == {"c;", "d", "s"}
    with pytest.raises(OptionError, match="index= is too large"):
        read(text, index=2)


def test_nexus(file, edges):
    text = """#NEXUS
    begin taxa; taxlabels tea 'iced tea'; end;
    BEGIN TREES;
      Translate 1 tea, 2 'iced tea',
        3 juice;
      tree one [p=0.6] = [&U] (1:1,2:2,3:3);
      TREE * 'no = 2'=(1:4,2:5,3:6);
    END;"""
    G = nxy.read_tree(file(text, ".nex"), index=1)
    assert edges(G) == edges(
        [("inner1", n, w) for n, w in [("tea", 4), ("iced tea", 5), ("juice", 6)]]
    )


@pytest.mark.slow
def test_nesting_100_000_deep(read, tmp_path):
    depth = 100_000
    G = read("(" * depth + "a:1" + "):1" * depth + ";")
    assert nx.shortest_path_length(G, "a", "inner1") == depth
    nxy.write_tree(G, tmp_path / "deep.nwk")
    assert nx.utils.graphs_equal(nxy.read_tree(tmp_path / "deep.nwk"), G)
