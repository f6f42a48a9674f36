"""Validate the options that many public functions share."""

from numbers import Real

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import OptionError, WrongTypeError


def bad_option(name: str, wanted: str, value: object) -> OptionError:
    """The error for an option with a bad value. `wanted` describes the values that are valid."""
    return OptionError(Message(Argument(name), f" must be {wanted}, not {shown(value)}."))


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Raise `OptionError` unless the option's value is one of `choices`."""
    if value not in choices:
        raise bad_option(name, f"one of {listed(choices)}", value)


def whole_number(name: str, value: object, minimum: int) -> int:
    """Return an option as an int. Raise `OptionError` if it is not one, or is below `minimum`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < minimum:
        raise bad_option(name, f"a whole number of {minimum} or more", value)
    return int(value.__index__())


def check_on(on: object) -> None:
    check_choice("on", on, ("items", "positions"))


def check_bound(bound: object) -> None:
    check_choice("bound", bound, (None, "lower", "upper"))


def checked_effort(effort: float) -> float:
    if isinstance(effort, bool) or not isinstance(effort, Real) or not effort >= 0:
        raise bad_option("effort", "a number, 0 or more", effort)
    return float(effort)


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise WrongTypeError(
            f"progress must be a function of (done, total), not {shown(progress)}."
        )
