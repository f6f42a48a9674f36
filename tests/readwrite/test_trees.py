import json
from fractions import Fraction

import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.exceptions import FormatError, NotATreeError, OptionError, WeightError

PATH = [("a", "b", 1.5), ("b", 1, 2), (1, "NA", 0)]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,weight\na,b,1.5\nb,1,2\n1,NA,0\n",
        "a,b,1.5\nb,1,2\n1,NA,0",
        "From;To;Weight\na;b;1,5\nb;1;2\n1;NA;0\n",
        "Made up, today\nBy us, here\nFrom;To;Weight\na;b;1,5\nb;1;2,0\n1;NA;0,0\n",
        "sep=;\nFROM;TO;WEIGHT\na;b;1,5\nb;1;2\n1;NA;0\n",
        'u,v,length\na,b,"1,5"\nb,1,2\n1,NA,0\n',
        "a\tb\t1.5\nb\t1\t2\n1\tNA\t0\n",
        "a b  1.5\n b 1 2\n1 NA 0\n",
        "My tree\n\nsource,target,weight\na,b,1.5\n,,\nb,1,2\n1,NA,0\n\n",
        "My tree, 2024,\nsource,target,weight\na,b,1.5\nb,1,2\n1,NA,0\n",
        "My tree\na,b,1.5\nb,1,2\n1,NA,0\n",
        ' source , target , weight \n a , "b" , 1.5 \nb,1,2\n1,NA,0\n',
        ",Branch length (my),note,target,source\n0,1.5,x,a,b\n1,2,y,b,1\n2,0,z,1,NA\n",
        "one,other,how far\na,b,1.5\nb,1,2\n1,NA,0\n",
        "child,parent,length\na,,\nb,a,1.5\n1,b,2\nNA,1,0\n",
        "a,b,1.5\nb,a,1.5\nb,1,2\n1,NA,0\n",
    ],
)
def test_spellings_of_one_edge_list(file, edges, text):
    assert edges(nxy.read_tree(file(text, ".txt"))) == edges(PATH)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("a,b,1\nb,c,x\n", FormatError, "line 2: the length 'x'"),
        ("a,b,x\nb,c,1\n", FormatError, "line 1: the length 'x'"),
        ("a,b,1\nb,c,NA\n", FormatError, "line 2: the length 'NA'"),
        ("a,b,1\nb,c\n", FormatError, "line 2: .* no length.*default_length="),
        ("a,b,1\nb,c,-1\n", WeightError, "line 2: .*negative"),
        ("a,b,1\nb,a,2\n", FormatError, "line 2: .*listed twice"),
        ("a,b,1\nb,,2\n", FormatError, "line 2: an edge needs two nodes"),
        ("a,b,1\nb,c,1,5\n", FormatError, "line 2: found 4 cells"),
        ('a,b,1\n"b,c,1\n', FormatError, "line 2: a double quote"),
        ("a;b;1.500\nb;c;2\n", FormatError, "line 1: '1.500' may mean 1.500 or 1500.*decimal="),
        ("a;b;1.5\nb;c;2,5\n", FormatError, "line 2: .*different decimal mark"),
        ("from,to,km\na,b,3\n", FormatError, "whether 'km' holds the lengths"),
        ("a,b\nb,c\nc,a\n", NotATreeError, "line 3: .*cycle"),
        ("a,tea\nb,a\nTea,c\n", NotATreeError, "line 3: .*Did you mean 'tea'"),
        ("kind,above\na,b\nb,c\n", NotATreeError, "line 1: .*may be a header. Pass header=True"),
        ("source,target,weight\n", FormatError, "no edges"),
    ],
)
def test_bad_edge_lists(file, text, error, message):
    with pytest.raises(error, match=message):
        nxy.read_tree(file(text))


def test_options_settle_what_is_ambiguous(file):
    def length(text, **options):
        return nxy.read_tree(file(text), **options)["a"]["b"]["weight"]

    assert length("a;b;1.500\n", decimal=".") == 1.5
    assert length("a;b;1.500\n", decimal=",") == 1500
    assert length("from,to,km\na,b,3\n", weight="KM") == 3
    assert length("from,to,km\na,b,3\n", default_length=2) == 2
    assert length("x,y\na,b\n", header=True) == 1
    assert length("a:b:4\n", delimiter=":") == 4


@pytest.mark.parametrize(
    "options",
    [{"format": "xls"}, {"index": -1}, {"index": 1}, {"default_length": -1}, {"delimiter": "ab"}],
)
def test_bad_options(file, options):
    with pytest.raises(OptionError, match=next(iter(options))):
        nxy.read_tree(file("a,b\n"), **options)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
