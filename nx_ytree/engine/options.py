"""Checks on the options that many functions share."""

from numbers import Real

from nx_ytree._messages import bad_option, check_choice, shown
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.types import Bound, On, Progress


def check_on(on: On) -> None:
    check_choice("on", on, ("items", "positions"))


def check_bound(bound: Bound | None) -> None:
    check_choice("bound", bound, (None, "lower", "upper"))


def checked_effort(effort: float) -> float:
    if isinstance(effort, bool) or not isinstance(effort, Real) or not effort >= 0:
        raise bad_option("effort", "a number, 0 or more", effort)
    return float(effort)


def check_progress(progress: Progress | None) -> None:
    if progress is not None and not callable(progress):
        raise WrongTypeError(
            f"progress must be a function of (done, total), not {shown(progress)}."
        )
