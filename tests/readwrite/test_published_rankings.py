"""Rankings in the shapes that elections, surveys and benchmarks publish. All are made up."""

import gzip
import io
import warnings

import networkx as nx
import openpyxl
import pandas as pd
import polars as pl
import pytest

import nx_ytree as nxy
from nx_ytree._remedies import options_of
from nx_ytree.exceptions import DataWarning, FormatError

BIRDS = nx.star_graph(["all", "Wren", "Kite", "Lark", "Swan"])


def initials(profile):
    """Such as "WKLS*3 (KL)W": a count follows a star, and a tie stands in brackets."""

    def group(tied):
        letters = "".join(sorted(item[0] for item in tied))
        return letters if len(tied) == 1 else f"({letters})"

    def row(ranking, count):
        groups = ranking.groups if isinstance(ranking, nxy.PartialRanking) else zip(ranking)
        return "".join(map(group, groups)) + (f"*{count}" if count != 1 else "")

    return " ".join(map(row, profile, profile.counts))


@pytest.fixture
def read(file):
    """The rankings as initials, and the notes as one text."""

    def reading(text, suffix=".csv", tree=BIRDS, **options):
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            found = nxy.read_rankings(file(text, suffix), tree=tree, incomplete="keep", **options)
        return initials(found), " ".join(str(note.message) for note in notes)

    return reading


PLACES = "Ballot,Rank 1,Rank 2,Rank 3,Rank 4\n"
BLT = '4 2\n5 1 2 3 4 0\n2 4 2 0\n0\n"Wren"\n"Kite"\n"Lark"\n"Swan"\n"A ward"\n'
CLEAR = {
    "places out of order": (
        "Timestamp,Birds [3rd],Birds [1st],Birds [4th],Birds [2nd]\n"
        "2025-01-02 10:00,Lark,Wren,Swan,Kite\n2025-01-02 11:00,Wren,Swan,Kite,Lark\n",
        ".csv",
        "WKLS SLWK",
    ),
    "labelled ranks": (
        "Order [Wren],Order [Kite],Order [Lark],Order [Swan]\n"
        "2,1 - most,4 - least,3\n1 - most,2,3,4 - least\n",
        ".csv",
        "KWSL WKLS",
    ),
    "ordinal ranks": (
        "Wren,Kite,Lark,Swan\n2nd,1st,4th,3rd\n1st,2nd,3rd,4th\n",
        ".csv",
        "KWSL WKLS",
    ),
    "one cell": (
        "ID,Your order\n1,Kite;Wren;Swan;Lark;\n2,Lark;Swan;Wren;Kite;\n",
        ".csv",
        "KWSL LSWK",
    ),
    "a second header": (
        "ResponseId,Q3_1,Q3_2,Q3_3,Q3_4\n"
        "Response ID,Rank them - Wren,Rank them - Kite,Rank them - Lark,Rank them - Swan\n"
        "R_1,4,3,2,1\nR_2,1,3,2,4\n",
        ".csv",
        "SLKW WLKS",
    ),
    "a single list": ("Swan\nWren\nLark\nKite\n", ".txt", "SWLK"),
    "lists in columns": (
        "old,new\nWren,Wren\nKite,Swan\nLark,Kite\nSwan,Lark\n",
        ".csv",
        "WKLS WSKL",
    ),
    "numbered lists": (
        "Rank,north,south\n1,Wren,Kite\n2,Kite,Wren\n3,Lark,Swan\n",
        ".csv",
        "WKL KWS",
    ),
    "weights in JSON": (
        '[{"ranking":["Wren","Kite"],"weight":9},{"ranking":["Kite","Wren"],"weight":2}]',
        ".json",
        "WK*9 KW*2",
    ),
    "weights in a long table": (
        "voter,item,rank,weight\nx,Wren,1,6\nx,Kite,2,6\ny,Kite,1,1\ny,Wren,2,1\n",
        ".csv",
        "WK*6 KW",
    ),
    "BLT": (BLT, ".blt", "WKLS*5 SK*2"),
    "BLT without its suffix": (BLT.replace("\n", "\r\n"), ".txt", "WKLS*5 SK*2"),
    "BLT with a tie": (BLT.replace("4 2 0", "4=2 1 0"), ".blt", "WKLS*5 (KS)W*2"),
    "BLT as CSV": (
        '2,1,\n5,1,2,\n2,2,\n"Candidate 1","Wren","Red (R)",\n"Candidate 2","Kite","Blue (B)",\n'
        '"A ward",\n',
        ".csv",
        "WK*5 K*2",
    ),
    "BLT with tabs": (
        '2\t1\n5\t1\t2\n"Candidate 1"\t"Wren"\t"Red"\n" Candidate 2 "\t"Kite"\t"Blue"\n',
        ".csv",
        "WK*5",
    ),
    "headings over groups of columns": (
        "Details,,,Values\nWard,1st Choice,2nd Choice,Count\nP,Kite,Wren,3\nP,Lark,Kite,1\n",
        ".csv",
        "KW*3 LK",
    ),
    "mixed dashes": ("Rank them \u2013 Wren,Rank them - Kite\n2,1\n1,2\n", ".csv", "KW WK"),
    "a Markdown fence": ("```csv\nid,Wren,Kite\nx,2,1\n```\n", ".csv", "KW"),
    "ABIF": ("=w:[Wren]\n# a remark\n3:w>Kite=Lark\n2:Swan/5>w/1\n", ".abif", "W(KL)*3 SW*2"),
    "TREC, by score": ("7 Q0 Wren 1 0.2 x\n7 Q0 Kite 2 0.9 x\n8 Q0 Swan 1 3 x\n", ".trec", "KW S"),
    "rnk": ("Wren\t-2.5\nKite\t4\nLark\t0.5\n", ".rnk", "KLW"),
}


