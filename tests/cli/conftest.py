"""Runs the command line in a folder that holds the sample."""

import csv
import functools
import json
import random
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest
from exhaustive import distances_from_identity

import nx_ytree as nxy
from nx_ytree.cli import main

SAMPLES = Path(nxy.__file__).parent / "samples"
SAMPLE_FILES = {"tree.csv", "ballots.csv", "parties.csv", "election.toi", "survey.csv"}


class Result(NamedTuple):
    code: int
    out: str
    err: str


class Shell:
    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, line):
        code = main(shlex.split(line))
        return Result(code, *self._capsys.readouterr())

    def text(self, line):
        result = self.run(line)
        assert result.code == 0, result.err
        return result.out

    def json(self, line):
        return json.loads(self.text(f"{line} --json"))

    def error(self, line, code=1):
        """The message of a command that must fail with one line, and print no result."""
        result = self.run(line)
        assert (result.code, result.out) == (code, ""), result
        assert result.err.startswith("nx-ytree: error: ")
        assert result.err.count("\n") == 1
        return result.err

    @staticmethod
    def write(name, *lines):
        Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")

    @staticmethod
    def new_files():
        return sorted({path.name for path in Path().iterdir()} - SAMPLE_FILES)


@pytest.fixture
def shell(capsys, tmp_path, monkeypatch):
    for name in SAMPLE_FILES:
        shutil.copy(SAMPLES / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return Shell(capsys)


class Sample:
    """The sample and its true distances, read and searched without the package's help."""

    def __init__(self):
        self.graph = nx.Graph()
        self.graph.add_weighted_edges_from((u, v, int(w)) for u, v, w in self._rows("tree.csv"))
        self.voters = [row[0] for row in self._rows("ballots.csv")]
        self.rankings = [row[1:] for row in self._rows("ballots.csv")]

    @staticmethod
    def _rows(name):
        return list(csv.reader((SAMPLES / name).read_text().splitlines()))[1:]

    @functools.cached_property
    def _costs(self):
        return distances_from_identity(self.graph)

    def distance(self, a, b):
        image = dict(zip(a, b, strict=True))
        return self._costs[tuple(image.get(node, node) for node in self.graph)]

    def square(self):
        return [[self.distance(a, b) for b in self.rankings] for a in self.rankings]


@pytest.fixture(scope="session")
def sample():
    return Sample()


@pytest.fixture
def wide(shell):
    """wide.csv, a tree with many branches, and leaves.csv, rankings too far apart to search."""
    G = nx.balanced_tree(3, 4)
    leaves = [f"n{node}" for node in G if G.degree(node) == 1]
    rng = random.Random(1)
    rankings = [rng.sample(leaves, len(leaves)) for _ in range(3)]
    edges = [(f"n{u}", f"n{v}", rng.randint(1, 9)) for u, v in G.edges]
    shell.write("wide.csv", "source,target,weight", *(",".join(map(str, e)) for e in edges))
    shell.write("leaves.csv", *map(",".join, rankings))
    tree = nx.Graph()
    tree.add_weighted_edges_from(edges)
    return tree, rankings
