"""What `mypy --strict` tells a caller."""

import os
import subprocess
import sys
from pathlib import Path

import nx_ytree as nxy

PACKAGE = Path(nxy.__file__).parent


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


def test_the_package_is_marked_as_typed():
    assert (PACKAGE / "py.typed").is_file()
