"""Words the library's errors and warnings for a shell: its arguments become flags."""

import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from nx_ytree._remedies import Advice, Argument, Message, Part, message_of
from nx_ytree.cli.flags import Flag, FlagGroup, flag_for
from nx_ytree.exceptions import YTreeError


def worded(problem: BaseException, flags: Mapping[str, Flag] | None = None) -> str:
    """The message, with ``incomplete="drop"`` as ``--incomplete drop``, and so on.

    `flags` are those of the function that raised it, where they are not named as usual.
    """
    return "".join(_worded_part(part, flags or {}) for part in message_of(problem).parts)


@contextmanager
def worded_with(flags: FlagGroup) -> Iterator[None]:
    """Word what the block raises or warns of with these flags.

    Both readers take ``encoding=`` and the like, so only their callers know which flag is meant.
    """

    def settle(problem: BaseException) -> None:
        parts = message_of(problem).parts
        advice = (Advice(str(part), _worded_part(part, flags.by_argument)) for part in parts)
        problem.args = (Message(*advice),)

    def show(message: Warning | str, *details: object) -> None:
        if isinstance(message, Warning):
            settle(message)
        show_outside(message, *details)  # type: ignore[arg-type]

    show_outside = warnings.showwarning
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    except YTreeError as error:
        settle(error)
        raise


def _worded_part(part: Part, flags: Mapping[str, Flag]) -> str:
    if isinstance(part, str):
        return part
    if isinstance(part, Advice):
        return part.in_shell
    flag = flags.get(part.name) or Flag(flag_for(part.name))
    if isinstance(part, Argument) or part.value is ... or part.value is True:
        return flag.name
    if part.value is False:
        return "--no-" + flag.name.removeprefix("--")
    values = part.value if isinstance(part.value, list | tuple) else [part.value]
    return " ".join(_with_value(flag, value) for value in values)


def _with_value(flag: Flag, value: object) -> str:
    text = flag.as_typed(value)
    # After a space, argparse would take a value such as -x for a flag.
    return f"{flag.name}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"
