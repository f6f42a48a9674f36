"""One made-up hierarchy in each of the ways that people write one down."""

import gzip
import io
import json
import warnings
from itertools import combinations

import networkx as nx
import openpyxl
import pytest

import nx_ytree as nxy
from nx_ytree._remedies import options_of
from nx_ytree.exceptions import (
    DataWarning,
    FormatError,
    NotATreeError,
    OptionError,
    WeightError,
)

ITEMS = ["Oboe", "Flute", "Horn", "Viola"]
PATHS = [
    ("Wind", "Wood", "Oboe"),
    ("Wind", "Wood", "Flute"),
    ("Wind", "Brass", "Horn"),
    ("Strings", "Bowed", "Viola"),
]
RIGHT = [2, 4, 6, 4, 6, 6]
PARENTS = {"All": None, "Wind": "All", "Strings": "All"} | {
    path[at]: path[at - 1] for path in PATHS for at in (1, 2)
}
IDS = {name: number for number, name in enumerate(PARENTS, 1)}


def distances(G, items=ITEMS):
    T = nxy.TreeMetric.from_graph(G)
    return [T.distance(u, v) for u, v in combinations(items, 2)]


@pytest.fixture
def read(file):
    """The tree, and the text of the warnings."""

    def run(text, suffix=".csv", **options):
        with warnings.catch_warnings(record=True, action="always") as notes:
            G = nxy.read_tree(file(text, suffix), **options)
        assert {note.category for note in notes} <= {DataWarning}
        return G, " ".join(str(note.message) for note in notes)

    return run


def by_path(header, row):
    """`row` holds {0}, {1} and {2} for the levels, and {n} for a number."""
    lines = [row.format(*path, n=n) for n, path in enumerate(PATHS, 101)]
    return "\n".join([header] * bool(header) + lines) + "\n"


def by_parent(header, row, none=""):
    lines = [
        row.format(name=name, up=up or none, id=IDS[name], up_id=IDS.get(up, none))
        for name, up in PARENTS.items()
    ]
    return "\n".join([header] * bool(header) + lines) + "\n"


def outline(line):
    """`line` makes the text for a depth and a name."""
    seen = dict.fromkeys(path[: depth + 1] for path in PATHS for depth in range(3))
    return "".join(line(len(path) - 1, path[-1]) + "\n" for path in seen)


def every_path(line, mark):
    seen = dict.fromkeys(path[: depth + 1] for path in PATHS for depth in range(3))
    return "".join(line.format(mark.join(path), n=n) + "\n" for n, path in enumerate(seen, 1))


def nested(node, name="All"):
    return node(name, [nested(node, child) for child, up in PARENTS.items() if up == name])


def mapping(leaf):
    tree = {}
    for top, middle, item in PATHS:
        tree.setdefault(top, {}).setdefault(middle, {})[item] = leaf
    return tree


