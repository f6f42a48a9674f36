"""Chooses between plain and compiled code, and logs the choice.

A route is one of several ways to compute the same result. The choice depends only on the size of
the work, never on the clock or on what is already compiled, so a call always takes the same route.
"""

import logging

logger = logging.getLogger("nx_ytree")

# A job is compiled if it would otherwise take longer than this, in nanoseconds. Loading Numba takes
# about a second and compiling takes ten times as long, so a single call may lose time. The limit is
# low because a program may repeat a call thousands of times.
MAX_PLAIN_WORK = 10**8


def is_worth_compiling(job: str, plain_work: int, max_length: int = 0) -> bool:
    """Return whether to compile a job, and log that choice under the name `job`.

    `plain_work` is the estimated time without compiling, in nanoseconds. `max_length` is the
    largest exact length in the job. If that needs many 64-bit limbs, compiling takes far longer
    (minutes, for hundreds of limbs), so the threshold grows with the square of their number.
    """
    limbs = max_length.bit_length() // 64 + 1
    is_compiled = plain_work > MAX_PLAIN_WORK * max(limbs // 2, 1) ** 2
    log_route(job, "compiled" if is_compiled else "plain")
    return is_compiled


def log_route(job: str, route: str) -> None:
    """Log which route a job takes, at the level DEBUG."""
    logger.debug("%s: %s route", job, route)