@pytest.mark.parametrize("kind", CLEAR)
def test_what_means_one_thing_is_read(read, kind):
    text, suffix, expected = CLEAR[kind]
    assert read(text, suffix)[0] == expected
    assert read(gzip.compress(text.encode()), f"{suffix}.gz")[0] == expected


SCORES = {"layout": "scores"}
DOUBTFUL = {
    "wide scores": ("Wren,Kite,Lark,Swan\n0.2,0.9,0.5,0.1\n", ".csv", SCORES, "KLWS"),
    "ratings": ("Wren,Kite,Lark,Swan\n5,5,4,4\n3,5,5,5\n", ".csv", SCORES, "(KW)(LS) (KLS)W"),
    "items in rows": (
        "model,speed,size\nWren,0.3,0.8\nKite,0.7,0.6\nLark,0.5,0.9\n",
        ".csv",
        SCORES,
        "KLW LWK",
    ),
    "long scores": ("query,item,score\nq,Wren,10.5\nq,Kite,80\nr,Wren,3\n", ".csv", SCORES, "KW W"),
    "scores in JSON": ('{"q":{"Wren":0.1,"Kite":0.7},"r":{"Lark":2.5}}', ".json", SCORES, "KW L"),
    "zeros": ("Wren,Kite,Lark,Swan\n0,1,2,3\n2,0,1,3\n", ".csv", {"missing": 0}, "KLS LWS"),
    "a code": ("Wren,Kite,Lark,Swan\n1,2,3,4\n-9,1,-9,2\n", ".csv", {"missing": -9}, "WKLS KS"),
    "pairs or two lists": (
        "old,new\nWren,Kite\nKite,Lark\nLark,Wren\n",
        ".csv",
        {"transpose": True},
        "WKL KLW",
    ),
    "a write-in": (
        PLACES + "1,Wren,Write-in,Kite,\n2,Lark,Swan,Kite,Wren\n",
        ".csv",
        {"unknown": "skip"},
        "WK LSKW",
    ),
    "two questions": (
        "id,Q1 [Wren],Q1 [Kite],Q1 [Lark],Q2 [Wren],Q2 [Kite],Q2 [Lark]\nx,1,2,3,3,2,1\n",
        ".csv",
        {"columns": "Q2 [*"},
        "LKW",
    ),
}


@pytest.mark.parametrize("kind", DOUBTFUL)
def test_a_doubt_is_asked_about_and_the_suggested_option_settles_it(read, kind):
    text, suffix, answer, expected = DOUBTFUL[kind]
    with pytest.raises(nxy.YTreeError) as options:
        read(text, suffix)
    assert answer.items() <= set(options_of(options.value))
    assert read(text, suffix, **answer)[0] == expected


def test_the_lowest_score_can_be_best(read):
    assert read(DOUBTFUL["wide scores"][0], layout="scores", best="lowest")[0] == "SWLK"


@pytest.mark.parametrize("columns", ["Q1*", "Q1", ["Q1 [Wren]", "Q1 [Kite]", "Q1 [Lark]"]])
def test_columns_by_pattern_question_or_name(read, columns):
    assert read(DOUBTFUL["two questions"][0], columns=columns) == ("WKL", "")


RECORD = PLACES + "1,Wren,undervote,Kite,Lark\n2,Kite,overvote,Swan,Lark\n3,Lark,Lark,Wren,Swan\n"


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, "WKL K LWS"),
        ({"skipped": "stop"}, "W K LWS"),
        ({"skipped": "stop-at-two"}, "WKL K LWS"),
        ({"overvotes": "pass"}, "WKL KSL LWS"),
        ({"repeats": "stop"}, "WKL K L"),
    ],
)
def test_the_rules_of_a_cast_vote_record(read, rule, expected):
    found, notes = read(RECORD, **rule)
    assert found == expected
    assert all(
        f"1 ballot had {x}" in notes or f"1 had {x}" in notes
        for x in ("a skipped", "an overvote", "a repeated")
    )


