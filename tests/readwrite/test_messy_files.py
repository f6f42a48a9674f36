"""Every reader gives the clean file's result, however the file was saved."""

import subprocess
import sys
import unicodedata
import warnings

import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, FileAccessError, FormatError, OptionError
from nx_ytree.readwrite.text.source import MAX_SIZE

NAMES = ["Zoë", "Smith, J.", "a: b", "NA", 1]
TREE = nx.Graph((u, v, {"weight": 1.5}) for u, v in nx.utils.pairwise(NAMES))
PROFILE = nxy.Profile(NAMES, [NAMES, NAMES[2:] + NAMES[:2]], [2, 3])
SAMPLES = [
    *((f"tree{suffix}", None) for suffix in (".csv", ".tsv", ".nwk", ".graphml", ".json")),
    *((f"votes{suffix}", "orderings") for suffix in (".csv", ".tsv", ".soc", ".json")),
    *(("votes.csv", layout) for layout in ("ranks", "long")),
]
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "stray spaces": lambda text: (" " + text.replace("\n", "  \n ")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def written(path, layout):
    if layout is None:
        nxy.write_tree(TREE, path)
    else:
        nxy.write_rankings(PROFILE, path, layout=layout)
    return path.read_text(encoding="utf-8").replace("&#235;", "ë")


def reads_clean(path, layout):
    return (
        nxy.read_tree(path).adj == TREE.adj
        if layout is None
        else nxy.read_rankings(path) == PROFILE
    )


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(("name", "layout"), SAMPLES)
def test_saved_another_way(tmp_path, name, layout, saved):
    path = tmp_path / name
    path.write_bytes(SAVED[saved](written(path, layout)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert reads_clean(path, layout)
    assert [w.category for w in caught] == [DataWarning] * (saved == "code page")


@pytest.mark.parametrize("title", ["Made-up data", "Made up, in 2024", "# Made up\n# today"])
@pytest.mark.parametrize(
    ("name", "layout"), [s for s in SAMPLES if not s[0].endswith(("json", "ml"))]
)
@pytest.mark.filterwarnings("ignore:.*as a title")
def test_title(tmp_path, name, layout, title):
    path = tmp_path / name
    path.write_text(f"{title}\n\n{written(path, layout)}", encoding="utf-8")
    assert reads_clean(path, layout)


def test_another_code_page(file):
    path = file("Čapek,b\n".encode("cp1250"))
    with pytest.warns(DataWarning, match=r"line 1 has 'Èapek'.*encoding="):
        nxy.read_tree(path)
    assert "Čapek" in nxy.read_tree(path, encoding="cp1250")
    with pytest.raises(OptionError, match="not a known text encoding"):
        nxy.read_tree(path, encoding="nonsense")


@pytest.mark.parametrize("read", [nxy.read_tree, nxy.read_rankings])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04...", "workbook"),
        (b"a,b\nb,\x01c\n", "line 2: found the control character"),
        ("é,b\n".encode() + b"b,\xe9\n", "line 2: the byte"),
    ],
)
def test_not_text(file, read, content, message):
    with pytest.raises(FormatError, match=message):
        read(file(content))


@pytest.mark.parametrize("read", [nxy.read_tree, nxy.read_rankings])
def test_missing_file_and_folder(tmp_path, read):
    with pytest.raises(FileNotFoundError, match="no such file"):
        read(tmp_path / "absent.csv")
    with pytest.raises(FileAccessError):
        read(tmp_path)


def test_a_huge_file_is_refused(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as sparse:
        sparse.truncate(MAX_SIZE["bytes"] + 1)
    with pytest.raises(FormatError, match="limit of 536,870,912 bytes"):
        nxy.read_rankings(tmp_path / "huge.csv")


@pytest.mark.parametrize(("name", "layout"), SAMPLES)
def test_limits_reach_every_reader(tmp_path, monkeypatch, name, layout):
    written(tmp_path / name, layout)
    unit = "nodes" if layout is None else "cells"
    monkeypatch.setitem(MAX_SIZE, unit, 4)
    with pytest.raises(FormatError, match=f"limit of 4 {unit}"):
        reads_clean(tmp_path / name, layout)


def test_small_files_cannot_ask_for_huge_results(file):
    with pytest.raises(FormatError, match="limit of 1,000,000 unnamed"):
        nxy.read_rankings(file("# NUMBER ALTERNATIVES: 99999999999\n1: 1\n", ".soi"))
    path = file("# NUMBER ALTERNATIVES: 20000\n" + "1: 1\n" * 6000, ".soi")
    with pytest.raises(FormatError, match=r"once filled: .*limit"):
        nxy.read_rankings(path, incomplete="fill")


def test_reading_imports_nothing_heavy(tmp_path):
    for name, layout in SAMPLES:
        written(tmp_path / name, layout)
    code = """if True:
        import sys, nx_ytree as nxy
        G = nxy.read_tree("tree.csv")
        nxy.read_rankings("votes.csv", tree=G), nxy.read_rankings("votes.soc", tree=G)
        print(sorted({"numpy", "scipy", "numba"} & set(sys.modules)))"""
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout == "[]\n", run.stderr
