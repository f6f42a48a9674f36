"""Translates between command-line flags and the library's keyword arguments.

In one direction, a `FlagGroup` turns parsed flags into keyword arguments. In the other,
`shell_message` rewrites the keyword arguments that an error or a warning mentions as flags.
"""

import argparse
import shlex
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from nx_ytree._remedies import Advice, Argument, Message, Part, message_of
from nx_ytree.exceptions import OptionError, YTreeError


class Flag:
    """A flag, with the keyword arguments for `add_argument`. Its default must be None.

    `as_typed` is the inverse of the flag's `type`. It turns a value back into the text that a user
    would type, for hints that suggest a value.
    """

    def __init__(self, name: str, *, as_typed: Callable[[Any], str] = str, **settings: Any) -> None:
        self.name, self.as_typed, self.settings = name, as_typed, settings
        self.dest = name.lstrip("-").replace("-", "_")


class FlagGroup:
    """A section of the help, which maps a library function's keyword arguments to flags."""

    def __init__(self, title: str, flags: Mapping[str, Flag]) -> None:
        self._title, self.by_argument = title, flags
        self.dests = tuple(flag.dest for flag in flags.values())

    def add_to(self, parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
        group = parser.add_argument_group(self._title)
        for flag in self.by_argument.values():
            group.add_argument(flag.name, **flag.settings)
        return group

    def arguments(self, args: argparse.Namespace) -> dict[str, Any]:
        """Return the function's keyword arguments for the flags that the user set."""
        values = given_options(args, *self.dests)
        flags = self.by_argument.items()
        return {argument: values[flag.dest] for argument, flag in flags if flag.dest in values}


def flag_for(name: str) -> str:
    """Return the default flag for a keyword argument: ``-k`` for k, ``--a-b`` for a_b."""
    return f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")


def given_options(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return the options among `names` that the user set, so the rest keep their defaults."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def reject_options(args: argparse.Namespace, *names: str, reason: str) -> None:
    """Raise an OptionError if the user set one of these options, which would have no effect.

    `reason` completes a sentence whose subject is the flag.
    """
    for name in given_options(args, *names):
        raise OptionError(f"{flag_for(name)} {reason}.")


def positive_int(text: str) -> int:
    """Parse a positive integer. This is a `type` for argparse."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def text_file_flags(prefix: str) -> dict[str, Flag]:
    """Return the flags for reading a text file. Tree files and ranking files each have a set."""
    return {
        "encoding": Flag(
            f"{prefix}encoding", metavar="NAME", help="the text encoding, such as cp1250"
        ),
        "delimiter": Flag(
            f"{prefix}delimiter",
            type=lambda text: "\t" if text in ("tab", r"\t") else text,
            as_typed=lambda delimiter: "tab" if delimiter == "\t" else delimiter,
            metavar="C",
            help="the column delimiter: one character, or 'tab'",
        ),
        "decimal": Flag(
            f"{prefix}decimal", choices=(".", ","), metavar="C", help="the decimal mark: '.' or ','"
        ),
        "header": Flag(
            f"{prefix}header",
            action=argparse.BooleanOptionalAction,
            help="whether the table has a header row",
        ),
    }


def shell_message(error: BaseException, flags: Mapping[str, Flag] | None = None) -> str:
    """Return the message with keyword arguments as flags, such as ``--incomplete drop``.

    `flags` maps keyword arguments to flags where those differ from what `flag_for` returns.
    """
    return "".join(_format_part(part, flags or {}) for part in message_of(error).parts)


@contextmanager
def messages_with_flags(flags: FlagGroup) -> Iterator[None]:
    """Rewrite the errors and warnings of the enclosed block so that they name these flags.

    The tree reader and the rankings reader share arguments such as ``encoding=``, so only the
    caller knows whether ``--encoding`` or ``--tree-encoding`` is meant.
    """

    def rewrite(error: BaseException) -> None:
        parts = message_of(error).parts
        advice = (Advice(str(part), _format_part(part, flags.by_argument)) for part in parts)
        error.args = (Message(*advice),)

    def show(message: Warning | str, *details: object) -> None:
        if isinstance(message, Warning):
            rewrite(message)
        previous_show(message, *details)  # type: ignore[arg-type]

    previous_show = warnings.showwarning
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show  # type: ignore[assignment]
            yield
    except YTreeError as error:
        rewrite(error)
        raise


def _format_part(part: Part, flags: Mapping[str, Flag]) -> str:
    """Return one part of a `Message` as it is written on the command line."""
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
    return " ".join(_format_flag(flag, value) for value in values)


def _format_flag(flag: Flag, value: object) -> str:
    text = flag.as_typed(value)
    # After a space, argparse would take a value such as -x for a flag.
    return f"{flag.name}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"
