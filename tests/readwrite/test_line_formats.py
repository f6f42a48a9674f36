"""TREC, .rnk, BLT, ABIF and PrefLib follow their specifications. All the files are made up."""

import io
import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.exceptions import FormatError


def groups(ranking):
    tied = ranking.groups if isinstance(ranking, nxy.PartialRanking) else zip(ranking)
    return ["=".join(sorted(map(str, group))) for group in tied]


def read(text, suffix, **options):
    """The rows, each as "label:first>second*count", and the warnings as one text."""
    file = io.StringIO(text)
    file.name = f"data.{suffix}"
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        profile = nxy.read_rankings(file, incomplete="keep", **options)
    labels = [f"{label}:" for label in profile.labels] if profile.labels else [""] * len(profile)
    rows = [
        label + ">".join(groups(ranking)) + (f"*{count}" if count != 1 else "")
        for label, ranking, count in zip(labels, profile, profile.counts, strict=True)
    ]
    return rows, " ".join(str(note.message) for note in notes)


NAMES = '"a"\n"b"\n"c"\n"Ward"\n'
SOC = "# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 6\n4: 1,2,3\n2: 3,1,2\n"
# The suffix, the text, its rows, and part of the warning, if there is one.
READ = [
    ("trec", "5 Q0 a 1 9 x said twice\n5 Q0 b 2 8 x\n", "5:a>b", ""),
    ("run", "5\tQ0\ta\t1\t2.5\tx so far\n5\tQ0\tb\t2\t3.5\tx ok\n", "5:b>a", ""),
    ("txt", "5 Q0 a - 1 x\n5 Q0 b - 2 x\n", "5:b>a", ""),
    ("trec", "qid Q0 docno rank score tag\n5 Q0 a 1 -inf x\n5 Q0 b 2 1e-3 x\n", "5:b>a", ""),
    ("trec", "5 Q0 a 1 0,25 x\n5 Q0 b 2 0,5 x\n", "5:b>a", ""),
    ("trec", "5 Q0 Old Oak 1 0.9 x\n5 Q0 b 2 0.5 x\n", "5:Old Oak>b", ""),
    ("trec", "5\tQ0\tPier 4\t1\t0.9\tx\n5\tQ0\tb\t2\t0.5\tx\n", "5:Pier 4>b", ""),
    ("trec", "5 Q0 Pier 4 1 0.9 x\n5 Q0 b 2 0.5 x\n", "5:Pier 4>b", "'Pier 4'"),
    ("csv", '5,Q0,"a, b",1,9,x\n5,Q0,c,2,8,x\n', "5:a, b>c", ""),
    ("trec", '"5"\t"Q0"\t"a"\t"1"\t"9"\t"x"\n', "5:a", ""),
    ("trec", '"5 Q0 a 1 9 x"\n', "5:a", ""),
    ("run", "My best run\n5 Q0 a 1 9 x\n", "5:a", "'My best run'"),
    ("rnk", "a\t2\nb\tNA\nc\t3\nd\t\ne\t-1\n", "c>a>e", ""),
    ("rnk", "a\tNaN\nb\t1\nc\t3\n", "c>b", ""),
    ("rnk", "# by t\nGene_ID\trank\na\t8.25\nb\t-3.1\nc\t9\n", "c>a>b", ""),
    ("rnk", "a\tlost\nb\t1\nc\t3\n", "c>b", "'a lost'"),
    ("rnk", "gene\trank\tnote\na\t0.7\tlow\nb\t4.2\thigh\n", "b>a", "'low'"),
    ("rnk", "rank\tgene\n8.25\ta\nNA\tb\n9\tc\n", "c>a", ""),
    ("rnk", "t\tGene ID\n0.5\t101\n4.5\t77\n", "77>101", ""),
    ("rnk", "Top genes\n0.5\ta\n4.5\tb\n", "b>a", "'Top genes'"),
    ("rnk", "101\tNA\n77\tNA\n5\t2.5\n", "5", ""),
    ("rnk", "a;0,5\nb;1,25\n", "b>a", ""),
    ("blt", f"3 1\n5 3\n1 0\n2 2 0\n0\n{NAMES}", "c>a*5 b*2", "line 2"),
    ("blt", f"3 1\n5 3 1\n0\n2 2\n0\n0\n{NAMES}", "c>a*5 b*2", "line 2"),
    ("blt", '3 1 -2 5 3 1 0 2 2 1 0 0 "a" "b" "c" "Ward"', "c>a*5 a*2", "withdrew"),
    ("blt", f"3 1\n5 3 1 0\n2 2 0 0\n{NAMES}", "c>a*5 b*2", ""),
    ("blt", f"3 1\n5 3 1\n2 2\n0\n{NAMES}", "c>a*5 b*2", ""),
    ("blt", f"3 1\n0 3 1 0\n2 0 # 0 blank\n1 2 0\n0\n{NAMES}", "c>a*0 *2 b", ""),
    ("blt", '3 1\n5 3 1 0\n0\n"0"\n"1"\n"2"\n"Ward"\n', "2>0*5", ""),
    ("blt", f"Results\n3 1\n5 3 1 0\n0\n{NAMES}", "c>a*5", "'Results'"),
    ("blt", f"4 1\n5 3 1 0\n0\n{NAMES}", "c>a*5", "'Ward'"),
    ("blt", f"2 1\n5 2 1 0\n0\n{NAMES}", "b>a*5", '"c"'),
    ("abif", 'p:[Pia]\nq : "Quin \\"Q\\" Ray" # a remark\n2:q>p\n', 'Quin "Q" Ray>Pia*2', ""),
    ("txt", "p:[Pia]\nq:Quin\n2:q>p\n", "Quin>Pia*2", ""),
    ("abif", '{"title": "Poll"}\n[Pia Lund]: p\n2:p>q\n', "Pia Lund>q*2", ""),
    ("abif", "Spring poll\n2:q>p\n", "q>p*2", "'Spring poll'"),
    ("abif", "many:q\n2:q>r\n", "q>r*2", "'many'"),
    ("soc", f"A poll\n{SOC}", "1>2>3*4 3>1>2*2", "'A poll'"),
    ("soc", SOC.replace("1,2,3", "1,2"), "1>2*4 3>1>2*2", "line 3 is short"),
    ("soi", SOC.replace("1,2,3", "{1,2}"), "1=2*4 3>1>2*2", "line 3 has a tie"),
    ("soi", SOC[:-3], "1>2>3*4 3>1*2", ""),
]


