"""Export files: moving between engines, and files that were re-saved, cut short or edited."""

import json
from decimal import Decimal
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from store.places import census, typed

from nx_ytree import exceptions as errors
from nx_ytree.store.export_file import read_export
from nx_ytree.store.schema.values import MAX_NESTING, decode, encode

EXPORT = Path(__file__).parent / "format_1" / "export.jsonl"
TEXT = EXPORT.read_text("utf-8")
LINES = TEXT.splitlines(keepends=True)


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "x.jsonl").write_bytes(text.encode(encoding))
        return read_export(tmp_path / "x.jsonl")

    return read_text


def test_data_moves_from_a_file_to_neo4j_and_back(embedded, bolt, tmp_path):
    deep = []
    for _ in range(MAX_NESTING - 1):
        deep = [deep]
    G = nx.path_graph(["a\nb", "\u2028", "\x85\x1c", "\ufeff"])
    G.graph["deep"] = G.nodes["\ufeff"]["deep"] = deep
    with embedded.open() as here, bolt.open() as there:
        here.save_tree("tree", G)
        here.save_rankings("none", [], tree="tree")
        here.export_to(tmp_path / "out.jsonl")
        there.import_from(tmp_path / "out.jsonl")
        there.export_to(tmp_path / "back.jsonl")
        here.import_from(tmp_path / "back.jsonl", replace=True)
        assert typed(here.load_tree("tree")) == typed(there.load_tree("tree")) == typed(G)
        assert here.list_rankings() == there.list_rankings() != []


def test_an_import_adds_everything_or_nothing(store):
    store.save_rankings("poll", [[1]])
    store.save_tree("other", nx.path_graph(2))
    with pytest.raises(errors.NameExistsError, match="'poll'"):
        store.import_from(EXPORT)
    assert census(store) == (1, 2, 1, 1)
    for _ in range(2):
        store.import_from(EXPORT, replace=True)
        assert census(store) == (2, 6, 2, 3)
        assert len(store.query("MATCH ()-[s:YTREE_SIMILAR]->() RETURN s")) == 1


def test_a_failed_export_leaves_the_old_file(store, tmp_path):
    store.import_from(EXPORT)
    store.query("MATCH (r:YTreeRanking {profile_name: 'loose'}) DETACH DELETE r")
    (tmp_path / "all.jsonl").write_text("old")
    with pytest.raises(errors.StoreFormatError, match="damaged"):
        store.export_to(tmp_path / "all.jsonl")
    assert (tmp_path / "all.jsonl").read_text() == "old"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", " \n\n"])
def test_a_file_saved_again_by_an_editor_reads_the_same(read, encoding, line_end):
    assert read(TEXT.replace("\n", line_end).rstrip(), encoding) == read_export(EXPORT)


def test_a_code_page_is_refused_with_its_line(read):
    with pytest.raises(errors.FormatError, match=r"line 2: this is not UTF-8"):
        read(TEXT, "cp1252")


def test_a_file_cut_short_anywhere_is_refused(read):
    for end in range(len(TEXT) - 1):
        with pytest.raises((errors.FormatError, errors.StoreFormatError)):
            read(TEXT[:end])
    with pytest.raises(errors.FormatError, match="cut short"):
        read("".join(LINES[:-1]))


def test_other_files_and_newer_versions_are_refused(read, tmp_path):
    with pytest.raises(errors.StoreFormatError, match="not an export file"):
        read("source,target\na,b\n")
    with pytest.raises(errors.StoreFormatError, match=r"format 3.*Upgrade"):
        read(TEXT.replace('"version":1', '"version":3'))
    with pytest.raises(errors.MissingFileError):
        read_export(tmp_path / "absent.jsonl")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"node":1,', '"node":"1",', "line 4: the node '1' appears twice"),
        ('"$tuple":["é",2]', '"$tuple":"ab"', "line 5: .* not a value that a store writes"),
        ('"$decimal"', '"$pickle"', "line 5: .* not a value that a store writes"),
        ('"edge":[1,3]', '"edge":[0,2]', "line 9: .* cycle"),
        ('"edge":[1,3]', '"edge":[1,-1]', "line 9: expected 2 different numbers from 0 to 3"),
        ('"weight":2}', '"weight":-2}', "negative"),
        ('"ordering":[0,1,2]', '"ordering":[0,1,1]', "line 13: expected 3 different"),
        ('"count":3', '"count":-3', 'line 13: "count" cannot be -3'),
        ('"tree":"café","items"', '"tree":"tea","items"', "line 12: .* no tree named 'tea'"),
        ('"profiles":2', '"profiles":1', "line 12: the file has more lines"),
        ('"node":""', '"node":' + "[" * 100_000, "line 6: .* nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_reported_with_its_line(read, old, new, message):
    with pytest.raises(errors.FormatError, match=message):
        read(TEXT.replace(old, new))


LABELS = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text() | st.fractions() | st.floats(),
    lambda parts: st.lists(parts).map(tuple) | st.frozensets(parts),
    max_leaves=5,
)
VALUES = st.recursive(
    LABELS | st.decimals(allow_nan=False) | st.sampled_from(["$tuple", '"$', Decimal("NaN")]),
    lambda parts: st.lists(parts) | st.dictionaries(LABELS | st.just("$set"), parts),
    max_leaves=8,
)


@given(VALUES)
def test_values_are_strict_json_and_come_back_with_their_types(value):
    text = encode(value, "it")
    json.loads(text, parse_constant=pytest.fail)
    assert typed(decode(text)) == typed(value)


@given(st.data())
def test_only_our_errors_come_from_an_edited_file(read, data):
    records = [decode(line) for line in LINES]
    record = data.draw(st.sampled_from(records))
    record[data.draw(st.sampled_from(list(record)))] = data.draw(st.integers(0, 5) | VALUES)
    try:
        contents = read("".join(encode(record, "it") + "\n" for record in records))
    except (errors.FormatError, errors.StoreFormatError) as error:
        assert "x.jsonl" in str(error)
    else:
        assert (len(contents.trees), len(contents.profiles)) == (1, 2)