DRAWN = """.
├── Wind
│   ├── Wood
│   │   ├── Oboe
│   │   └── Flute
│   └── Brass
│       └── Horn
└── Strings/
    └── Bowed
        └── Viola

6 directories, 4 files
"""
CLEAR = {
    "numbered levels": by_path("Level 1,Level 2,Level 3", "{0},{1},{2}"),
    "levels out of order": by_path("L3;L1;L2", "{2};{0};{1}"),
    "department": by_path("Product,Category,Department", "{2},{1},{0}"),
    "main and sub": by_path("name,Sub-category,Main Category", "{2},{1},{0}"),
    "parent category": by_path("item,category,parent category", "{2},{1},{0}"),
    "ranks": by_path("Species,Genus,Family", "{2},{1},{0}"),
    "otu table": by_path("OTU\tOrder\tFamily", "{2}\t{0}\t{1}"),
    "row names": by_path(",group,subgroup", "{2},{0},{1}"),
    "row numbers": by_path(",Level 1,Level 2,Level 3", "{n},{0},{1},{2}"),
    "unknown headings": by_path("Instrument,Sort,Kind", "{2},{1},{0}"),
    "no header": by_path("", "{0},{1},{2}"),
    "no header, items first": by_path("", "{2},{0},{1}"),
    "merged cells": "L1,L2,L3\nWind,Wood,Oboe\n,,Flute\n,Brass,Horn\nStrings,Bowed,Viola\n",
    "staircase": outline(lambda depth, name: "," * depth + name + "," * (2 - depth)),
    "path column": by_path("item,category", "{2},{0} > {1}"),
    "path column, spaced": by_path("item, category", "{2}, {0} > {1}"),
    "path column, no header": by_path("", "{2},{0} > {1}"),
    "slashes": by_path("name,path", "{2},/{0}/{1}/"),
    "path with its item": by_path("name,breadcrumb", "{2},{0}|{1}|{2}"),
    "gtdb": by_path("", "{2}\td__{0};p__{1};g__"),
    "lineage": by_path("id,lineage", '{2},"{0}; {1};"'),
    "paths": by_path("", "{0} > {1} > {2}"),
    "headed paths": by_path("Category", '"{0} > {1} > {2}"'),
    "every path": every_path("{}", " > "),
    "product taxonomy": "# Version: 1\n" + every_path("{n} - {}", " > "),
    "taxonomy with dashes": every_path("{n} - {}", " > ").replace("3 -", "3 \u2013"),
    "taxonomy with uris": every_path("gid://shop/Category/a-{n}   : {}", " > "),
    "taxonomy with ids": every_path("{n},{}", ","),
    "ids and paths": "id,path\n" + every_path("{n},{}", " > "),
    "find": ".\n" + every_path("./{}", "/"),
    "windows paths": by_path("", "C:\\My music\\{0}\\{1}\\{2}"),
    "double colons": by_path("", "{0} :: {1} :: {2}"),
    "semicolons": by_path("", "{0};{1};{2}"),
    "child and parent": by_parent("child,parent", "{name},{up}"),
    "own parent": by_parent("node,parent", "{name},{up}", "All"),
    "null parent": by_parent("Employee,Reports To", "{name},{up}", "NULL"),
    "ids": by_parent("id,name,parent_id", "{id},{name},{up_id}"),
    "ids, zero": by_parent("ParentID,ID,Title", "{up_id},{id},{name}", "0"),
    "ids from pandas": by_parent(",id,name,parent", "{id},{id},{name},{up_id}.0").replace(
        ",.0", ","
    ),
    "category ids": by_parent("category_id,category,parent_category_id", "{id},{name},{up_id}"),
    "parents, no header": by_parent("", "{name},{up}"),
    "ids, no header": by_parent("", "{id},{name},{up_id}"),
    "bullets": outline(lambda depth, name: f"{'  ' * depth}- {name}"),
    "mixed bullets": outline(lambda depth, name: f"{'    ' * depth}{'*+-'[depth]} **{name}**"),
    "spaces": outline(lambda depth, name: "   " * depth + name),
    "tabs": outline(lambda depth, name: "\t" * depth + name),
    "stars": outline(lambda depth, name: f"{'*' * (depth + 1)} {name}"),
    "headings": outline(lambda depth, name: f"{'#' * (depth + 1)} {name}\n"),
    "headings and links": outline(lambda d, name: f"{('##', '###', '-')[d]} [{name}](x.md)"),
    "numbers": outline(lambda depth, name: f"{'   ' * depth}1. {name}"),
    "sections": outline(lambda depth, name: f"{'.'.join('1' * (depth + 1))} {name}"),
    "yaml": outline(lambda depth, name: (f"{name}:", f"  {name}:", f"  - {name}")[depth]),
    "tree": DRAWN,
    "tree, in ascii": DRAWN.translate({9500: "|", 9472: "-", 9474: "|", 9492: "`"}),
    "children": json.dumps(nested(lambda name, below: {"name": name, "children": below})),
    "tree_data": json.dumps(
        nx.tree_data(nx.DiGraph((up, n) for n, up in PARENTS.items() if up), "All")
    ),
    "forest": json.dumps(nested(lambda name, below: {"title": name, "parts": below})["parts"]),
    "wrapped": json.dumps({"tree": nested(lambda name, below: {"text": name, "nodes": below})}),
    "names as children": json.dumps(
        nested(lambda n, below: {"name": n, "items": below} if below else n)
    ),
    "keys": json.dumps(mapping({})),
    "keys and lists": json.dumps(
        {top: {k: list(v) for k, v in x.items()} for top, x in mapping(None).items()}
    ),
    "child to parent": json.dumps(PARENTS),
    "parent to children": json.dumps(
        {up: [n for n in PARENTS if PARENTS[n] == up] for up in PARENTS}
    ),
    "item to path": json.dumps({item: f"{top} > {middle}" for top, middle, item in PATHS}),
    "records": json.dumps(
        [{"id": IDS[n], "text": n, "parent": IDS.get(up, "#")} for n, up in PARENTS.items()]
    ),
    "records of levels": json.dumps({"rows": [{"item": c, "path": [a, b]} for a, b, c in PATHS]}),
    "list of paths": json.dumps(["/".join(path) for path in PATHS]),
    "rows": json.dumps(PATHS),
}


