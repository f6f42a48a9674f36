"""Computes `paired_distances`: each ranking against one partner. Needs the `fast` extra."""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from nx_ytree._messages import listed
from nx_ytree._options import check_progress
from nx_ytree._threads import JOB_WORK, run_in_threads, thread_count
from nx_ytree.exceptions import RankingError
from nx_ytree.model.orderings import mismatch_error
from nx_ytree.model.types import Progress
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure

# Smaller jobs spread over more threads and report progress more often, but have more overhead.
_MAX_PAIRS_PER_JOB = 2**12


def fill_pairs(
    measure: Measure, left: Coded, right: Coded, workers: int | None, progress: Progress | None
) -> tuple[Values, tuple[Hashable, ...] | None]:
    """Return the distance from each row of `left` to its partner in `right`, and their labels."""
    check_progress(progress)
    threads = thread_count(workers)
    labels = right.labels if left.labels is None else left.labels
    comparison = measure.compare(left, partners(left, right), len(left))
    rows, others, kernel = comparison.rows, comparison.others, comparison.kernel
    out = np.empty(len(left), comparison.dtype)
    step = min(JOB_WORK // kernel.pair_work + 1, _MAX_PAIRS_PER_JOB)
    done = 0

    def work(start: int) -> Values:
        return kernel.paired(rows[start : start + step], others[start : start + step])

    def finish(start: int, values: Values) -> None:
        nonlocal done
        out[start : start + step] = comparison.finished(values)
        done += len(values)
        if progress is not None:
            progress(done, len(out))

    starts = range(0, len(out), step)
    if len(starts) > 1:  # The first call may compile. In this thread, Ctrl-C can stop that.
        kernel.paired(rows[:1], others[:1])
    run_in_threads(work, starts, min(threads, max(len(starts), 1)), finish)
    return out, labels


def partners(left: Coded, right: Coded, names: tuple[str, str] = ("rankings", "others")) -> Coded:
    """Return `right`, reordered so that its row i is the partner of row i of `left`.

    Rows are paired by label if both profiles have labels, and otherwise by position. `names` are
    what errors call the two.
    """
    if left.labels is None or right.labels is None or left.labels == right.labels:
        if len(left) != len(right):
            raise RankingError(
                f"There are {len(left):,} rankings and {len(right):,} others, but each needs one "
                "partner. To compare every ranking with every other, use pairwise_distances."
            )
        return right
    row_of = {label: row for row, label in enumerate(right.labels)}
    hint = (
        " Use Profile.take to keep only the rows that both have, "
        "or pass lists to pair the rows by order."
    )
    if row_of.keys() != set(left.labels):
        raise mismatch_error(left.labels, names[0], right.labels, names[1], "labels", hint)
    for labels in (left.labels, right.labels):
        if len(labels) > len(row_of):
            ordered = sorted(labels, key=row_of.__getitem__)
            repeated = dict.fromkeys(a for a, b in pairwise(ordered) if a == b)
            raise RankingError(
                "The rows cannot be paired by label, because more than one row is labelled "
                f"{listed(repeated)}. To pair them by order, pass lists."
            )
    return right.take([row_of[label] for label in left.labels])
