"""What `mypy --strict` and Pyright tell a caller."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import nx_ytree as nxy

PACKAGE = Path(nxy.__file__).parent


@pytest.mark.slow
def test_node_types_flow_through_and_misuse_fails(tmp_path):
    # As for an installed package: none of our settings, and only the caller's errors count.
    options = ["--strict", "--config-file=", "--follow-imports=silent"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, Path(__file__).with_name("usage.py")],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(PACKAGE.parent)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.slow
def test_pyright_refuses_the_same_lines_and_no_others(tmp_path):
    lines = Path(__file__).with_name("usage.py").read_text().splitlines()
    misuses = {number for number, line in enumerate(lines) if "# type: ignore[" in line}
    (tmp_path / "usage.py").write_text("\n".join(lines))
    settings = {"extraPaths": [str(PACKAGE.parent)], "enableTypeIgnoreComments": False}
    (tmp_path / "pyrightconfig.json").write_text(json.dumps(settings))
    done = subprocess.run(
        [sys.executable, "-m", "pyright", "--outputjson", "--pythonpath", sys.executable],
        cwd=tmp_path,
        env=os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"},  # Or it looks for a new release.
        capture_output=True,
        text=True,
        check=False,
    )
    found = json.loads(done.stdout)["generalDiagnostics"]
    errors = {note["range"]["start"]["line"]: note for note in found if note["severity"] == "error"}
    assert [note["message"] for line, note in errors.items() if line not in misuses] == []
    assert [lines[line] for line in misuses - errors.keys()] == []


def test_the_package_is_marked_as_typed():
    assert (PACKAGE / "py.typed").is_file()
