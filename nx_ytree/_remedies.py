"""Error messages whose suggested remedies are structured data.

A `Message` reads as Python advice, such as ``layout="ranks"``. The command line formats the same
parts as flags, such as ``--layout ranks``.
"""

from __future__ import annotations

from typing import NamedTuple


class Option(NamedTuple):
    """A keyword argument that the user should pass: ``layout="ranks"``, or just ``layout=``."""

    name: str
    value: object = ...

    def __str__(self) -> str:
        if self.value is ...:
            return f"{self.name}="
        is_word = isinstance(self.value, str) and not {'"', "\\"} & set(repr(self.value))
        return f'{self.name}="{self.value}"' if is_word else f"{self.name}={self.value!r}"


class Argument(NamedTuple):
    """The name of an argument that a sentence is about: ``workers`` in "workers must be ..."."""

    name: str

    def __str__(self) -> str:
        return self.name


class Advice(NamedTuple):
    """A hint other than an option, worded once for Python and once for the shell.

    Either wording may be empty.
    """

    in_python: str
    in_shell: str = ""

    def __str__(self) -> str:
        return self.in_python


Part = str | Option | Argument | Advice


class Message(str):
    """A string for Python callers that also keeps the parts that it was built from.

    To extend a message, nest it in another `Message`. An f-string would lose the parts.

    >>> message = Message("Line 2 has a tie. ", Message("Pass ", Option("incomplete", "keep")))
    >>> message
    'Line 2 has a tie. Pass incomplete="keep"'
    >>> message.parts[-1]
    Option(name='incomplete', value='keep')
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Message:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(
            inner for part in parts for inner in (part.parts if isinstance(part, cls) else [part])
        )
        return message

    def __reduce__(self) -> tuple[type[Message], tuple[Part, ...]]:
        return Message, self.parts


def message_of(error: BaseException) -> Message:
    """The message of an error or a warning, with its parts if it has any."""
    first = error.args[0] if len(error.args) == 1 else None
    return first if isinstance(first, Message) else Message(str(error))


def options_of(error: BaseException) -> list[Option]:
    """The options that an error or a warning suggests."""
    return [part for part in message_of(error).parts if isinstance(part, Option)]
