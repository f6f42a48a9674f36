"""Describes the public interface. To pin a release, run `python tests/released/interface.py`.

That writes a folder named after the version. A folder of a past release is never written again.
"""

import argparse
import contextlib
import inspect
import io
import json
import pickle
import re
import shlex
import tempfile
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import main
from nx_ytree.cli.parser import build_parser

MODULES = ("", ".paper", ".exceptions", ".readwrite", ".store", ".drawing", ".sklearn")
PROTOCOLS = re.compile("__(init|len|iter|getitem|contains|call|mul|enter|exit)__")
FILES = "tree.csv ballots.csv"
JSON_COMMANDS = (
    "demo --copy .",
    "demo",
    f"check {FILES}",
    f"distance {FILES} 1 4",
    f"swaps {FILES} 1 4",
    f"matrix {FILES}",
    f"matrix {FILES} -o m.npy",
    f"nearest {FILES} 1",
    f"consensus {FILES}",
    "draw tree tree.csv -o t.svg",
    f"db import s.db {FILES}",
    "db append s.db ballots ballots.csv",
    "db list s.db",
    "db query s.db 'MATCH (t:YTree) RETURN t.name AS tree'",
    "db export s.db all.jsonl",
    "db delete s.db rankings ballots",
    "tree parties.csv",
    "tree election.toi --from rankings -o learnt.csv",
    "compare tree.csv ballots.csv ballots.csv",
    "cluster parties.csv election.toi",
    "consensus parties.csv election.toi --discount 0.9",
    f"matrix {FILES} --fallback upper",
    "explain parties.csv election.toi",
    f"explain {FILES} 1 4",
    "groups parties.csv survey.csv --by age --pairwise",
    "compare tree.csv ballots.csv ballots.csv ballots.csv",
    "fuse tree.csv ballots.csv ballots.csv",
)


def signature(function):
    def default(parameter):
        return None if parameter.default is parameter.empty else repr(parameter.default)

    parameters = inspect.signature(function).parameters.values()
    return [[parameter.name, parameter.kind.name, default(parameter)] for parameter in parameters]


def is_ours(value):
    return getattr(value, "__module__", "").startswith("nx_ytree")


def names():
    """Each public name and member, with its parameters and its base classes where it has them."""
    found = {}
    for suffix in MODULES:
        module = import_module(f"nx_ytree{suffix}")
        for name in module.__all__:
            value, path = getattr(module, name), f"nx_ytree{suffix}.{name}"
            found[path] = {"parameters": signature(value)} if inspect.isfunction(value) else {}
            if inspect.isclass(value):
                found[path]["bases"] = sorted(base.__name__ for base in value.__mro__)
                found |= {f"{path}.{member}": facts for member, facts in members(value)}
    return found


def members(cls):
    for name in sorted({name for base in filter(is_ours, cls.__mro__) for name in vars(base)}):
        value = getattr(cls, name)
        is_method = inspect.isroutine(value) and callable(value) and is_ours(value)
        if name == "__init__" and issubclass(cls, nxy.TreeMetric):
            continue  # It takes internal tables. The public way to build one is `from_graph`.
        if not name.startswith("_") or (is_method and PROTOCOLS.fullmatch(name)):
            yield name, {"parameters": signature(value)} if is_method else {}


def flags(parser=None):
    """Each command's flags and operands, with their choices."""
    parser = parser or build_parser()
    found = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                found |= flags(command)
        else:
            for flag in action.option_strings:
                found[f"{parser.prog} {flag}"] = sorted(map(str, action.choices or ()))
    return found


def json_keys(commands=JSON_COMMANDS):
    """The paths of the keys that each command prints with --json."""
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for command in commands:
            with contextlib.redirect_stdout(io.StringIO()) as out:
                assert main([*shlex.split(command), "--json"]) == 0, command
            found[command] = sorted(set(key_paths(json.loads(out.getvalue()), "")))
    return found


def key_paths(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def defining_modules():
    """The module of each public function and class, which is what a pickle of it names."""
    found = {}
    for module in map(import_module, (f"nx_ytree{suffix}" for suffix in MODULES)):
        for name in module.__all__:
            if inspect.isfunction(value := getattr(module, name)) or inspect.isclass(value):
                found[f"{module.__name__}.{name}"] = value.__module__
    return found


def values():
    """One of each kind of result that a user could have pickled."""
    Y = nxy.y_tree([Fraction(1, 3), 2], [1], [4])
    star = nx.star_graph(6)
    nx.set_edge_attributes(star, 0.5, "km")
    rows = [["a1", "b1", "c1"], ["b1", "c1", "a1"], ["c1", "b1", "a1"]]
    numbers = [[1, 2, 3, 4, 5, 6], [2, 3, 1, 5, 6, 4]]
    tied = nxy.PartialRanking([["a1", "b1"]], items=rows[0])
    return {
        "partial": tied,
        "partial_profile": nxy.Profile.from_rankings([tied, rows[0]], incomplete="keep"),
        "survey": nxy.Profile.from_rankings(rows, attributes={"age": [30, None, 41]}),
        "explanation": nxy.explain(Y, *rows[:2]),
        "footrule": nxy.Footrule(discount=0.9, depth=2),
        "clusters": nxy.k_medoids(Y, rows, 2),
        "tree": nxy.TreeMetric.from_graph(star, "km"),
        "y_tree": nxy.YTree.from_graph(Y),
        "profile": nxy.Profile.from_rankings(rows, [3, 0, 1], ["x", "y", "z"]),
        "permutation": nxy.Permutation.from_cycles([(1, 2, 3)]),
        "transform": nxy.swap_sequence(Y, *rows[:2]),
        "bounds": nxy.distance_bounds(Y, *rows[:2]),
        "neighbours": nxy.nearest(Y, rows[0], rows, bound="lower"),
        "consensus": nxy.consensus(Y, rows, [3, 0, 1]),
        "matrix": nxy.pairwise_distances(star, numbers, bound="upper"),
        "error": nxy.exceptions.SearchLimitError("It is between 1 and 2.", 1, 2),
        "tree_info": import_module("nx_ytree.store").TreeInfo("t", 3),
    }


if __name__ == "__main__":
    folder = Path(__file__).with_name(nxy.__version__)
    folder.mkdir()
    described = {"names": names(), "flags": flags(), "json_keys": json_keys()}
    lines = [
        f'"{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items())
        + "\n}"
        for part, facts in described.items()
    ]
    (folder / "interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "modules.json").write_text(json.dumps(defining_modules(), indent=1) + "\n")
    (folder / "values.pickle").write_bytes(pickle.dumps(values(), 4))