@pytest.mark.parametrize(("suffix", "text", "expected", "warning"), READ)
def test_what_is_read(suffix, text, expected, warning):
    rows, notes = read(text, suffix)
    assert " ".join(rows) == expected
    assert warning in notes and bool(warning) == bool(notes)


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("trec", "5 Q0 a first high x\n5 Q0 b 2 8 x\n", "line 1: expected query"),
        ("run", "5 Q0 a 1 NaN x\n5 Q0 b 2 8 x\n", "line 1: expected query"),
        ("trec", "5 Q0 a 1 9 x\n5 Q0 b 2\n", "line 2: expected query"),
        ("run", "5 Q0 a 1 9\n5 Q0 b 2 8\n", "line 1: expected query"),
        ("csv", ',1\n5,1,2\n"Candidate 1","a"\n"Candidate 2","b"\n', "numbers of candidates"),
        ("rnk", "\t2.5\n\t1.5\n", "line 1: expected a name"),
        ("rnk", "a\t2\nb\tlost\n", 'line 2.*missing="lost"'),
        ("rnk", "a\t2\n#NAME?\t1\n", "line 2: expected a name"),
        ("rnk", "gene\trank\na\t1\nb\t2\n", 'best="lowest"'),
        ("rnk", "rank\tgene\n1\ta\n2\tb\n", 'best="lowest"'),
        ("rnk", "rank\tgene\n1\t101\n2\t77\n", 'best="lowest"'),
        ("blt", f"3 1\n5 3 0 0\n2 2 0\n0\n{NAMES}", "line 2: this 0 ends the ballots"),
        ("blt", f"3 1\n#REF! 3 0\n2 2 0\n0\n{NAMES}", "line 2.*#REF!"),
        ("blt", f"3 1\n5 3 0\n2 2 0\n{NAMES}", "cut short"),
        ("abif", "1.5:p\n2:q>p\n", "line 1: '1.5' is not a count"),
        ("abif", "2:q>p\n1:p>", "line 2: expected a candidate"),
        ("soc", SOC[:-3], "line 4.*cut short.*suffix to soi"),
        ("txt", "# DATA TYPE: toc\n" + SOC[:-3], "line 5.*cut short.*DATA TYPE to toi"),
    ],
)
def test_what_is_refused(suffix, text, message):
    with pytest.raises(FormatError, match=message):
        read(text, suffix)


def test_the_options_that_a_gene_list_suggests_work():
    assert read("a\t2\nb\tlost\n", "rnk", missing="lost") == (["a"], "")
    assert read("gene\trank\na\t1\nb\t2\n", "rnk", best="lowest") == (["a>b"], "")
    assert read("gene\trank\na\t1\nb\t2\n", "rnk", best="highest") == (["b>a"], "")
    assert read("rank\tgene\n1\ta\n2\tb\n", "rnk", best="lowest") == (["a>b"], "")


def test_an_odd_number_does_not_turn_an_items_ranks_into_names():
    text = '{"items": ["a", "b", "c"], "ranks": [[Infinity, 1, 3], [1, 3, 2]]}'
    assert read(text, "json")[0] == ["b>c>a", "a>c>b"]


@pytest.mark.parametrize("tie", ['[null, "b"]', '["b", null]'])
def test_a_blank_in_a_tie_does_not_hide_the_other_choice(tie):
    assert read(f'[["a", {tie}, "c"]]', "json") == (["a>b>c"], "")


def test_a_gene_without_a_score_is_still_an_item(file):
    assert nxy.read_rankings(file("a\t2\nb\tNA\n", ".rnk"), incomplete="keep").items == ("a", "b")


