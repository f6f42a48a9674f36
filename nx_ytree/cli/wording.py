"""Words the library's errors and warnings for a shell: its arguments become flags."""

import re
import shlex
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from nx_ytree._remedies import Advice, Argument, Message, Option, Part, message_of
from nx_ytree.cli.flags import Flag, FlagGroup, flag_for
from nx_ytree.exceptions import YTreeError


def worded(problem: BaseException, flags: Mapping[str, Flag] | None = None) -> str:
    """The message, with ``incomplete="drop"`` as ``--incomplete drop``, and so on.

    `flags` are those of the function that raised it, where they are not named as usual.
    """
    return "".join(_worded_part(part, flags or {}) for part in _parts(problem))


@contextmanager
def worded_with(flags: FlagGroup) -> Iterator[None]:
    """Word what the block raises or warns of with these flags.

    Both readers take ``encoding=`` and the like, so only their callers know which flag is meant.
    """

    def settle(problem: BaseException) -> None:
        parts = _parts(problem)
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


# The rest is for messages that do not yet carry their remedy as data.
_NAMES = (
    "bound|database|decimal|default_length|delimiter|effort|encoding|format|header|ignore|"
    "incomplete|index|layout|method|on|replace|timeout|voter|weight|workers|k|auth"
)
_ADVICE = {
    "Use distance_bounds for the bounds, or swap_sequence for swaps at the upper one.": (
        "Pass --bound lower or --bound upper."
    ),
    ", or distance_bounds.": ".",
    "TreeMetric, distance_bounds and swap_sequence take any tree.": "--method auto takes any tree.",
    "out=numpy.lib.format.open_memmap(...)": "-o FILE.npy",
    "nearest or similarity_graph, which never hold it": "nx-ytree nearest, which never holds it",
    ", or use nx.minimum_spanning_tree(G)": "",
    "convert them with from_ranks or from_scores": "list the items in their order instead",
    "Convert them with from_scores": "Turn them into ranks",
    " (which from_scores converts)": " (which must become ranks first)",
}
_LABEL = r"""(?<!\w)(?:'(?:\\.|[^'\\]){0,118}'|"(?:\\.|[^"\\]){0,118}"|['"].{116}\.\.\.)"""
_ARGUMENT = rf"""(?<![\w/-])(?P<name>{_NAMES})=(?P<value>"[^"]*"|'[^']*'|\w+|\.\.\.)?"""
_SUBJECT = rf"^(?P<subject>{_NAMES})(?= must )"


def _parts(problem: BaseException) -> tuple[Part, ...]:
    parts = message_of(problem).parts
    if all(isinstance(part, str) for part in parts):
        return tuple(_parts_of_plain_text("".join(map(str, parts))))
    return parts


def _parts_of_plain_text(text: str) -> Iterator[Part]:
    end = 0
    for match in re.finditer(
        "|".join([_LABEL, *map(re.escape, _ADVICE), _ARGUMENT, _SUBJECT]), text
    ):
        yield text[end : match.start()]
        end = match.end()
        if name := match["name"] or match["subject"]:
            value = match["value"] or "..."
            known = {"...": ..., "True": True, "False": False}
            yield Option(name, known.get(value, value.strip("'\"").replace("\\t", "\t")))
        else:
            yield _ADVICE.get(match[0], match[0])
    yield text[end:]
