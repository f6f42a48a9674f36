"""The rules of docs/architecture.md, and what every public function must have."""

import ast
import inspect
import logging
import re
import sys
import typing
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest
from released.interface import MODULES

import nx_ytree as nxy

PACKAGE = Path(nxy.__file__).parent
# Each may import its own layer's package and the layers below.
LAYERS = [
    {"", "__main__"},
    {"cli"},
    {"sklearn", "paper"},
    {"store"},
    {"readwrite", "drawing", "backend"},
    {"algorithms"},
    {"swaps", "engine"},
    {"transport"},
    {"pairwise"},
    {"_trees"},
    {"_jit"},
    {"model"},
]
UPWARD = {("model.profile", "readwrite.rankings.frames")}  # `Profile.from_frame`, when called.


def imports():
    """Every (importer, imported name) inside the package, as dotted paths below it."""
    for path in PACKAGE.rglob("*.py"):
        importer = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("nx_ytree."):
                for alias in node.names:
                    yield importer, f"{node.module.removeprefix('nx_ytree.')}.{alias.name}"


def layer(path):
    top = path.removesuffix("__init__").split(".")[0]
    return next((i for i, names in enumerate(LAYERS) if top in names), len(LAYERS)), top


def test_imports_point_one_way():
    upward = set()
    for importer, name in imports():
        (own, own_top), (other, other_top) = layer(importer), layer(name)
        if other < own or (other == own < len(LAYERS) and own_top != other_top):
            upward.add((importer, name.rpartition(".")[0]))
    assert upward == UPWARD


def test_no_modules_import_each_other_in_a_circle():
    files = PACKAGE.rglob("*.py")
    modules = {".".join(path.relative_to(PACKAGE).with_suffix("").parts) for path in files}
    G = nx.DiGraph()
    for importer, name in imports():
        G.add_edge(importer, name if name in modules else name.rpartition(".")[0])
    G.remove_edges_from(UPWARD)
    assert [part for part in nx.strongly_connected_components(G) if len(part) > 1] == []


def test_an_underscore_is_private_to_its_package():
    trespasses = []
    for importer, name in imports():
        parts = name.split(".")
        for depth, part in enumerate(parts):
            # A module's private names are its own, and a package's private modules are its own.
            if part.startswith("_") and importer.split(".")[:depth] != parts[:depth]:
                trespasses.append((importer, name))
    assert trespasses == []


def test_nothing_hangs_on_import_state_or_silences_the_interpreter():
    forbidden = re.compile(r'in sys\.modules|gc\.(disable|freeze)|simplefilter\("ignore"\)')
    paths = PACKAGE.rglob("*.py")
    assert [path for path in paths if forbidden.search(path.read_text(encoding="utf-8"))] == []


def public_functions():
    found = {}
    for module in map(import_module, (f"nx_ytree{suffix}" for suffix in MODULES)):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                found[name] = value
            elif inspect.isclass(value):
                for member, method in inspect.getmembers(value, inspect.isroutine):
                    is_ours = str(getattr(method, "__module__", "")).startswith("nx_ytree")
                    if is_ours and callable(method) and not member.startswith("_"):
                        found[f"{name}.{member}"] = method
    return found


FUNCTIONS = public_functions()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_type_hints_resolve_and_hold_no_any(name):
    hints = typing.get_type_hints(FUNCTIONS[name])
    assert "return" in hints
    assert "typing.Any" not in repr(hints)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_lists_every_parameter(name):
    text = inspect.getdoc(FUNCTIONS[name]).partition("Parameters\n----------\n")[2]
    entries = re.findall(r"^([\w*, ]+?)(?: :.*)?$", text, re.MULTILINE)
    documented = {word.strip("* ") for entry in entries for word in entry.split(",")}
    assert set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"} <= documented


def test_the_subpackages_resolve():
    for name in ("readwrite", "store", "drawing", "paper", "sklearn"):
        assert getattr(nxy, name) is sys.modules[f"nx_ytree.{name}"]


def test_the_route_depends_on_the_work_and_not_on_what_ran_before(caplog):
    G, rows = nxy.y_tree(1, 1, 1), [["a1", "b1", "c1"], ["b1", "c1", "a1"]]

    def routes(copies):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "nx_ytree"):
            nxy.pairwise_distances(G, rows * copies)
        return re.findall(r"(\w+) route", caplog.text)

    assert [routes(1), routes(1000), routes(1)] == [["plain"], ["compiled"], ["plain"]]


def test_the_files_that_the_manual_names_exist():
    root = Path(__file__).parent.parent
    folders = ("nx_ytree", "tests", "benchmarks")
    files = [path.as_posix() for folder in folders for path in (root / folder).rglob("*.py")]
    pages = [root / "README.md", *(root / "docs").glob("*.md")]
    named = {name for page in pages for name in re.findall(r"([\w/]+\.py)[` ]", page.read_text())}
    assert "tests/exhaustive.py" in named
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