VALUES = st.sampled_from(
    ["", "0", "1", "2", "3", "7", "-1", "2.5", "NA", "x", "x y", "#REF!", "1e3", "Q0", "?"]
)


def with_one_field_changed(data, lines):
    """Return the text with one field replaced, and the index of its line."""
    at = data.draw(st.integers(0, len(lines) - 1))
    field = data.draw(st.sampled_from(list(re.finditer(r"[\w.]+", lines[at]))))
    changed = lines[at][: field.start()] + data.draw(VALUES) + lines[at][field.end() :]
    return "\n".join([*lines[:at], changed, *lines[at + 1 :], ""]), at


def silently_read(text, suffix):
    """The rows, or None if there is an error or a warning."""
    try:
        rows, notes = read(text, suffix)
    except nxy.YTreeError:
        return None
    return None if notes else rows


# Each format's lines above the ballots, its line for one ballot, and its lines below them.
BALLOT_FILES = {
    "blt": (["3 1"], lambda count, order: f"{count} {' '.join(order)} 0", ["0", *NAMES.split()]),
    "abif": ([], lambda count, order: f"{count}:{'>'.join('p' + x for x in order)}", []),
    "soi": (["# NUMBER ALTERNATIVES: 3"], lambda count, order: f"{count}: {','.join(order)}", []),
}
orders = st.lists(st.sampled_from("123"), min_size=1, unique=True)


@pytest.mark.parametrize("suffix", BALLOT_FILES)
@given(votes=st.lists(st.tuples(st.integers(1, 3), orders), min_size=1, max_size=3), data=st.data())
def test_one_changed_field_changes_only_its_own_ballot(suffix, votes, data):
    above, line_of, below = BALLOT_FILES[suffix]
    lines = [*above, *(line_of(*vote) for vote in votes), *below]
    before = silently_read("\n".join(lines), suffix)
    assert len(before) == len(votes)
    text, at = with_one_field_changed(data, lines)
    if (after := silently_read(text, suffix)) is not None:
        assert len(after) == len(before)
        renamed = lines[at].strip('"') if lines[at].startswith('"') else None
        for row, (old, new) in enumerate(zip(before, after, strict=True), len(above)):
            assert old == new or row == at or (renamed and renamed in old)


@pytest.mark.parametrize("suffix", ["trec", "run", "rnk"])
@given(scores=st.lists(st.integers(10, 99), min_size=4, max_size=6, unique=True), data=st.data())
def test_one_changed_field_moves_only_its_own_item(suffix, scores, data):
    template = "d{0}\t{1}.5" if suffix == "rnk" else "q{2} Q0 d{0} {0} {1}.5 tag"
    lines = [template.format(at, score, at % 2) for at, score in enumerate(scores)]
    text, at = with_one_field_changed(data, lines)

    def others(rows):
        kept = (re.findall(rf"d(?!{at})[0-9]", row) for row in rows)
        return sorted(filter(None, kept))

    if (after := silently_read(text, suffix)) is not None:
        assert others(after) == others(silently_read("\n".join(lines), suffix))
        if suffix != "rnk":  # There the item may have lost its score.
            assert sum(len(re.split("[>=]", row)) for row in after) == len(lines)


def test_a_run_is_written_with_ranks_and_scores_that_agree(tmp_path):
    rows = [["b", "a"], nxy.PartialRanking([[7], ["a", "c"]])]
    profile = nxy.Profile.from_rankings(rows, labels=["q1", 2], incomplete="keep")
    nxy.write_rankings(profile, path := tmp_path / "my best.run")
    assert path.read_text().splitlines() == [
        *("q1 Q0 b 1 2 my_best", "q1 Q0 a 2 1 my_best"),
        *("2 Q0 7 1 2 my_best", "2 Q0 a 2 1 my_best", "2 Q0 c 3 1 my_best"),
    ]
    with pytest.warns(nxy.exceptions.DataWarning, match="equal scores"):
        assert nxy.read_rankings(path, incomplete="keep") == profile


def test_rankings_without_labels_are_numbered_in_a_run(tmp_path):
    nxy.write_rankings([["a", "b"], ["b", "a"]], path := tmp_path / "r.trec")
    assert read(path.read_text(), "trec") == (["1:a>b", "2:b>a"], "")


@pytest.mark.parametrize(
    ("rows", "keywords", "fault"),
    [
        ([["a b", "c"]], {}, "the space in 'a b'"),
        ([["a"]], {"labels": ["q 1"]}, "the space in 'q 1'"),
        ([["a"]], {"labels": ["#1"]}, "comment"),
        ([["a"]], {"counts": [2]}, "counts"),
        ([["a"], ["a"]], {"labels": ["q", "q"]}, "repeated"),
        ([["a"], []], {}, "empty ranking"),
    ],
)
def test_what_a_run_cannot_hold(tmp_path, rows, keywords, fault):
    profile = nxy.Profile.from_rankings(rows, incomplete="keep", **keywords)
    with pytest.raises(FormatError, match=fault):
        nxy.write_rankings(profile, tmp_path / "r.trec")
    assert not list(tmp_path.iterdir())
