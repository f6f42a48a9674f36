"""Kinds of table that are easily misread, each with its right reading. All are made up."""

import io
import warnings

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import nx_ytree as nxy
from nx_ytree._remedies import options_of
from nx_ytree.exceptions import FormatError

BIRDS = nx.star_graph(["all", "Wren", "Kite", "Lark", "Swan"])
SCORES = {"layout": "scores"}


def described(profile):
    """Such as "Wren Kite=Lark *3; Swan": a tie has equals signs, and a count follows a star."""
    rows = []
    for row, count in zip(profile, profile.counts, strict=True):
        groups = zip(row) if isinstance(row, tuple) else row.groups
        places = ["=".join(sorted(map(str, group))) for group in groups]
        rows.append(" ".join(places + [f"*{count}"] * (count != 1)))
    return "; ".join(rows)


def read(text, **options):
    """Return the rankings, and the warnings as one text. A slash in `text` ends a line."""
    file = io.StringIO(text.replace("/", "\n"))
    file.name = "table.csv"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        profile = nxy.read_rankings(file, incomplete="keep", **options)
    return described(profile), " ".join(str(warning.message) for warning in caught)


READ = {
    "short words for faults": (
        "Record,Rank 1,Rank 2,Rank 3/1,Lark,under,under/2,Kite,over,Wren/3,Wren,Lark,Kite",
        {},
        "Lark; Kite; Wren Lark Kite",
    ),
    "lists with spaces": (
        "sent,birds/2024-05-01,wren kite lark/2024-05-02,lark wren kite/2024-05-03,kite lark wren",
        {"columns": "birds"},
        "wren kite lark; lark wren kite; kite lark wren",
    ),
    "lists under ballot": (
        "ballot,Remarks/Wren;Kite;,fine/Kite;Wren;,/Kite;Wren;,fine",
        {},
        "Wren Kite; Kite Wren; Kite Wren",
    ),
    "lists of any length": (
        'Your ranking/"Wren,Lark,Kite"/Lark/Wren/"Lark,Kite,Wren"/"Lark,Wren"',
        {},
        "Wren Lark Kite; Lark; Wren; Lark Kite Wren; Lark Wren",
    ),
    "ticked boxes beside ranks": (
        "id,Which have you seen?,,,Rank the birds,,/,Wren,Kite,Lark,Wren,Kite,Lark"
        "/71,Wren,,Lark,3,1,2/72,,,,,,/73,Wren,Kite,Lark,1,3,2",
        {},
        "Kite Lark Wren; ; Wren Lark Kite",
    ),
    "a count under two headings": (
        "id,Rank the birds,,count/,Wren,Kite,Response/71,2,1,4/72,1,2,9",
        {},
        "Kite Wren *4; Wren Kite *9",
    ),
    "two keys and no header": (
        "t,x,Wren,0.2,run/t,x,Kite,0.7,run/t,y,Wren,0.6,run/t,y,Kite,0.1,run",
        {**SCORES, "voter": [1, 2], "item": 3, "columns": 4},
        "Kite Wren; Wren Kite",
    ),
    "long, and all numbers": (
        "7,310,2,8.5/7,95,1,9.25/8,95,2,3.5/8,44,1,4.75",
        {"layout": "long"},
        "95 310; 44 95",
    ),
    "numbered items beside a trait": (
        "voter,wine,rank,region/x,31,2,North/x,17,1,North/y,31,1,South/y,17,2,South",
        {},
        "17 31; 31 17",
    ),
    "one voter's list": (
        "year,item,rank/1,Kite,1/1,Wren,2/1,Lark,3",
        {"tree": BIRDS},
        "Kite Wren Lark",
    ),
    "one list with a trait": ("doc,score,age/Kite,97,40/Wren,85,40", SCORES, "Kite Wren"),
    "a query called q0": (
        "id,query,Wren,Kite,Lark/1,q0,2,1,3/2,q1,3,1,2",
        {},
        "Kite Wren Lark; Kite Lark Wren",
    ),
    "a query called Q0": (
        "id,query,Wren,Kite,Lark/1,Q0,2,1,3/2,Q1,3,1,2",
        {},
        "Kite Wren Lark; Kite Lark Wren",
    ),
    "percentages": ("model,a,b/Wren,61.5%,80.5%/Kite,75.5%,70.5%", SCORES, "Kite Wren; Wren Kite"),
    "short lists in columns": (
        "run1,run2,run3,run4/Wren,Kite,Kite,Lark/,Wren,Lark,Wren/,,Swan,/,,Wren,",
        {"transpose": True},
        "Wren; Kite Wren; Kite Lark Swan Wren; Lark Wren",
    ),
    "scores beside remarks": (
        "Wren,Kite,Remarks/95,86,fine/89,92,fine/94,,",
        SCORES,
        "Wren Kite; Kite Wren; Wren",
    ),
    "scores beside a region": (
        "region,Wren,Kite,Lark,count/North,5,5,4,7/South,5,4,5,1/South,3,5,4,2",
        SCORES,
        "Kite=Wren Lark *7; Lark=Wren Kite; Kite Lark Wren *2",
    ),
    "scores beside an age": ("Wren,Kite,age/0.2,0.9,25", {**SCORES, "tree": BIRDS}, "Kite Wren"),
    "items named like roles": (
        "Price,Size,Name,Weight/1,2,3,4/1,2,4,3/2,1,3,4",
        {},
        "Price Size Name Weight; Price Size Weight Name; Size Price Name Weight",
    ),
    "percentages and semicolons": ("id;Wren;Kite/x;61.5%;80.5%", SCORES, "Kite Wren"),
    "one year's scores": (
        "year,item,f1/1,Wren,0.2/1,Kite,0.7",
        {**SCORES, "tree": BIRDS},
        "Kite Wren",
    ),
    "a trait before the items": (
        "age,voter,rank,name/18,x,1,Wren/18,x,2,Kite/29,y,1,Kite/29,y,2,Wren",
        {},
        "Wren Kite; Kite Wren",
    ),
    "numbered items after voters": (
        "x,205,101/y,101,205/z,205,101",
        {"layout": "orderings"},
        "205 101; 101 205; 205 101",
    ),
    "ranks before remarks": (
        "Wren,Kite,Remarks,region/2,1,fine,South/1,2,,South/2,1,,South",
        {},
        "Kite Wren; Wren Kite; Kite Wren",
    ),
    "printed lists": (
        'user,found/1,"[4, 7]"/2,"[4, 9]"/3,"[4, 8]"/4,"[7, 8]"',
        {},
        "4 7; 4 9; 4 8; 7 8",
    ),
    "a few repeats in long lists": (
        "name,rank,0,1,2,3,4,5,6,7/71,9,a,b,c,d,e,f,g,a/72,4,h,g,f,e,d,c,b,h",
        {"repeats": "first"},
        "a b c d e f g; h g f e d c b",
    ),
    "a numbered list of numbers": ("1. 205/2. 101/3. 330", {"layout": "orderings"}, "205 101 330"),
    "a list that starts like a heading": ("- Product/- Price/- Place", {}, "Product Price Place"),
}


