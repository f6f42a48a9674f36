"""Times `nx-ytree distance` on the sample, from start to exit, beside importing NetworkX."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from _timing import best_times, report

import nx_ytree as nxy

SAMPLES = Path(nxy.__file__).parent / "samples"


def measure(condition: str, environment: dict[str, str]) -> None:
    def run(*command: object) -> None:
        words = list(map(str, command))
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL, env=environment)

    script = shutil.which("nx-ytree", path=Path(sys.executable).parent)
    program = [script] if script else [sys.executable, "-m", "nx_ytree"]
    peer, ours = best_times(
        partial(run, sys.executable, "-c", "import networkx"),
        partial(run, *program, "distance", SAMPLES / "tree.csv", SAMPLES / "ballots.csv", 1, 4),
        repeats=20,
    )
    report(f"nx-ytree distance, {condition}", ours, "import networkx", peer, 2)


def main() -> None:
    # An editable install under PYTHONDONTWRITEBYTECODE compiles our source on every run, while
    # pip has compiled NetworkX's. The second measurement is what an ordinary install gives.
    measure("in this environment", dict(os.environ))
    with tempfile.TemporaryDirectory() as folder:
        cached = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
        measure("with bytecode cached for both", cached)


if __name__ == "__main__":
    main()
