"""NetworkX's own tests of the functions that we serve, run against the backend."""

import json
import os
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

MODULES = [
    "networkx.algorithms.tests.test_distance_measures",
    "networkx.algorithms.tests.test_wiener",
    "networkx.algorithms.shortest_paths.tests.test_generic",
    "networkx.algorithms.shortest_paths.tests.test_weighted",
    # Its doctest is the only place where NetworkX 3.4 checks the diameter of a tree.
    "networkx.algorithms.approximation.distance_measures",
]


@pytest.mark.slow
def test_networkxs_tests_pass_and_reach_the_backend(tmp_path, capsys):
    path = [str(Path(__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "ytree",
        "NETWORKX_FALLBACK_TO_NX": "True",  # Most of its graphs are not trees.
        "PYTEST_ADDOPTS": "",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONPATH": os.pathsep.join(path),
    }
    options = ["--doctest-modules", "-p", "count_calls", "-p", "no:cacheprovider"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *options, "--pyargs", *MODULES],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    calls = json.loads((tmp_path / "calls.json").read_text())
    summary = done.stdout.splitlines()[-1]
    with capsys.disabled():
        print(
            f"\nNetworkX {nx.__version__}: {summary}; calls that ytree ran: {calls}",
            file=sys.stderr,
        )
    assert len(calls) == 5
    assert all(calls.values()), calls
