"""Ask the user how to read a file, and offer only the options that are known to work.

A reader raises a `Doubt` with the answers that it can think of. `read_or_ask` reads the file again
with each of them, and adds those that lead to a tree to the error.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import attrs

from nx_ytree._remedies import Message, Option, Part, message_of
from nx_ytree.exceptions import YTreeError
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import TreeOptions

_MAX_ANSWERS = 8  # Trying an answer takes as long as reading the file.


class Answer(NamedTuple):
    """One way to settle a doubt.

    The first of the `options` is the answer itself. The others declare what had been decided
    before the doubt arose, and are offered only if the first alone would decide that differently.
    """

    options: Mapping[str, Any]
    effect: str = ""  # What choosing it means, as in "to split it".


@attrs.define(eq=False)
class Doubt(Exception):
    """An error that one of the `answers` may remove."""

    error: YTreeError
    answers: Sequence[Answer] = ()
    ending: Part = ""  # The text that follows the answers in the message.
    is_fault: bool = False  # Whether it is worth reporting even if no answer helps.


def read_or_ask(read: Callable[[TreeOptions], Listing], options: TreeOptions) -> Listing:
    """Return ``read(options)``, or raise the error of its doubt with advice that has been tried."""
    try:
        return read(options)
    except Doubt as raised:
        doubt = raised.with_traceback(None)  # This frees what had been read.
    trials, error = _Trials(read, str(doubt.error)), doubt.error
    tried = (trials.advice(options, answer) for answer in doubt.answers[:_MAX_ANSWERS])
    advice = dict.fromkeys(filter(None, tried))
    if not advice and trials.faults and not doubt.is_fault:
        raise trials.faults[0]  # No answer helps, as the file has another fault.
    parts = [part for at, one in enumerate(advice) for part in (", or " if at else " Pass ", one)]
    error.args = (Message(message_of(error), *parts, "." if parts else "", doubt.ending),)
    raise error


@attrs.define
class _Trials:
    """Reads a file with other options, to find those that settle `question`."""

    read: Callable[[TreeOptions], Listing]
    question: str
    faults: list[YTreeError] = attrs.Factory(list)  # The errors that have no answer.
    _trees: dict[TreeOptions, set[Hashable]] = attrs.Factory(dict)

    def advice(self, options: TreeOptions, answer: Answer) -> Message | None:
        """Word the fewest of an answer's options that lead where all of them do, if anywhere."""
        goal = self.trees(options, answer.options)
        for count in range(1, len(answer.options) + 1):
            chosen = dict(islice(answer.options.items(), count))
            if goal and goal <= self.trees(options, chosen):
                parts = [part for item in chosen.items() for part in (" and ", Option(*item))]
                return Message(*parts[1:], f" {answer.effect}".rstrip())
        return None

    def trees(self, options: TreeOptions, changes: Mapping[str, Any]) -> set[Hashable]:
        """Return the trees that the changed options give, at once or after further answers."""
        options = attrs.evolve(options, **changes)
        if options not in self._trees:
            found = self._trees[options] = set()  # Set first, so that a circle of answers ends.
            try:
                found.add(self.read(options).digest())
            except Doubt as doubt:
                is_settled = str(doubt.error) != self.question
                for answer in doubt.answers[:_MAX_ANSWERS] if is_settled else ():
                    found |= self.trees(options, answer.options)
            except YTreeError as fault:
                self.faults.append(fault)
        return self._trees[options]
