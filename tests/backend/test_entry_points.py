"""What installing the package does to NetworkX."""

import subprocess
import sys
from importlib.metadata import entry_points

import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree.backend.info import get_info
from nx_ytree.backend.interface import _SERVED, BackendInterface


def run(code):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", code], capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_entry_points_load():
    assert entry_points(group="networkx.backends")["ytree"].load() is BackendInterface
    assert entry_points(group="networkx.backend_info")["ytree"].load() is get_info
    assert nxy.TreeMetric.__networkx_backend__ == get_info()["backend_name"] == "ytree"


def test_networkx_documents_what_the_backend_serves():
    assert get_info()["functions"].keys() == _SERVED.keys()
    for name in _SERVED:
        assert "ytree" in getattr(nx, name).backends
        assert "Undirected trees only" in getattr(nx, name).__doc__


@pytest.mark.parametrize(
    "imports",
    [
        "import networkx, nx_ytree",
        "import nx_ytree, networkx",
        "from nx_ytree import TreeMetric; import networkx",
        "import nx_ytree.backend.interface, networkx",
    ],
)
def test_any_import_order_is_silent(imports):
    call = "networkx.diameter(networkx.path_graph(3), backend='ytree')"
    listed = "'ytree' in networkx.diameter.backends"
    assert run(f"{imports}; print({call}, {call}, {listed})") == "2 2 True\n"


def test_importing_networkx_loads_none_of_our_dependencies():
    loaded = run("import sys, networkx; print(*sys.modules)").split()
    ours = {name for name in loaded if name.startswith("nx_ytree")}
    assert ours == {"nx_ytree", "nx_ytree.backend", "nx_ytree.backend.info"}
    dependencies = {"attr", "attrs", "typing_extensions", "numpy", "scipy", "numba", "ladybug"}
    dependencies |= {"filelock", "neo4j", "matplotlib", "distributed", "tqdm"}
    assert not dependencies & set(loaded)


def test_the_backend_has_our_functions_before_they_are_first_used():
    code = (
        "from nx_ytree.backend.interface import BackendInterface as B;"
        "print(*(hasattr(B, 'ytree_' + n) for n in ['is_y_tree', 'path_td', 'y_tree', 'nothing']))"
    )
    assert run(code) == "True True False False\n"


def test_priority_can_be_given_to_one_function():
    code = """
import logging, sys, networkx as nx
logging.basicConfig(stream=sys.stdout, level=logging.DEBUG)
nx.config.backend_priority["wiener_index"] = ["ytree"]
nx.wiener_index(nx.path_graph(3)), nx.diameter(nx.path_graph(3)), nx.wiener_index(nx.cycle_graph(3))
"""
    log = run(code)
    assert log.count("Using backend 'ytree'") == 1
    assert "because: the graph is not a tree: it has a cycle" in log
