"""Runs jobs in the calling thread, in a pool of threads, or on the user's executor."""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TypeVar

from nx_ytree._options import whole_number

# The target size of a job, in nanoseconds. It is under a tenth of a second, so that Ctrl-C takes
# effect promptly.
JOB_WORK = 2**26
_JOBS_PER_THREAD = 2  # One running and one queued, so that a thread need not wait for the caller.

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
_worker = threading.local()


def thread_count(workers: int | None) -> int:
    """Return the validated `workers`, or by default the number of CPUs available."""
    if workers is not None:
        return whole_number("workers", workers, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_threads(
    work: Callable[[_Job], _Result],
    jobs: Iterable[_Job],
    threads: int,
    finish: Callable[[_Job, _Result], None],
) -> None:
    """Call `work(job)` for each job in a thread, and `finish(job, result)` in the calling thread.

    Jobs may finish in any order. The pool exists only during this call, so concurrent calls and
    forked processes share nothing.
    """
    if threads == 1:
        for job in jobs:
            finish(job, work(job))
        return
    cancelled = threading.Event()
    with ThreadPoolExecutor(
        threads, "nx_ytree", setattr, (_worker, "cancelled", cancelled)
    ) as pool:
        try:
            in_flight = _JOBS_PER_THREAD * threads
            run_bounded(lambda job: pool.submit(work, job), jobs, in_flight, finish)
        finally:
            cancelled.set()


def stop_if_cancelled() -> None:
    """End a job of `run_in_threads` whose caller has stopped, as after Ctrl-C.

    The caller waits for running jobs, so one that may outlast `JOB_WORK` must call this often.
    """
    if (cancelled := getattr(_worker, "cancelled", None)) is not None and cancelled.is_set():
        raise CancelledError


def run_interruptibly(
    call: Callable[[], _Result], cancel: Callable[[], None] = lambda: None
) -> _Result:
    """Return `call()`, which may stay in compiled code for long, where Ctrl-C is not noticed.

    It runs in a thread of its own. If this thread is interrupted, `cancel` tells it to end.
    """
    future: Future[_Result] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="nx_ytree", daemon=True).start()
    try:
        while not wait([future], JOB_WORK / 1e9).done:
            stop_if_cancelled()
    except BaseException:
        cancel()
        raise
    return future.result()


def run_bounded(
    submit: Callable[[_Job], Future[_Result]],
    jobs: Iterable[_Job],
    in_flight: int,
    finish: Callable[[_Job, _Result], None],
) -> None:
    """Submit every job, at most `in_flight` at a time, and call `finish(job, result)` for each.

    After any error, the jobs that have not started are cancelled.
    """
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
