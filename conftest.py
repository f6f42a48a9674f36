"""Shared fixtures, and the examples in docstrings and Markdown pages as tests."""

import contextlib
import doctest
import os
import re
import sys
import tempfile
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

import nx_ytree as nxy

os.environ.setdefault("MPLBACKEND", "Agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent


@pytest.fixture(autouse=True)
def _example_context(request):
    """Give docstring examples `nx`, `nxy` and a scratch folder to write in."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("doctest_namespace").update(nx=nx, nxy=nxy)
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.addfinalizer(close_figures)


def close_figures():
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party rankings and trees, which is not part of the project."""
    folder = Path(os.environ.get("NX_YTREE_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "dublin_west.soi").exists():
        pytest.skip("the third-party data sets are absent; set NX_YTREE_DATA to their folder")
    return folder


@pytest.fixture
def compiled_route(monkeypatch):
    """Send even small work to the compiled kernels."""
    monkeypatch.setattr("nx_ytree._routes.MAX_PLAIN_WORK", -1)


@pytest.fixture
def parties():
    """A made-up Y-tree of politicians, with an unranked centre."""
    G = nx.Graph()
    G.add_weighted_edges_from(
        [
            ("centre", "Clinton", 1),
            ("Clinton", "Obama", 1),
            ("Obama", "Kerry", 1),
            ("centre", "Romney", 2),
            ("Romney", "Bush", 1),
            ("centre", "Nader", 4),
        ]
    )
    return G


PYTHON_BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".md" and PYTHON_BLOCK.search(file_path.read_text(encoding="utf-8")):
        return MarkdownPage.from_parent(parent, path=file_path)
    return None


class MarkdownPage(pytest.File):
    def collect(self):
        yield MarkdownExamples.from_parent(self, name="examples")


class MarkdownExamples(pytest.Item):
    """Runs a page's `python` blocks and checks its `pycon` blocks, in order, in one namespace.

    A block fenced as `py` is shown but not run.
    """

    def runtest(self):
        text = self.path.read_text(encoding="utf-8")
        namespace = {"__name__": "__main__"}
        runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            for block in PYTHON_BLOCK.finditer(text):
                line = text.count("\n", 0, block.start(2))
                if block[1] == "python":
                    exec(compile("\n" * line + block[2], self.path, "exec"), namespace)
                    continue
                test = doctest.DocTestParser().get_doctest(
                    block[2], namespace, self.path.name, str(self.path), line
                )
                report = []
                if runner.run(test, out=report.append, clear_globs=False).failed:
                    pytest.fail("".join(report), pytrace=False)
                namespace = test.globs

    def teardown(self):
        close_figures()

    def reportinfo(self):
        return self.path, 0, f"examples in {self.path.name}"
