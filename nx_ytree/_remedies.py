"""Messages that keep their advice as data, so that the command line can word it its own way."""

from __future__ import annotations

from typing import NamedTuple


class Option(NamedTuple):
    """An argument to pass: ``layout="ranks"``; or, with no value, ``layout=``."""

    name: str
    value: object = ...

    def __str__(self) -> str:
        if self.value is ...:
            return f"{self.name}="
        is_word = isinstance(self.value, str) and not {'"', "\\"} & set(repr(self.value))
        return f'{self.name}="{self.value}"' if is_word else f"{self.name}={self.value!r}"


class Argument(NamedTuple):
    """An argument as the subject of a sentence: ``workers`` in "workers must be"."""

    name: str

    def __str__(self) -> str:
        return self.name


class Advice(NamedTuple):
    """A way out that is no option, such as another function. Either wording may be empty."""

    in_python: str
    in_shell: str = ""

    def __str__(self) -> str:
        return self.in_python


Part = str | Option | Argument | Advice


class Message(str):
    """The text for Python callers, which keeps the parts that it was joined from.

    To add to a message, nest it in another. An f-string would keep only its text.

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