@pytest.mark.parametrize("kind", CLEAR)
def test_what_is_clear_is_read_without_a_word(read, kind):
    for suffix in (".txt", ".json" if CLEAR[kind][0] in "[{" else ".csv"):
        G, notes = read(CLEAR[kind], suffix)
        assert (distances(G), notes) == (RIGHT, "")
        assert kind == "parent to children" or G.graph["root"] in G


NOTED = {
    "'Artikel' were taken as headings": by_path("Bereich;Gruppe;Artikel", "{0};{1};{2}"),
    "'shelf' were taken as headings": by_path("thing,shelf", "{2},{0} » {1}"),
    "'assembly' were taken as headings": by_parent("part,assembly", "{name},{up}"),
    "title: 'Instruments'": "Instruments\n\n" + by_path("Tier 1,Tier 2,Tier 3", "{0},{1},{2}"),
    "title: 'Our stock'": "Our stock\n\n" + CLEAR["paths"],
    "'Confidence'": by_path("Feature ID\tTaxon\tConfidence", "{2}\tk__{0}; p__{1}\t0.{n}"),
    "'SKU', 'Price'": by_path("SKU,Product name,Dept,Category,Price", "s{n},{2},{0},{1},9"),
    "'category_id'": by_path("item,category_id,category_name,subcategory", "{2},x{0},{0},{1}"),
    "'column 2'": by_path("", "k__{0}|p__{1}|{2}\t1.{n}"),
    "'title', 'pay'": by_parent("emp_id,full_name,title,pay,manager_id", "{id},{name},x,5,{up_id}"),
    "'column 3'": by_parent("", "{name}\t|\t{up}\t|\tno rank\t|\t\t|\t0\t|", "All"),
    "under one root": by_parent("child,parent", "{name},{up}")
    .replace("All,\n", "")
    .replace("All", ""),
    "'value'": json.dumps(nested(lambda n, below: {"name": n, "children": below, "value": 3})),
    "'price'": json.dumps(mapping({"price": 3})),
    "'version'": json.dumps({"version": "1.0"} | mapping(None)),
    "'Some words.'": "# All\n\nSome words.\n\n" + CLEAR["bullets"],
    "'colour'": "from,to,colour\n" + "".join(f"{n},{up},red\n" for n, up in PARENTS.items() if up),
}


@pytest.mark.parametrize("note", NOTED)
def test_nothing_is_left_out_without_a_word(read, note):
    G, notes = read(NOTED[note], ".txt")
    assert distances(G) == RIGHT
    assert note in notes


@pytest.mark.parametrize(
    ("text", "doubt", "first", "second"),
    [
        ("item,group\na,x\nb,NA\nc,NA\n", "line 3: 'NA' may mean", [3, 3, 2], [4, 4, 2]),
        ("item,category\na,x/p\nb,x/q\nc,y\n", "'x/p' may be a path", [4, 5, 5], [4, 4, 4]),
        ("item,group,shelf\na,x,s\nb,x,s\nc,y,s\nd,z,t\n", "'shelf' may be", [2, 4, 4], [2, 4, 4]),
        ("item,group\na,b\nb,c\nc,d\n", "both an item and", [1, 2, 1], [4, 4, 4]),
        ("item,group,floor\na,x,s\nb,x,s\nc,x,t\nd,y,u\n", "'floor' may", [2, 4, 4], [2, 2, 2]),
        ("item,group,weight\na,x,1\nb,x,2\nc,y,3\n", "would be lost", [2, 4, 4], None),
        ("item,party,team\na,x,s\nb,x,t\nc,y,s\nd,y,t\n", "are not nested", [4, 6, 6], None),
        ("maker,seller,group\na,c,x\nb,a,x\nc,b,y\n", "holds the items", [2, 4, 4], [4, 2, 4]),
        ("- a\n- b\n- c\n", "no levels", [2, 2, 2], None),
        ("(a:-0.01,b:1,c:2);", "negative", [1, 2, 3], None),
        ("one,other,cosine\na,b,0.5\nb,c,2\n", "are similar", [0.5, 2.5, 2], [1, 2, 1]),
        ("from,to,Similarity (%)\na,b,5\nb,c,2\n", "tree_from_graph", [5, 7, 2], [1, 2, 1]),
        ("item,x,y\na,1,2\nb,1,3\nc,1,4\n", "features.*--from vectors", [5, 6, 7], None),
    ],
)
def test_each_option_that_an_error_offers_settles_the_doubt(read, text, doubt, first, second):
    with pytest.raises((FormatError, WeightError), match=doubt) as caught:
        read(text, ".txt")
    offered = [option for option in options_of(caught.value) if option.value is not ...]
    found = [distances(read(text, ".txt", **dict([option]))[0], "abc") for option in offered]
    assert found == [first, second][: 1 + bool(second)]


