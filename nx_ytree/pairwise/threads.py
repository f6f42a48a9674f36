"""Runs jobs in this thread, in a pool of threads or on a caller's executor."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

from nx_ytree._options import whole_number

JOB_WORK = 2**26  # In nanoseconds: hundredths of a second, so that Ctrl-C is prompt.

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")


def thread_count(workers: int | None) -> int:
    if workers is not None:
        return whole_number("workers", workers, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_threads(
    work: Callable[[_Job], _Result],
    jobs: Iterable[_Job],
    threads: int,
    finish: Callable[[_Job, _Result], None],
) -> None:
    """The pool lives for this call only, so concurrent calls and forks share nothing."""
    if threads == 1:
        for job in jobs:
            finish(job, work(job))
        return
    with ThreadPoolExecutor(threads, "nx_ytree") as pool:
        run_bounded(lambda job: pool.submit(work, job), jobs, 2 * threads, finish)


def run_bounded(
    submit: Callable[[_Job], Future[_Result]],
    jobs: Iterable[_Job],
    in_flight: int,
    finish: Callable[[_Job, _Result], None],
) -> None:
    """Keep at most `in_flight` jobs submitted. After any error, cancel those not yet started."""
    remaining = iter(jobs)
    pending: dict[Future[_Result], _Job] = {}
    try:
        while True:
            for job in islice(remaining, in_flight - len(pending)):
                pending[submit(job)] = job
            if not pending:
                return
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                finish(pending.pop(future), future.result())
    finally:
        for future in pending:
            future.cancel()
