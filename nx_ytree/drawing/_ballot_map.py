"""Works out a map of the ballots: which dots there are, where they go, and what it says."""

import math
from collections.abc import Hashable
from functools import partial

import attrs
import numpy as np

from nx_ytree._messages import whole_number
from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import Bloc, distance_name
from nx_ytree.drawing._map_picture import BallotMap, Dots, Key
from nx_ytree.drawing._scaling import Scaling, sample_of, scale
from nx_ytree.drawing._voters import Voters
from nx_ytree.engine.clusters.voters import Distances
from nx_ytree.engine.measure import Measure
from nx_ytree.engine.threads import thread_count
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.types import FloatArray, IntArray

_MOST_DOTS = 20_000


def ballot_map(voters: Voters, measure: Measure, seed: int) -> BallotMap:
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    coded, blocs = voters.coded, voters.blocs
    # A dot is one ballot in one bloc.
    pairs = np.asarray(coded.merged()[1]) * len(blocs.each) + blocs.of_row
    _, first_rows, dot_of_row = np.unique(pairs, return_index=True, return_inverse=True)
    sizes = np.bincount(dot_of_row, voters.of_row).astype(float)
    counted = f"{voters.total:,} voter{'s' * (voters.total > 1)}"
    if np.count_nonzero(sizes) > _MOST_DOTS:
        sampled, times = sample_of(sizes, _MOST_DOTS, rng)
        sizes = np.bincount(sampled, times, len(sizes)).astype(float)
        counted = f"A random sample of {_MOST_DOTS:,} from {counted}"
    typical = {bloc: dot_of_row[bloc.medoid] for bloc in blocs.each if bloc.medoid is not None}
    drawn = np.union1d(np.flatnonzero(sizes), np.array(list(typical.values()), np.int64))
    scaling = scale(partial(_distances, measure, coded, first_rows[drawn]), sizes[drawn], rng)
    most_lines = 5 if len(blocs.each) <= 4 else 3

    def key(bloc: Bloc) -> Key:
        if bloc.medoid is None:
            return Key(bloc, None, ())
        dot = int(np.searchsorted(drawn, typical[bloc]))
        return Key(bloc, dot, _ballot_lines(coded, bloc.medoid, most_lines))

    dots = Dots(scaling.points, sizes[drawn], blocs.of_row[first_rows[drawn]])
    marks = ", and a diamond for each bloc's typical one" if typical else ""
    faith = _faith(scaling, distance_name(measure.metric, measure.bound))
    note = f"{counted}: a dot for each different ballot{marks}.\n{faith}"
    return BallotMap(dots, list(map(key, blocs.each)), note)


def _distances(
    measure: Measure, coded: CodedProfile[Hashable], rows: IntArray, columns: IntArray
) -> FloatArray:
    """From some rows to a few of those, which `columns` picks."""
    ballots = attrs.evolve(coded.take(rows.tolist()), row_name=lambda at: coded.row_name(rows[at]))
    comparison = measure.compare(ballots, None, len(rows) * len(columns), as_floats=True)
    blocks = Distances(comparison, thread_count(None)).each_block(
        np.arange(len(rows)), columns, lambda _, block: comparison.finished(block, np.dtype(float))
    )
    return np.hstack(blocks, dtype=float)


def _faith(scaling: Scaling, name: str) -> str:
    if math.isnan(scaling.correlation):
        return f"Mapped by the {name}."
    about = "about " if scaling.is_estimate else ""
    return (
        f"Distance on the map has a correlation of {about}{scaling.correlation:.2f} "
        f"with the {name}."
    )


def _ballot_lines(coded: CodedProfile[Hashable], row: int, most: int) -> list[str]:
    """A line for each of the first few items, with its place. Tied items share one, as "2="."""
    ballot = coded.ranking(row)
    groups = ballot.groups if isinstance(ballot, PartialRanking) else [[item] for item in ballot]
    lines: list[str] = []
    for group in groups:
        number = f"{len(lines) + 1}{'=' if len(group) > 1 else '.'}"
        lead = number if coded.places is None else f"{coded.places[len(lines)]}:"
        lines += [_canvas.label_text(f"{lead} {item}") for item in group]
    if len(lines) > most + 1:
        return [*lines[:most], f"and {len(lines) - most:,} more"]
    return lines or ["(blank)"]
