"""Flags that stand for the arguments of a library function.

Words the library's errors and warnings for a shell: its arguments become flags.
"""

import argparse
import shlex
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from nx_ytree._remedies import Advice, Argument, Message, Part, message_of
from nx_ytree.exceptions import OptionError, YTreeError


def flag_for(name: str) -> str:
    """The usual flag for an argument of the library, or for an attribute of the parsed `args`."""
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the options that the user gave, so that the library's defaults hold for the rest."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def refuse(args: argparse.Namespace, *names: str, reason: str) -> None:
    """Refuse an option that would have no effect, as its user expects one."""
    for name in given(args, *names):
        raise OptionError(f"{flag_for(name)} {reason}.")


def from_one(text: str) -> int:
    """An argument type: 1, 2, 3 and so on."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


class Flag:
    """A flag, with the `settings` of `add_argument`. It must default to None.

    `as_typed` undoes its `type`, for advice that suggests a value.
    """

    def __init__(self, name: str, *, as_typed: Callable[[Any], str] = str, **settings: Any) -> None:
        self.name, self.as_typed, self.settings = name, as_typed, settings
        self.dest = name.lstrip("-").replace("-", "_")


class FlagGroup:
    """A section of the help, whose flags are keyed by the arguments that they stand for."""

    def __init__(self, title: str, flags: Mapping[str, Flag]) -> None:
        self._title, self.by_argument = title, flags
        self.dests = tuple(flag.dest for flag in flags.values())

    def add_to(self, parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
        group = parser.add_argument_group(self._title)
        for flag in self.by_argument.values():
            group.add_argument(flag.name, **flag.settings)
        return group

    def arguments(self, args: argparse.Namespace) -> dict[str, Any]:
        """The function's arguments, for the flags that the user gave."""
        values = given(args, *self.dests)
        flags = self.by_argument.items()
        return {argument: values[flag.dest] for argument, flag in flags if flag.dest in values}


def text_file_flags(prefix: str) -> dict[str, Flag]:
    """The flags that the tree's file and the rankings' file each have."""
    return {
        "encoding": Flag(f"{prefix}encoding", metavar="NAME", help="such as cp1250"),
        "delimiter": Flag(
            f"{prefix}delimiter",
            type=lambda text: "\t" if text in ("tab", r"\t") else text,
            as_typed=lambda delimiter: "tab" if delimiter == "\t" else delimiter,
            metavar="C",
            help="one character, or 'tab'",
        ),
        "decimal": Flag(f"{prefix}decimal", choices=(".", ","), metavar="C", help="'.' or ','"),
        "header": Flag(
            f"{prefix}header", action=argparse.BooleanOptionalAction, help="whether a table has one"
        ),
    }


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
