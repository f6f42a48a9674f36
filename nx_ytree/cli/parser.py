"""The argument parser, and how a command joins it."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn, TypeAlias

from nx_ytree import __version__
from nx_ytree.cli.output.console import note

# Each is a module of `commands`, in the order of the help.
_NAMES = (
    *("demo", "check", "tree", "distance", "swaps", "compare", "matrix", "nearest", "consensus"),
    *("cluster", "draw", "db"),
)
COMMANDS = tuple(name for name in _NAMES if find_spec(f"nx_ytree.cli.commands.{name}"))

_DESCRIPTION = """\
Distances between rankings where swapping similar items costs less. The items are the nodes of a
weighted tree, and a swap costs the length of the path between its two nodes."""
_EXAMPLES = (
    "nx-ytree demo",
    "nx-ytree demo --copy .",
    "nx-ytree distance tree.csv ballots.csv 1 2",
    "nx-ytree consensus tree.csv ballots.csv",
    "nx-ytree cluster parties.csv election.toi",
    "nx-ytree matrix --help",
)


class Parser(argparse.ArgumentParser):
    """Reports misuse in one line, and takes options between its positional arguments."""

    _intermixing = False

    def error(self, message: str) -> NoReturn:
        note(f"error: {message}. See {self.prog} --help.")
        self.exit(2)

    def parse_known_args(  # type: ignore[override]
        self, args: Sequence[str], namespace: argparse.Namespace | None = None
    ) -> tuple[Any, list[str]]:
        # argparse cannot intermix around subcommands, and may call back into this method.
        if self.get_default("run") is None or self._intermixing or "--" in args:
            return super().parse_known_args(args, namespace)
        self._intermixing = True
        try:
            return self.parse_intermixed_args(args, namespace), []
        finally:
            self._intermixing = False


Subparsers: TypeAlias = "argparse._SubParsersAction[Parser]"


def build_parser(command: str | None = None) -> Parser:
    """The whole parser; or, to start faster, only as much as `command` needs."""
    parser = Parser(prog="nx-ytree", **_help(_DESCRIPTION, _EXAMPLES))
    parser.add_argument("--version", action="version", version=f"nx-ytree {__version__}")
    subparsers = _subcommands(parser)
    for name in [command] if command in COMMANDS else COMMANDS:
        import_module(f"nx_ytree.cli.commands.{name}").register(subparsers)
    return parser


def add_command(
    subparsers: Subparsers,
    name: str,
    run: Callable[[argparse.Namespace], int | None],
    summary: str,
    *,
    operands: str,
    details: str = "",
    examples: Iterable[str],
) -> Parser:
    """Add a command, with `--json`. `run` may return an exit code.

    `operands` is the usage line without the options. The tests run a command's `examples` in
    order, in a folder that holds the samples' files.
    """
    parser = subparsers.add_parser(
        name,
        help=summary,
        usage=" ".join(filter(None, ["%(prog)s", operands, "[options]"])),
        **_help(f"{summary[0].upper()}{summary[1:]}. {details}", examples),
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.set_defaults(run=run)
    return parser


def add_family(
    subparsers: Subparsers, name: str, summary: str, *, examples: Iterable[str]
) -> Subparsers:
    """Add a command that has commands of its own, such as `nx-ytree draw tree`."""
    description = f"{summary[0].upper()}{summary[1:]}."
    return _subcommands(subparsers.add_parser(name, help=summary, **_help(description, examples)))


def _subcommands(parser: Parser) -> Subparsers:
    return parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, prog=parser.prog
    )


def _help(description: str, examples: Iterable[str]) -> dict[str, Any]:
    paragraphs = [textwrap.fill(" ".join(text.split()), 79) for text in description.split("\n\n")]
    heading = "examples (`nx-ytree demo --copy .` writes their files):"
    return {
        "description": "\n\n".join([*paragraphs, "\n  ".join([heading, *examples])]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # Or each new option could break a script.
    }
