"""Times `nx-ytree distance` on the sample, from start to exit, beside importing NetworkX."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from _timing import best_times, report

import nx_ytree as nxy

SAMPLES = Path(nxy.__file__).parent / "samples"


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    script = shutil.which("nx-ytree", path=Path(sys.executable).parent)
    program = [script] if script else [sys.executable, "-m", "nx_ytree"]
    distance = partial(run, *program, "distance", SAMPLES / "tree.csv")
    peer, from_file, typed = best_times(
        partial(run, sys.executable, "-c", "import networkx"),
        partial(distance, SAMPLES / "ballots.csv", 1, 4),
        partial(distance, "Latte,Chai,Cola", "Chai,Cola,Latte"),
        repeats=15,
    )
    report("nx-ytree distance, two rankings of a file", from_file, "import networkx", peer, 2)
    report("nx-ytree distance, two rankings typed out", typed, "import networkx", peer, 2)


if __name__ == "__main__":
    main()
