"""Distances from each ranking to its partner. Needs the `fast` extra."""

from collections.abc import Hashable
from itertools import pairwise

import numpy as np

from nx_ytree._messages import listed
from nx_ytree._options import check_progress
from nx_ytree.exceptions import RankingError
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.types import Progress
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.pairwise.threads import JOB_WORK, run_in_threads, thread_count

_MOST_PAIRS_IN_A_JOB = 2**12


def fill_pairs(
    measure: Measure, left: Coded, right: Coded, workers: int | None, progress: Progress | None
) -> tuple[Values, tuple[Hashable, ...] | None]:
    """The distances, in the order of `left`, and their labels."""
    check_progress(progress)
    threads = thread_count(workers)
    labels = right.labels if left.labels is None else left.labels
    comparison = measure.compare(left, _partners(left, right), len(left))
    rows, others, kernel = comparison[:3]
    out = np.empty(len(left), comparison.dtype)
    step = min(JOB_WORK // kernel.pair_work + 1, _MOST_PAIRS_IN_A_JOB)
    done = 0

    def work(top: int) -> Values:
        return kernel.paired(rows[top : top + step], others[top : top + step])

    def finish(top: int, values: Values) -> None:
        nonlocal done
        out[top : top + step] = comparison.finished(values)
        done += len(values)
        if progress is not None:
            progress(done, len(out))

    tops = range(0, len(out), step)
    if tops:  # In this thread, where Ctrl-C can stop any compiling.
        finish(0, work(0))
    run_in_threads(work, tops[1:], min(threads, max(len(tops) - 1, 1)), finish)
    return out, labels


def _partners(left: Coded, right: Coded) -> Coded:
    """`right`, in the order of `left`: by label if both have labels, or else as they stand."""
    if left.labels is None or right.labels is None or left.labels == right.labels:
        if len(left) != len(right):
            raise RankingError(
                f"There are {len(left):,} rankings and {len(right):,} others, but each needs one "
                "partner. To compare all with all, use pairwise_distances."
            )
        return right
    row_of = {label: row for row, label in enumerate(right.labels)}
    way_out = " Keep the rows that both have, with Profile.take; or, to pair by order, pass lists."
    if row_of.keys() != set(left.labels):
        raise mismatch(left.labels, "rankings", right.labels, "others", "labels", way_out)
    for labels in (left.labels, right.labels):
        if len(labels) > len(row_of):
            ordered = sorted(labels, key=row_of.__getitem__)
            repeated = dict.fromkeys(a for a, b in pairwise(ordered) if a == b)
            raise RankingError(
                f"The rows cannot be paired by label, since {listed(repeated)} names several. "
                "To pair them by order, pass lists."
            )
    return right.take([row_of[label] for label in left.labels])
