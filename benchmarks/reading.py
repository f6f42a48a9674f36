"""A million made-up ballots of six places, from a CSV file to a profile, beside pandas."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import best_times, report

import nx_ytree as nxy

BALLOTS, PLACES, CANDIDATES = 10**6, 6, 12


def tables():
    rng = np.random.default_rng(0)
    names = np.array([f"Candidate {letter}" for letter in "ABCDEFGHIJKL"], object)
    orders = rng.random((BALLOTS, CANDIDATES)).argsort(axis=1)[:, :PLACES]
    choices = pd.DataFrame(names[orders], columns=[f"Rank {i + 1}" for i in range(PLACES)])
    is_marked = np.arange(PLACES) < rng.integers(1, PLACES + 1, (BALLOTS, 1))
    yield "Six choices among 12", choices
    short = choices.where(is_marked, "undervote")
    yield "    stopping early", short
    record = short.mask(rng.random(short.shape) < 0.01, "overvote")
    yield "    with overvotes and ballot ids", record.rename_axis("Ballot ID").reset_index()
    ranks = rng.random((BALLOTS, PLACES)).argsort(axis=1) + 1
    yield "Ranks of six items", pd.DataFrame(ranks, columns=names[:PLACES])


if __name__ == "__main__":
    warnings.simplefilter("ignore", nxy.exceptions.DataWarning)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ballots.csv"
        for work, table in tables():
            table.to_csv(path, index=False)
            read = partial(nxy.read_rankings, path, incomplete="keep")
            ours, theirs = best_times(read, partial(pd.read_csv, path), repeats=3)
            report(work, ours, "read_csv", theirs)