def test_what_networkx_writes(tmp_path, edges, kind):
    G = kind()
    G.add_weighted_edges_from(PATH)
    nx.write_graphml(G, tmp_path / "t.graphml")
    nx.write_weighted_edgelist(G, tmp_path / "t.edgelist")
    for key in ("edges", "links"):
        (tmp_path / f"{key}.json").write_text(json.dumps(nx.node_link_data(G, edges=key)))
    assert [edges(nxy.read_tree(path)) for path in tmp_path.iterdir()] == 4 * [edges(PATH)]


def test_networkx_reads_what_we_write(tmp_path, parties):
    nxy.write_tree(parties, tmp_path / "t.graphml")
    nxy.write_tree(parties, tmp_path / "t.json")
    data = json.loads((tmp_path / "t.json").read_text())
    for G in (nx.read_graphml(tmp_path / "t.graphml"), nx.node_link_graph(data, edges="edges")):
        assert G.adj == parties.adj


def graphml(body, keys='<key id="w" for="edge" attr.name="Weight" attr.type="double"/>'):
    return f"<graphml>{keys}{body}</graphml>"


def test_graphml_defaults_and_names(file, edges):
    keys = """<key id="w" attr.name="length" attr.type="int"><default>4</default></key>
        <key id="n" for="node" attr.name="name"/>"""
    body = """<graph edgedefault="directed"><node id="n0"><data key="n">tea</data></node>
        <node id="n1"><data key="n">7</data></node><node id="n2"/><edge source="n0" target="n1"/>
        <edge source="n1" target="n2"><data key="w">2</data></edge></graph>"""
    G = nxy.read_tree(file(graphml(body, keys), ".xml"))
    assert edges(G) == edges([("tea", 7, 4), (7, "n2", 2)])


def test_graphml_with_several_graphs(file):
    path = file(graphml('<graph><node id="a"/></graph><graph><node id="b"/></graph>'), ".graphml")
    with pytest.raises(FormatError, match="2 trees"):
        nxy.read_tree(path)
    assert list(nxy.read_tree(path, index=1)) == ["b"]


def test_json_with_named_nodes_and_counted_links(file, edges):
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source":0,"target":1,"value":3}]}'
    with pytest.raises(FormatError, match="'value' holds the lengths"):
        nxy.read_tree(file(text, ".json"))
    assert edges(nxy.read_tree(file(text, ".json"), weight="value")) == edges([("a", "b", 3)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n<graphml>\n<graph></graphml>", "line 3: .*mismatched tag"),
        ("<svg/>", "expected GraphML"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        (graphml('<graph><edge source="a"/></graph>'), "edge 1 has no target"),
        (graphml('<graph><node id="a"><graph/></node></graph>'), "inside nodes"),
        (
            graphml('<graph><edge source="a" target="b"><data key="w">x</data></edge></graph>'),
            "'x'",
        ),
        ('{"edges": [\n{"source": }]}', "line 2, column 12"),
        ('{"nodes": []}', "node-link"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "edges": []}', "node 2: two nodes are called 1"),
        ('{"nodes": ["tea", 1], "edges": [{"source": 1, "target": "tee"}]}', "mean 'tea'"),
        ('{"edges": [{"source": 1, "target": 2, "weight": "far"}]}', "edge 1: .*'far'"),
        ('{"edges": [{"source": 1, "target": 2, "weight": true}]}', "edge 1: .*True"),
        ('{"edges": [{"source": 1, "target": 2, "target": 3}]}', "'target' twice"),
        pytest.param('{"a":' * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_bad_graphml_and_json(file, text, message):
    with pytest.raises(FormatError, match=message):
        nxy.read_tree(file(text, ".txt"))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".nwk", ".graphml", ".json"])
@pytest.mark.parametrize("label", ["1", " a", "", (1, 2), 1.5, True, "a\0", "e\u0301"])
def test_labels_that_would_change_are_refused(tmp_path, suffix, label):
    with pytest.raises(FormatError, match="label"):
        nxy.write_tree(nx.Graph([("x", label)]), tmp_path / f"t{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".nwk", ".graphml", ".json"])
def test_only_tables_hold_fractions(tmp_path, suffix):
    G = nx.Graph([("a", "b", {"weight": Fraction(1, 3)})])
    with pytest.raises(FormatError, match="1/3"):
        nxy.write_tree(G, tmp_path / f"t{suffix}")
    assert not list(tmp_path.iterdir())
    nxy.write_tree(G, tmp_path / "t.csv")
    assert nxy.read_tree(tmp_path / "t.csv").adj == G.adj


def test_writing_needs_a_format(tmp_path, parties):
    with pytest.raises(OptionError, match="format="):
        nxy.write_tree(parties, tmp_path / "tree")
    nxy.write_tree(nxy.TreeMetric.from_graph(parties), tmp_path / "tree", format="newick")
    assert nxy.read_tree(tmp_path / "tree").adj == parties.adj
