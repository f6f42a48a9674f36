"""What a new process costs: the command line beside importing NetworkX, and first use."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from _timing import best_times, report

ROOT = Path(__file__).parents[1]
PROGRAM = shutil.which("nx-ytree", path=Path(sys.executable).parent)
COMMANDS = (
    "demo",
    "check parties.csv election.toi --metric footrule",
    "cluster parties.csv election.toi --plot blocs.png",
    "consensus parties.csv election.toi --metric footrule",
    "swaps tree.csv ballots.csv 1 4",
)
PAGE = """
import doctest, sys
text = open(sys.argv[1], encoding="utf-8").read().replace("```", "")
doctest.run_docstring_examples(text, {}, optionflags=doctest.NORMALIZE_WHITESPACE)
"""


def main(folder):
    # An ordinary install caches bytecode, but an editable one may not.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}

    def run(command, cache=None):
        cache = cache or tempfile.mkdtemp(dir=folder)
        with_cache = environment | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=folder, env=with_cache)

    run([PROGRAM, "demo", "--copy", "."])
    peer, ours = best_times(
        partial(run, [sys.executable, "-c", "import networkx"]),
        partial(run, [PROGRAM, "distance", "tree.csv", "ballots.csv", "1", "4"]),
        repeats=20,
    )
    report("nx-ytree distance", ours, "import networkx", peer)

    print("With no compiled code in the cache")
    commands = {line: [PROGRAM, *line.split()] for line in COMMANDS}
    for page in ("README.md", "docs/tutorial.md"):
        commands[page] = [sys.executable, "-c", PAGE, ROOT / page]
    for work, command in commands.items():
        cold, warm = best_times(partial(run, command), partial(run, command, folder), repeats=2)
        report(work, cold, "a full cache", warm)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
