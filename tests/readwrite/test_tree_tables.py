"""Plans for tables of trees: made-up tables of each kind, and the two invariants."""

import io
import json
import warnings
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree._remedies import Option, message_of
from nx_ytree.exceptions import FormatError, NotATreeError, OptionError


def read(text, **options):
    """The tree, and the text of the warnings."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        G = nxy.read_tree(io.StringIO(text), **options)
    return G, " ".join(str(note.message) for note in notes)


def links(G):
    return {frozenset(map(str, edge)) for edge in (G.edges if isinstance(G, nx.Graph) else G)}


def pairs(text):
    return links(pair.split("-") for pair in text.split())


def choices(error):
    """The sets of options that an error offers. Those of one set are joined by "and"."""
    found, previous = [], None
    for part in message_of(error).parts:
        if isinstance(part, Option) and part.value is not ...:
            if previous != " and " or not found:
                found.append({})
            found[-1][part.name] = part.value
        previous = part
    return found


@pytest.mark.parametrize(
    ("text", "options", "edges", "note"),
    [
        # A name that contains a heading's word does not make its row a header.
        (
            "id,value\nzoo,\nzoo.owl,3\nzoo.FrogTree,4\nzoo.yak,5\n",
            {"separator": "."},
            "zoo-owl zoo-FrogTree zoo-yak",
            "'value' is not used",
        ),
        ("id,size\nSea > Squid,3\nSea > Cod,5\n", {}, "Sea-Squid Sea-Cod", "'size' is not used"),
        ("path,bytes\nsrc/a,10\nsrc/b,20\n", {}, "src-a src-b", "'bytes' is not used"),
        ("Sea,Fish,Cod,1.5\nSea,Fish,Eel,2\n", {}, "Sea-Fish Fish-Cod Fish-Eel", "'column 4'"),
        ("Sea,Fish,Cod,7\nSea,Fish,Eel,9\n", {}, "Sea-Fish Fish-Cod Fish-Eel", "'column 4'"),
        ("group,gene\nx,101\nx,102\n", {}, "x-101 x-102", ""),
        ("Sea > Cod,\nSea > Eel,\n", {}, "Sea-Cod Sea-Eel", ""),
        ("sep=,\nSea > Cod\nSea > Eel\n", {}, "Sea-Cod Sea-Eel", ""),
        ("Sea\n Sea > Cod\nSea > Eel\n", {}, "Sea-Cod Sea-Eel", ""),
        ("Sea/Cod\n Sea/Eel\n", {}, "Sea-Cod Sea-Eel", ""),
        # Items are not lost when every category happens to have one.
        ("OTU ID\tTaxon\no1\td__A; p__B\no2\td__A\n", {}, "d__A-p__B p__B-o1 d__A-o2", ""),
        ("Cod,Sea > Fish\nKelp,Sea\n", {}, "Sea-Fish Fish-Cod Sea-Kelp", ""),
        (
            "otu_id,Family,Genus,sequence\no1,F,G,ACG\no2,F,H,ACT\n",
            {},
            "F-G F-H G-o1 H-o2",
            "'sequence' is not used",
        ),
        (
            "Links,,,Levels,,Flags\nID,Parent,Name,Tier 1,Tier 2\n1,,Sea,Sea\n2,1,Cod,Sea,Cod,x\n",
            {},
            "Sea-Cod",
            "'column 6' are not used",
        ),
        (
            "Sea;A1\nCod;A1.1\nEel;A1.2\nFry;A1.2.1\n",
            {"separator": "."},
            "Sea-Cod Sea-Eel Eel-Fry",
            "",
        ),
        (
            '[{"id": 1, "name": "Sea", "child_ids": [2]}, {"id": 2, "name": "Cod"}]',
            {},
            "Sea-Cod",
            "",
        ),
        # Plans with equal evidence need no choice if they agree.
        ("id,name,parent_id,parent_name\n1,a,,\n2,b,1,a\n", {}, "a-b", "'parent_name' is not"),
        ("id,top_parent,parent\na,,\nb,a,a\nc,a,b\n", {}, "a-b b-c", "'top_parent' is not"),
        ("item,group,path\na,x,x/p\nb,x,x/q\n", {}, "x-p x-q p-a q-b", "'group' is not"),
        # The first row is data if its group occurs again.
        ("a,x\nb,x\nc,y\n", {"format": "groups"}, "a-x b-x c-y root-x root-y", ""),
        ("a,z\nb,x\nc,x\n", {}, "b-x c-x", "'a', 'z' were taken as headings"),
        ("a,z\nb,x\nc,x\n", {"format": "groups"}, "b-x c-x", "'a', 'z' were taken as headings"),
        # A null, or a row that the next one continues, is no header.
        ("k1,Top,NULL\nk2,End,NULL\nk3,Low,k2\n", {}, "root-Top root-End End-Low", "one root"),
        ("a,b,c\n,,d\n", {"format": "levels"}, "a-b b-c b-d", ""),
        # A root has no length, or the length 0.
        ("who,under,length\na,NULL,\nb,a,2\nc,b,3\n", {}, "a-b b-c", ""),
        ("who,under,length\na,,0\nb,a,2\nc,b,3\n", {}, "a-b b-c", ""),
        ("1,Top,0\n2,Low,1\n3,End,0\n", {"format": "parents"}, "root-Top root-End Top-Low", "root"),
        # Edges are found beside any other columns.
        ("x,y,length,notes\na,b,1,new\nb,c,2,\n", {}, "a-b b-c", "'notes' is not used"),
        # Rows with tabs between their cells are no outline, though some start with a tab.
        ("family\tgenus\nF\t\n\tG\n\tH\n", {}, "F-G F-H", ""),
        ("parent\tnode\n\ta\n\tb\n\tc\na\td\n", {}, "root-a root-b root-c a-d", "one root"),
        (",L1,L2\n0,a,\n1,,b\n2,,c\n", {}, "a-b a-c", ""),
        ("2\n  3\n    4\n  5\n", {}, "2-3 3-4 2-5", ""),
        # Dates, flags and prices are neither items nor levels.
        ("path,created\na/b,2021-05-10\na/c,2021-06-11\n", {}, "a-b a-c", "'created' is not"),
        ("city,zone,open\na,x,TRUE\nb,x,FALSE\n", {"format": "groups"}, "a-x b-x", "'open' is not"),
        ("hall,bay,price\na,b,1.5\na,c,2.5\n", {"format": "levels"}, "a-b a-c", "'price' is not"),
        (
            "city,zone,stock\na,x,1\nb,x,1\n",
            {"format": "groups"},
            "x-x/1 a-x/1 b-x/1",
            "'stock' was",
        ),
        ("hall,bay,n\na,b,6\na,c,9\n", {"levels": [1, 2]}, "a-b a-c", "'n' is not used"),
        ("path,stock,sold\na > b,1,2\na > c,3,4\n", {}, "a-b a-c", "'stock', 'sold' are not"),
        # The user's separator or format does not turn a table's rows into paths, or the reverse.
        ("path,size\na/b,1\na/c,2\n", {"format": "paths"}, "a-b a-c", "'size' is not used"),
        ("a, b/c\na, b/d\n", {"format": "paths"}, [("a, b", "c"), ("a, b", "d")], ""),
        ("a|b\na\na|c\n", {"separator": "|"}, "a-b a-c", ""),
        ("a\nb\nb::c\nd\ne\n", {"separator": "::"}, "root-a root-b b-c root-d root-e", "'a' was"),
        ("Cod,Sea;Fish\nEel,Sea;Fish\n", {"separator": ";"}, "Sea-Fish Fish-Cod Fish-Eel", ""),
        (
            "at,link\na/b,http://x/1\na/c,http://x/2\n",
            {"separator": "/", "label": ""},
            "a-b a-c",
            "link",
        ),
        ("o1,d__A; p__B\no2,d__A; p__C\n", {}, "d__A-p__B d__A-p__C p__B-o1 p__C-o2", ""),
        (
            "id,size\na,\na.b,\na.c,\na.b.d,\na.b.d.e,4\n",
            {"separator": "."},
            "a-b a-c b-d d-e",
            "size",
        ),
        (",id,tree path\n0,1,a\n1,2,a > b\n2,3,a > c\n", {}, "a-b a-c", ""),
        ("x y\nx y/a\nx y/b\n", {"separator": "/"}, [("x y", "a"), ("x y", "b")], ""),
        ("a.b.c\na.b.d\n", {"format": "paths"}, "a-b b-c b-d", ""),
        ("path\n1/2\n1/3\n", {}, "1-2 1-3", ""),
        ("Pfad\na > b\na > c\n", {}, "root-Pfad root-a a-b a-c", "'Pfad' was taken as a node"),
        ("species,lineage\ns,A;B\nt,A;C\n", {}, "A-B A-C B-s C-t", ""),
    ],
)
def test_kinds_of_table(text, options, edges, note):
    G, notes = read(text, **options)
    assert links(G) == (pairs(edges) if isinstance(edges, str) else links(edges))
    assert note in notes if note else not notes


def test_numbers_in_a_mapping_may_be_groups():
    text = '{"a": 0, "b": 0, "c": 1}'
    with pytest.raises(FormatError, match='or format="groups" if'):
        read(text)
    assert facts(read(text, format="groups")[0], ["a", "b", "c"]) == [2, 4, 4]


def test_a_long_staircase_has_no_title():
    G, notes = read("Top,\n" + "".join(f",leaf {n}\n" for n in range(50)))
    assert (G.degree["Top"], notes) == (50, "")


@pytest.mark.parametrize("header", ["item,group", "drink,category", "employee,manager", "from,to"])
def test_a_header_alone_is_not_an_edge(header):
    with pytest.raises(FormatError, match="a header but no rows"):
        read(header + "\n")


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("uid,Family,Genus,dna\no1,F,G,AC\no2,F,G,AT\n", ["F-G G-o1 G-o2", "F-G G-AC G-AT"]),
        ("sample id,path\ns1,A\ns2,A > B\n", ["A-B A-s1 B-s2", "A-B"]),
        ("id,value\na,\na.b,1\na.c,2\n", ["a-b a-c"]),
        ("path,size\na/b,1\nTotal,1\n", ["a-b root-a root-Total"]),
        # Plans with equal evidence and different trees.
        ("staff,manager,supervisor\na,,\nb,a,c\nc,b,a\n", ["a-b b-c", "a-c b-c"]),
        ("node,up,over\na,,\nb,a,c\nc,b,a\nd,b,a\n", ["a-b b-c b-d", "a-c b-c a-d"]),
        ("item,team,manager\na,x,m\nb,y,m\n", ["a-m b-m", "a-x b-y root-x root-y"]),
        ("item,group,image path\na,x,i/p\nb,x,i/q\n", ["i-p i-q p-a q-b", "a-x b-x"]),
        ("item,here,there\na,x > p,y > q\nb,x > p,y > r\n", ["x-p p-a p-b", "y-q y-r q-a r-b"]),
        ("a,NA\nb,a\nc,a\n", ["a-NA a-b a-c", "a-b a-c"]),
        ("item,category\nx,a.b\ny,a.c\n", ["a-b a-c b-x c-y"]),
        ("code,name\n1,a\n1.1,b\n1.2,c\n", ["a-b a-c"]),
        # Only one of them gives a tree.
        ("task,parent,start,end\na,,1,2\nb,a,3,4\n", ["a-b"]),
        # Advice for a table holds for JSON's records too.
        ('[{"item": "a", "group": "x"}, {"item": "b"}]', ["a-x root-x root-b"]),
        ('{"Tag": "a", "Below": [{"Tag": "b", "Below": [{"Tag": "c"}]}]}', ["a-b b-c"]),
        # The order of the levels must survive the answer to a later doubt.
        ("thing,sort,kind\na,p,x\nb,P,x\nc,p,x\nd,P,x\n", ["x-x/p x-x/P a-x/p c-x/p b-x/P d-x/P"]),
    ],
)
def test_doubts_offer_the_right_reading(text, readings):
    with pytest.raises(FormatError) as caught:
        read(text)
    found = [links(read(text, **chosen)[0]) for chosen in choices(caught.value)]
    assert found[: len(readings)] == list(map(pairs, readings))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("ref,what,under\n1,a,\n2,b,\n3,c,1\n", "root-1 root-2 1-3"),
        ("a,b,c\n,,d\ne,f,g\n", "root-a a-b b-c b-d root-e e-f f-g"),
        ("a,b\nc,d\n", "root-a a-b root-c c-d"),
        ("item,sector,category\nx,a,m\ny,b,m\n", "root-a root-b a-a/m b-b/m a/m-x b/m-y"),
        ("item,zone,colour\nx,a,red\ny,a,tan\nz,b,red\n", "root-a root-b a-x a-y b-z"),
        ("a \xbb b\nc\nd\n", "root-a a-b root-c root-d"),
    ],
)
def test_the_right_reading_is_among_those_offered(text, edges):
    with pytest.raises(nxy.YTreeError) as caught:
        read(text)
    assert pairs(edges) in [links(read(text, **chosen)[0]) for chosen in choices(caught.value)]


@pytest.mark.parametrize(
    ("rows", "options", "edges"),
    [
        ("7,a,x,b,2\n8,b,x,c,3\n", {"columns": "BD", "weight": "E"}, "a-b b-c"),
        ("x,,Top,1\nx,1,Low,2\nx,2,End,3\n", {"columns": "DB", "label": "C"}, "Top-Low Low-End"),
        ("1,p,a,x\n2,q,b,x\n", {"levels": "DB", "label": "C"}, "x-p x-q p-a q-b"),
    ],
)
def test_any_table_is_read_by_naming_its_columns(rows, options, edges):
    header = ",".join("ABCDE"[: rows.split()[0].count(",") + 1]) + "\n"
    for text, name in (header + rows, str), (rows, " ABCDE".index), (header + rows, " ABCDE".index):
        chosen = {k: list(map(name, v)) if v[1:] else name(v) for k, v in options.items()}
        G, notes = read(text, header=text != rows, **chosen)
        assert (links(G), notes) == (pairs(edges), "")


def test_bad_columns():
    with pytest.raises(FormatError, match="columns= names '3', but the columns are numbered"):
        read("a,b\nb,c\n", columns=[1, 3])
    with pytest.raises(OptionError, match="two different columns"):
        read("a,b\nb,c\n", columns=[1])
    with pytest.raises(OptionError, match="columns= does not apply"):
        read("(a,b);", columns=[1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format-version: 1.4\n\n[Term]\nid: X:1\nname: pot\n", "OBO.*obonet.*tree_from_dag"),
        ("S1\tna\ta\tb\tc\td\te\nS2\tna\ta\tf\tg\th\ti\tj\n", "GMT.*tree_from_groups"),
        ("\n".join(nx.generate_gml(nx.path_graph(3))), "GML.*read_gml"),
        ("\n".join(nx.generate_gexf(nx.path_graph(3))), "GEXF.*read_gexf"),
        ("\n".join(nx.generate_pajek(nx.path_graph(3))), "Pajek.*read_pajek"),
        ("digraph G {\n  a -> b;\n  b -> c;\n}\n", "DOT.*read_dot"),
        ("@prefix s: <urn:s> .\ns:a\n  s:broader s:b .\n", "RDF.*rdflib"),
        ("<phyloxml><phylogeny/></phyloxml>", "phyloXML.*Newick"),
        ("100.00\t9\t0\tR\t1\troot\n100.00\t9\t9\tD\t2\t  Germs\n", "Kraken.*outline"),
        ("parent: a  child: b  is: HOT/COLD\nparent: b  child: c  is: WET\n", "key: value.*table"),
        (">one\nACGTACGTACGT\n>two\nACGTACGTACGA\n", "sequences"),
    ],
)
def test_other_formats_are_refused_by_name(text, message):
    with pytest.raises(FormatError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "def area(r):\n    if r:\n        return 3 * square(r)\n    total = 0\n",
        "[server]\n  port = 80\n  host = here\n",
        "server:\n  port: 80\n  host: here\n",
        "It was a dark night on the moor.\n  The wind had been rising since noon.\n",
        "the cat sat\nthe dog ran off\nmy hen laid an egg\n",
        "Notes\nKeep it short\nUse File > Open\nThen wait\nSave often\n",
        "9.5\t9\tR\troot\n9.5\t9\tD\tgerms\n2.5\t3\tD\tmoulds\n",
        "std::cout << x;\nstd::sort(a);\n",
    ],
)
def test_arbitrary_text_is_not_a_tree(text):
    with pytest.raises(nxy.YTreeError):
        read(text)


ROWS = [("Cod", "Sea", "Fish"), ("Eel", "Sea", "Fish"), ("Crab", "Sea", "Shell")]
ROWS += [("Owl", "Air", "Bird"), ("Bee", "Air", "Bug"), ("Ant", "Air", "Bug")]
LINKS = [("All", ""), ("Sea", "All"), ("Air", "All"), ("Cod", "Sea"), ("Owl", "Air")]
# Each is a header (or ""), the rows, and the item or the edge that each row gives.
TABLES = [
    *(
        (header, [row.format(*cells).split(",") for cells in ROWS], [cells[:1] for cells in ROWS])
        for header, row in [
            ("item,group,subgroup", "{0},{1},{2}"),
            ("Family,Genus,Species", "{1},{2},{0}"),
            ("", "{1},{2},{0}"),
            ("", "{0},{1},{2}"),
            ("product,category", "{0},{1} > {2}"),
            ("", "{0},{1} > {2}"),
            ("path", "{1}/{2}/{0}"),
            ("", "{1} > {2} > {0}"),
        ]
    ),
    *(
        (header, [row.format(*cells).split(",") for cells in rows], rows)
        for header, row, rows in [
            ("source,target,weight", "{0},{1},2", LINKS[1:]),
            ("", "{0},{1},2", LINKS[1:]),
            ("", "{0},{1}", LINKS[1:]),
            ("employee,manager", "{0},{1}", LINKS),
            ("", "{0},{1}", LINKS),
        ]
    ),
]
CELLS = ["", "NA", "0", "2.5", "New", "Sea", "sea", "Cod", "A/B", "A > B", "Independent", "# x"]
CELLS += ["item", "id", "name", "parent", "group", "weight", "path", "Big Tree", "Orchid", "Total"]


def as_text(header, rows):
    return "".join(f"{line}\n" for line in [*filter(None, [header]), *map(",".join, rows)])


def facts(G, nodes):
    """The distances between these items, or else the lengths of these edges."""
    if len(nodes[0]) == 2:
        return [G.get_edge_data(u, v) for u, v in nodes if v]
    named = {str(node).rpartition("/")[2]: node for node in G} | {node: node for node in G}
    ends = [named.get(item) for (item,) in nodes]
    return [u and v and nx.shortest_path_length(G, u, v) for u, v in combinations(ends, 2)]


@st.composite
def changed_tables(draw):
    """A table, the same with one cell changed, and the nodes of the other rows."""
    header, rows, nodes = draw(st.sampled_from(TABLES))
    changed = [header.split(","), *map(list, rows)]
    at = draw(st.integers(0 if header else 1, len(rows)))
    changed[at][draw(st.integers(0, len(rows[0]) - 1))] = draw(st.sampled_from(CELLS))
    others = [node for row, node in enumerate(nodes, 1) if row != at]
    return as_text(header, rows), as_text(",".join(changed[0]), changed[1:]), others, at


@settings(max_examples=400)
@given(changed_tables())
def test_a_changed_cell_changes_only_its_own_row_or_is_reported(case):
    text, changed, others, at = case
    try:
        G, notes = read(changed)
    except nxy.YTreeError:
        return
    if not notes and at:
        assert facts(G, others) == facts(read(text)[0], others)
    elif not notes:  # A changed heading may change the roles, but may not lose a name.
        assert {node for nodes in others for node in nodes if node} <= set(G)


def follow_advice(text):
    """Take every option that is offered, in turn, and return the names of those options."""
    pending, used = [{}], set()
    while pending:
        options = pending.pop()
        used.update(options)
        try:
            read(text, **options)
        except nxy.YTreeError as error:
            offered = [options | chosen for chosen in choices(error)]
            assert offered or not options, "the advice led to a dead end"
            assert options not in offered, "the advice goes in a circle"
            pending += offered
    return used


@settings(max_examples=200)
@given(changed_tables(), st.sampled_from(CELLS))
@example(("", "a,b,c\n,,d\n"), "")  # These are levels, but cannot be items and groups.
def test_every_suggested_option_leads_to_a_tree(case, extra):
    follow_advice(case[1].replace("Bird", extra))


def with_lengths(form, keys, rows):
    """Write rows of two nodes and a value for each key, as a file of this form."""
    rows = [(u, v, dict(zip(keys, values, strict=False))) for u, v, *values in rows]
    if form in ",;":
        table = [("from", "to", *keys), *((u, v, *data.values()) for u, v, data in rows)]
        return "".join(form.join(f'"{cell}"' for cell in row) + "\n" for row in table)
    if form == "graphml":
        return "\n".join(nx.generate_graphml(nx.MultiGraph(rows)))
    if form == "node-link":
        return json.dumps({"edges": [{"source": u, "target": v, **data} for u, v, data in rows]})
    if form == "nested":
        return json.dumps({"name": "r", "children": [{"name": v, **data} for _, v, data in rows]})
    return "(" + ",".join(f"{v}:{data[keys[0]]}".rstrip(":") for _, v, data in rows) + ");"


FORMS = [",", ";", "graphml", "node-link", "nested", "newick"]
KEYS = st.sampled_from(["weight", "length", "cost", "km", "year", "similarity"])
LENGTHS = st.sampled_from(["2", "2", "0.5", "-1", "1.500", "1,500", "1500", "", "far"])
ENDS = [("a", "b"), ("b", "c"), ("b", "d"), ("b", "a"), ("c", "a"), ("x", "y")]


@settings(max_examples=400)
@given(
    st.sampled_from(FORMS),
    st.lists(KEYS, min_size=1, max_size=2, unique=True),
    st.lists(st.tuples(st.sampled_from(ENDS), LENGTHS, LENGTHS), min_size=1, max_size=3),
)
@example(";", ["weight"], [(ENDS[0], "1.500", ""), (ENDS[3], "1500", "")])  # Only one mark works.
def test_every_suggested_option_for_lengths_leads_to_a_tree(form, keys, rows):
    follow_advice(with_lengths(form, keys, [(*ends, *values) for ends, *values in rows]))


@pytest.mark.parametrize("form", FORMS[1:4])
def test_advice_on_lengths_is_given_only_if_it_works(form):
    rows = [("a", "b", "-1", "1.500"), ("b", "c", "2", "")]
    used = follow_advice(with_lengths(form, ["km", "year"], rows))
    assert used == {"weight", "negative", "default_length", *["decimal"] * (form == ";")}
    with pytest.raises(NotATreeError, match="cycle"):
        read(with_lengths(form, ["km"], [("a", "b", "1"), ("b", "c", "1"), ("c", "a", "1")]))