@pytest.mark.parametrize(
    ("text", "content"),
    [
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "distances"),
        (",a,b\na,0,1\nb,1,0\n", "distances"),
        ("a,b,c\n0,1,2\n1,0,3\n2,3,0\n", "distances"),
        ("0,1,2\n1,0,3\n2,3,0\n", "distances"),
        ("Title\nid;1;2;3\n1;0;;\n2;1,5;0;\n3;2;3;0\n", "distances"),
        ("4\na 0 1 2 3\nb 1 0 3 4\nc 2 3 0 5\nd 3 4 5 0\n", "distances"),
        ("a\tb\tc\na\t1\t.5\t-.1\nb\t.5\t1\t0\nc\t-.1\t0\t1\n", "similarities"),
        ("name,x,y,z\na,1,2,3\nb,4,5,6\nc,7,8,9\n", "vectors"),
        ("a 0.1 0.2 0.3 0.4\nb 0.4 0.5 0.6 0.1\n", "vectors"),
        ("drink,score,price\na,1,2\nb,4,5\n", "vectors"),
        ("drink,price,score\na,1,2\nb,4,5\n", "vectors"),
        ("from,to,weight\na,b,1\nb,c,1\nc,a,1\n", "graph"),
    ],
)
def test_what_is_no_tree_is_named_with_the_command_for_it(read, text, content):
    with pytest.raises((FormatError, NotATreeError), match=f"nx-ytree tree .*--from {content}"):
        read(text, ".txt")


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a > b\nb > c\n", "ab bc"),
        ("a b\n  b c\n", "ab bc"),
        ("x/a x/b 1/3\nx/b c 1/2\n", None),
        ("manager,a\nmanager,b\n", None),
        ("a,team\nb,team\n", None),
        ("species,clade,length\na,b,1\nb,c,2\n", "ab bc"),
        ("child,parent,name\na,b,x\nc,b,y\n", "ab bc"),
        ("parent,child\na,b\nc,b\n", "ab bc"),
        ("leaf,hub,distance\na,1,2\nb,1,3\n", "a1 b1"),
    ],
)
def test_edge_lists_that_look_like_something_else(read, text, edges):
    G, _ = read(text, ".txt")
    pairs = (
        edges.split() if edges else [row.replace(",", " ").split()[:2] for row in text.splitlines()]
    )
    assert {frozenset(map(str, edge)) for edge in G.edges} == set(map(frozenset, pairs))


@pytest.mark.parametrize(
    ("text", "items", "right"),
    [
        ("Hot drinks\n  Green tea\n  Black tea\n", ["Green tea", "Hot drinks"], [1]),
        ("Hot drinks/Tea\nHot drinks/Cocoa\n", ["Tea", "Cocoa", "Hot drinks"], [2, 1, 1]),
        ("Food, Drink > Tea\nFood, Drink > Nuts, salted\n", ["Tea", "Nuts, salted"], [2]),
        ("item,group\na,CDU/CSU\nb,CDU/CSU\nc,SPD\n", "abc", [2, 4, 4]),
        ("item,group\na,> 5 kg\nb,< 5 kg\n", "ab", [4]),
        ("Candidate,Party\na,Independent\nb,Independent\nc,Red\nd,Red\n", "abcd", [4] * 5 + [2]),
        ("party,family\na,x\nb,x\nc,y\n", "abc", [2, 4, 4]),
        ("animal,habitat\na,x\nb,x\nc,y\n", "abc", [2, 4, 4]),
        ("item,order,group\na,1,x\nb,2,x\nc,3,y\n", "abc", [2, 4, 4]),
        ("Product,Department,Category\na,x,Other\nb,x,p\nc,y,Other\n", "abc", [4, 6, 6]),
        ("id,Phylum,Class,Genus\na,x,,g\nb,x,c,h\nc,y,,\n", "abc", [5, 5, 6]),
        ('{"name":"r","children":[{"name":"a","length":2},{"name":"b","length":5}]}', "ab", [7]),
        ("id,parent,distance\nr,,\na,r,2\nb,r,5\n", "ab", [7]),
        ("employee,manager\na,x\nb,x\nc,y\n", "abc", [2, 4, 4]),
    ],
)
def test_near_misses(read, text, items, right):
    assert distances(read(text, ".txt")[0], items) == right