@pytest.mark.parametrize(("rule", "line"), [("skipped", 2), ("overvotes", 3), ("repeats", 4)])
def test_each_rule_can_refuse(read, rule, line):
    with pytest.raises(nxy.YTreeError, match=f"line {line}"):
        read(RECORD, **{rule: "error"})


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        ("judge,Wren,Kite,Lark\nx,1,2,3\ny,2,1,3\nMean,1.5,1.5,3\n", "Mean"),
        ("judge,Wren,Kite,Lark\nx,1,2,3\ny,2,1,3\nTotal,3,3,6\n", "Total"),
        ("id,Email,Wren,Kite,Lark\nx,x@example.org,1,2,3\ny,y@example.org,2,1,3\n", "Email"),
    ],
)
def test_nothing_is_dropped_without_a_note(read, text, left_out):
    found, notes = read(text)
    assert found == "WKL KWL" and left_out in notes


def test_names_that_differ_only_in_case_get_a_note(read):
    assert "'Wren' and 'WREN' look alike" in read("1st,2nd\nWren,Kite\nKite,WREN\n", tree=None)[1]


def test_a_spreadsheets_error_among_ballots_is_no_comment(read):
    with pytest.raises(FormatError, match=r"line 2.*#REF!"):
        read(CLEAR["BLT as CSV"][0].replace("5,1,2,", "5,1,#REF!,"))


def test_a_header_one_cell_short_leaves_the_first_column_to_the_voters(file):
    path = file('"Wren" "Kite" "Lark"\n"x" 2 1 3\n"y" 3 2 1\n', ".txt")
    profile = nxy.read_rankings(path)
    assert (profile.labels, initials(profile)) == (("x", "y"), "KWL LKW")


def test_a_workbook_with_several_sheets_asks_which(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Made-up answers"])
    answers = book.create_sheet("Answers")
    for row in (["Wren", "Kite", "Lark"], [2, 1, 3], [3, 1, 2]):
        answers.append(row)
    book.save(path := tmp_path / "survey.xlsx")
    with pytest.raises(FormatError, match="Answers"):
        nxy.read_rankings(path)
    assert initials(nxy.read_rankings(path, sheet="Answers")) == "KWL KLW"


@pytest.mark.parametrize("opened", [io.StringIO(BLT), io.BytesIO(BLT.encode())])
def test_open_files(opened):
    assert initials(nxy.read_rankings(opened, incomplete="keep")) == "WKLS*5 SK*2"


def test_a_ballot_file_gives_its_party_tree_and_independents_stand_apart(file):
    parties = {"Wren": "Red", "Kite": "Red", "Lark": "Independent", "Swan": "Independent"}
    names = "".join(f'"{name}" "{party}"\n' for name, party in parties.items())
    G = nxy.read_tree(file(f'4 1\n3 1 2 0\n0\n{names}"A ward"\n', ".blt"))
    apart = dict(nx.shortest_path_length(G))
    assert (apart["Wren"]["Kite"], apart["Lark"]["Swan"], apart["Wren"]["Lark"]) == (2, 4, 4)


def test_a_preflib_file_cannot_ask_for_a_table_far_larger_than_itself(file):
    ballots = "".join(f"1: {item}\n" for item in range(1, 100))
    path = file(f"# NUMBER ALTERNATIVES: 1000000\n{ballots}", ".soi")
    with pytest.raises(FormatError, match="99 choices would become 99,000,000"):
        nxy.read_rankings(path, incomplete="fill")


FRAMES = [
    ("orderings", {"1st": ["Kite", "Lark"], "2nd": ["Wren", None]}, "KW L"),
    ("ranks", {"Wren": [2, 1], "Kite": [1, 1], "Lark": [None, 3]}, "KW (KW)L"),
    ("scores", {"Wren": [0.2, 3.0], "Kite": [0.9, 3.0], "Lark": [float("nan"), 1.0]}, "KW (KW)L"),
    ("long", {"voter": [1, 1, 2], "item": ["Wren", "Kite", "Lark"], "rank": [2, 1, 1]}, "KW L"),
]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, lambda x: pl.DataFrame(x).to_arrow()])
@pytest.mark.parametrize(("layout", "columns", "expected"), FRAMES)
def test_frames(make, layout, columns, expected):
    assert (
        initials(nxy.Profile.from_frame(make(columns), layout=layout, incomplete="keep"))
        == expected
    )
    with pytest.raises(nxy.exceptions.IncompleteRankingError, match='incomplete="keep"'):
        nxy.Profile.from_frame(make(columns), layout=layout)


def test_a_frame_keeps_its_index_and_counts():
    frame = pd.DataFrame({"Wren": [1, 2], "Kite": [2, 1], "count": [4, 1]}, index=["x", "y"])
    profile = nxy.Profile.from_frame(frame, layout="ranks")
    assert (profile.labels, initials(profile)) == (("x", "y"), "WK*4 KW")


def test_a_ward_reads_alike_from_both_of_its_files(real_data):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        tables = [
            nxy.read_rankings(real_data / "scotland" / name, incomplete="keep")
            for name in ("glasgow_2012_ward3.csv", "glasgow_2012_ward3.blt")
        ]
    assert [(len(p), p.voters, len(p.items)) for p in tables] == [(1716, 7157, 11)] * 2
    assert tables[0].counts == tables[1].counts