@pytest.mark.parametrize("kind", READ)
def test_it_is_read(kind):
    text, options, expected = READ[kind]
    assert read(text, **options)[0] == expected


ASKED = {
    "a grid of text": ("name,city,job/Ann,Oslo,cook/Bo,Rome,vet/Cy,Oslo,nurse", {}, "layout"),
    "judges and scores": (
        "t,x,Wren,0.2,run/t,x,Kite,0.7,run/t,y,Wren,0.6,run/t,y,Kite,0.1,run",
        {},
        "layout",
    ),
    "numbered models": ("m1,m2,m3/0.2,0.7,0.5/0.9,0.1,0.4", {}, "layout"),
    "two keys": ("query,voter,item,score/q,x,a,0.9/q,y,a,0.1/r,x,b,0.2/r,y,b,0.3", SCORES, "voter"),
    **{
        f"an item called {name}": (
            f"cost,{name},hue,size/4,2,7,9/7,2,4,9/4,9,2,7",
            SCORES,
            "columns",
        )
        for name in ("weight", "frequency", "name", "user", "Total")
    },
}


@pytest.mark.parametrize("kind", ASKED)
def test_it_is_asked_about(kind):
    text, options, name = ASKED[kind]
    with pytest.raises(FormatError) as caught:
        read(text, **options)
    assert name in dict(options_of(caught.value))


def test_ranks_with_ties_and_gaps_are_not_reversed():
    text = "Wren,Kite,Lark,Swan/2,1,4,4/No opinion,3,1,2/4,4,No opinion,1"
    assert read(text, layout="ranks")[0] == "Kite Wren Lark=Swan; Lark Swan Kite; Swan Kite=Wren"
    with pytest.raises(FormatError) as caught:
        read(text)
    assert options_of(caught.value)[0] == ("layout", "ranks")


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Wren,Kite,Lark,age/5,4,3,57/3,5,4,21", SCORES, "'age' may describe the voters"),
        (
            "Wren,Kite,Lark,fee/5,4,3,570/3,5,4,210/4,3,5,300",
            SCORES,
            "different scales",
        ),
        ("id,Wren,Kite/,-,-/x,1,2/y,2,1", {}, "line 2 is read as data, but may give the units"),
        ("Name,5/Bo,9/Cy,7", SCORES, "'Name' could be a heading"),
        ("North,a,b/North,b,a/South,a,b", {}, "column 1 is read as labels"),
    ],
)
def test_a_doubtful_reading_is_reported(text, options, warning):
    assert warning in read(text, **options)[1]


def test_a_reading_that_would_fail_is_not_suggested():
    with pytest.raises(FormatError) as caught:
        read("model,speed,size/Wren,0.3,0.8/Kite,0.7,0.6/Lark,0.5,0.9", tree=BIRDS)
    assert "per column" in str(caught.value) and "per row" not in str(caught.value)


def test_gene_sets_are_not_taken_for_rankings(file):
    path = file("set1\tna\tA\tB\tC\nset2\tna\tC\tB\tA\n", ".gmt")
    with pytest.raises(FormatError, match=r'GMT.*format="tsv"'):
        nxy.read_rankings(path)
    assert described(nxy.read_rankings(path, format="tsv", ignore=2, voter=1)) == "A B C; C B A"


def test_a_frame_asks_about_an_item_called_weight():
    frame = pd.DataFrame({"cost": [4, 7], "weight": [2, 9], "size": [9, 4]})
    with pytest.raises(FormatError, match="count="):
        nxy.Profile.from_frame(frame, layout="scores")
    profile = nxy.Profile.from_frame(frame, layout="scores", columns=list(frame))
    assert described(profile) == "size cost weight; weight cost size"


def test_places_whose_headings_end_in_a_contests_number(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["Cast Vote Record", "Precinct", *(f"Chair Choice {n} (7{n})" for n in (1, 2))]
    )
    book.active.append([1, "East", "Kite", "Wren"])
    book.active.append([2, "West", "Wren", "undervote"])
    book.save(path := tmp_path / "record.xlsx")
    profile = nxy.read_rankings(path, incomplete="keep", attributes="Precinct")
    assert (described(profile), profile.labels) == ("Kite Wren; Wren", (1, 2))