def test_categories_keep_their_names_and_repeats_are_kept_apart(read):
    G, notes = read("Food > Other\nTools > Other\nFood > Tea > Tea\n", ".txt")
    assert set(G) == {"root", "Food", "Tools", "Food/Other", "Tools/Other", "Food/Tea", "Tea"}
    assert (G.graph["root"], G.degree["Tea"], G.nodes["Food/Tea"]) == ("root", 1, {"label": "Tea"})
    assert "'Food/Other', 'Tools/Other'" in notes


def test_a_numbered_category_never_passes_for_a_numbered_item(read):
    assert set(read("item,cluster\n1,7\n2,7\n")[0]) == {1, 2, "group 7"}


@pytest.mark.parametrize(
    ("text", "fault", "message"),
    [
        ("id,parent_id\n1,\n2,1\n3,9\n", NotATreeError, "line 4: .*parent 9 has no row"),
        ("employee,boss\nAda,\nBo,Ada\nCy,Adda\n", NotATreeError, "Did you mean 'Ada'"),
        ("child,parent\nAll,ALL\nBo,All\n", NotATreeError, "line 2: .*parent 'ALL' has no row"),
        ("id,parent\n1,2\n2,3\n3,1\n", NotATreeError, "cycle"),
        ("id,parent\n1,2\n2,1\n", NotATreeError, "line 3: .*each other's parent"),
        ("id,name,parent\n1,a,\n2,b,1\n2,c,1\n", FormatError, "line 4: .*two rows"),
        ("a\n    b\n  c\n", FormatError, "line 3: the indentation of 'c' matches no line"),
        ("Food > Tea\nfood > Nuts\n", FormatError, "line 2: 'food' and 'Food' look like one"),
        ("item,path\na,x/y\na,x/z\n", NotATreeError, "line 3: 'a' is in both 'x/y' and 'x/z'"),
        ("a,x\nb,x\nc,y\n", NotATreeError, 'not connected.*Pass format="groups" if'),
        ("id,name,legs\n1,snail,0\n2,clam,1\n3,hen,2\n", FormatError, "'legs' may hold.*parent"),
        (
            "1 - a\n2 - a > b\na > c\n4 - a > d\n",
            FormatError,
            "line 3: most lines start with an id",
        ),
        ("[[[1, 2], 3], 4]", FormatError, "no name"),
    ],
)
def test_faults_are_named(read, text, fault, message):
    with pytest.raises(fault, match=message):
        read(text, ".txt")


def numbered():
    G = nx.Graph()
    G.add_nodes_from((IDS[name], {"name": name}) for name in PARENTS)
    G.add_edges_from((IDS[name], IDS[up]) for name, up in PARENTS.items() if up)
    return G


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(nx.generate_graphml(numbered())),
        json.dumps(nx.node_link_data(numbered(), edges="links")),
        json.dumps(nx.cytoscape_data(numbered())),
        json.dumps(nx.adjacency_data(numbered())),
        by_parent("child,parent,name", "{id},{up_id},{name}"),
    ],
    ids=range(5),
)
def test_names_in_an_attribute(read, text):
    G, _ = read(text, ".txt", label="Name")
    assert (distances(G), G.nodes["Horn"]["id"]) == (RIGHT, IDS["Horn"])
    assert distances(read(text, ".txt")[0], map(IDS.get, ITEMS)) == RIGHT
    with pytest.raises(
        FormatError, match=r"label= names 'nam', (which no node has|but the columns)"
    ):
        read(text, ".txt", label="nam")


def test_repeated_names_keep_their_ids(read):
    G, notes = read("id,name,parent_id\n1,Top,\n2,Other,1\n3,Other,1\n4,,1\n")
    assert list(G["Top"]) == ["Other (2)", "Other (3)", 4]
    assert "'Other (2)', 'Other (3)'" in notes
    assert set(read("id,name,parent_id\n1,Top,\n2,Other,1\n", label="id")[0]) == {1, 2}


