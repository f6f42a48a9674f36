"""Rewords the library's messages, which name Python arguments, to name flags."""

import re
from collections.abc import Iterable, Mapping


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


_PLAIN = (
    *("bound", "database", "decimal", "default_length", "delimiter", "effort", "encoding"),
    *("format", "header", "ignore", "incomplete", "layout", "method", "on", "replace"),
    *("timeout", "voter", "weight", "workers"),
)
FLAGS = {name: flag_for(name) for name in _PLAIN} | {"k": "-k", "auth": "--user"}
TREE_FLAGS = FLAGS | {
    name: f"--tree-{name}"
    for name in ("decimal", "delimiter", "encoding", "format", "header", "index")
}

# Advice that only Python callers can follow, and what to say in its place.
ADVICE = {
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

# A label is always shown as its repr, which may have been cut short.
_LABEL = r"""(?<!\w)(?:'(?:\\.|[^'\\]){0,118}'|"(?:\\.|[^"\\]){0,118}"|['"].{116}\.\.\.)"""
_ARGUMENT = r"""(?<![\w/-])(?P<name>[a-z_]+)=(?P<value>"[^"]*"|'[^']*'|\w+|\.\.\.)?"""
_SUBJECT = r"^(?P<subject>[a-z_]+)(?= must )"


def with_flags(message: str, typed: Iterable[str], flags: Mapping[str, str] = FLAGS) -> str:
    """`message` with ``incomplete="drop"`` as ``--incomplete drop``, and so on.

    Labels stay as they are, and so does what the user `typed`, such as the name of a file.
    """

    def reword(match: re.Match[str]) -> str:
        if match[0] in ADVICE:
            return ADVICE[match[0]]
        flag = flags.get(match["name"] or match["subject"])
        return match[0] if flag is None else _as_flag(flag, match["value"])

    kept = [re.escape(word) for word in typed if "=" in word.strip("=")]
    patterns = [*kept, _LABEL, *map(re.escape, ADVICE), _ARGUMENT, _SUBJECT]
    return re.sub("|".join(patterns), reword, message)


def _as_flag(flag: str, value: str | None) -> str:
    if value in (None, "True", "..."):
        return flag
    if value == "False":
        return "--no-" + flag.removeprefix("--")
    word = re.fullmatch(r"""["']([\w-]+)["']""", str(value))
    return f"{flag} {word[1] if word else value}"
