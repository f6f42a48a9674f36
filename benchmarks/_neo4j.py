"""The tests' launcher of a Neo4j on 127.0.0.1."""

import sys
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "store"))
neo4j_server = import_module("neo4j_server")