@pytest.mark.parametrize("wrapper", ["data", "attributes"])
def test_lengths_inside_a_links_own_object(read, wrapper):
    links = [{"source": "a", "target": "b", wrapper: {"weight": 4}}]
    assert distances(read(json.dumps({"edges": links}), ".json")[0], "ab") == [4]


def test_lengths_that_are_all_zero_or_made_zero(read):
    assert "every length is 0" in read("(a:0,b:0):3;", ".nwk")[1]
    assert "1 of the 2 lengths were negative" in read("a,b,-2\nb,c,1\n", negative="zero")[1]


@pytest.mark.parametrize(
    "text",
    [
        "[by a tool]\n#NEXUS\nbegin trees; tree t = (Oboe:1,Horn:2.25);\nend;",
        "#NEXUS\nbegin taxa; taxlabels\n Horn[1]\n 'Oboe';end;begin trees;tree t = (2:1,1:2.25);",
        '(Oboe[&a="x]y",b=\'[\']:1,Horn[&c={"]"}]:2.25);',
        "(\nOb\noe:1,\nHorn:2.\n25);",
    ],
)
def test_newick_as_programs_write_it(read, text):
    assert distances(read(text, ".nex")[0], ["Oboe", "Horn"]) == [3.25]


def test_newick_wrapped_at_a_fixed_width(read):
    text = "((Oboe,Flute),(Horn,Viola),(Cello,Piano),(Tuba,Harp),Organ);"
    for width in range(21, 40):
        wrapped = "\n".join(text[at : at + width] for at in range(0, len(text), width))
        assert read(wrapped, ".nwk")[0].adj == read(text, ".nwk")[0].adj


@pytest.mark.parametrize("suffix", [".nwk", ".json"])
def test_the_root_is_written(read, tmp_path, suffix):
    G, _ = read(CLEAR["paths"])
    nxy.write_tree(G, tmp_path / f"t{suffix}")
    assert nx.utils.graphs_equal(nxy.read_tree(tmp_path / f"t{suffix}"), G)


def test_a_directed_tree_is_written(tmp_path):
    G = nx.DiGraph((name, up) for name, up in PARENTS.items() if up)
    nxy.write_tree(G, tmp_path / "t.nwk")
    back = nxy.read_tree(tmp_path / "t.nwk")
    assert (distances(back), back.graph["root"]) == (RIGHT, "All")


def test_open_files_gzip_and_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["about"])
    sheet = book.create_sheet("Kinds")
    for row in [("id", "name", "parent"), *((IDS[n], n, IDS.get(up)) for n, up in PARENTS.items())]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    (tmp_path / "t.json.gz").write_bytes(gzip.compress(CLEAR["children"].encode()))
    assert distances(nxy.read_tree(tmp_path / "t.xlsx", sheet="Kinds")) == RIGHT
    for held in (tmp_path / "t.json.gz", io.StringIO(DRAWN), io.BytesIO(DRAWN.encode())):
        assert distances(nxy.read_tree(held)) == RIGHT


def test_ballots_give_their_parties(read):
    names = "Ada (Red)\nBo (Red)\nCy (Ind)\nDi (Ind)\nA ward\n"
    G, _ = read("4 1\n3 1 2 0\n1 4 0\n0\n" + names, ".blt")
    assert distances(G, ["Ada", "Bo", "Cy", "Di"]) == [2, 4, 4, 4, 4, 4]


@pytest.mark.parametrize("ward", ["dundee_2012_ward6", "glasgow_2012_ward3", "glasgow_2012_ward13"])
def test_scottish_parties(real_data, ward):
    ballots, parties = (real_data / "scotland" / f"{ward}{end}.csv" for end in ("", "_parties"))
    assert nx.utils.graphs_equal(nxy.read_tree(ballots), nxy.read_tree(parties))


@pytest.mark.parametrize("options", [{"label": "x"}, {"levels": "x"}, {"weight": "x"}])
def test_an_option_that_cannot_apply_is_refused(read, options):
    with pytest.raises(OptionError, match=f"{next(iter(options))}= does not apply"):
        read("(a,b);", ".nwk", **options)


def test_a_deep_outline_of_one_name(read):
    G, _ = read("".join(" " * depth + "a\n" for depth in range(1500)), ".txt")
    assert (len(G), max(map(len, G)) <= 200) == (1500, True)
