"""Chooses between plain and compiled code, by the size of the work alone, and logs the choice."""

import logging

logger = logging.getLogger("nx_ytree")

# In nanoseconds. Loading Numba takes about a second, and compiling ten times as long, but a
# program may repeat a call thousands of times.
MOST_PLAIN_WORK = 10**8


def is_worth_compiling(job: str, plain_work: int, longest: int = 0) -> bool:
    """Whether to compile a job that would take so many nanoseconds without.

    If the `longest` length fills many machine words, compiling takes far longer: minutes, for
    hundreds.
    """
    words = longest.bit_length() // 64 + 1
    is_compiled = plain_work > MOST_PLAIN_WORK * max(words // 2, 1) ** 2
    log_route(job, "compiled" if is_compiled else "plain")
    return is_compiled


def log_route(job: str, route: str) -> None:
    logger.debug("%s: %s route", job, route)
