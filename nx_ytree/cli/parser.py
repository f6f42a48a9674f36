"""Builds the argument parser, and provides the functions with which commands register."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any, NoReturn, TypeAlias

from nx_ytree import __version__
from nx_ytree.cli.output.console import note

# The modules of `commands`, in the order in which the help lists them.
COMMANDS = (
    "demo",
    "check",
    "tree",
    "distance",
    "swaps",
    "explain",
    "compare",
    "fuse",
    "matrix",
    "nearest",
    "consensus",
    "cluster",
    "groups",
    "draw",
    "db",
)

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
    """A parser that reports usage errors in one line, and allows options between operands."""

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
    """Return the parser. If `command` is a known command, load only that one, to start faster."""
    parser = Parser(prog="nx-ytree", **_parser_settings(_DESCRIPTION, _EXAMPLES))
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
    """Add a command with a `--json` option, and return its parser.

    `run` is called with the parsed arguments, and may return an exit code. `summary` appears in the
    list of commands, and `details` follows it in the command's own help. `operands` is the usage
    line without the options. The tests run the `examples` in order, in a folder that contains the
    sample files.
    """
    parser = subparsers.add_parser(
        name,
        help=summary,
        usage=" ".join(filter(None, ["%(prog)s", operands, "[options]"])),
        **_parser_settings(f"{summary[0].upper()}{summary[1:]}. {details}", examples),
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.set_defaults(run=run)
    return parser


def add_command_group(
    subparsers: Subparsers, name: str, summary: str, *, examples: Iterable[str]
) -> Subparsers:
    """Add a command that has subcommands, such as `nx-ytree draw`, and return its subparsers."""
    description = f"{summary[0].upper()}{summary[1:]}."
    return _subcommands(
        subparsers.add_parser(name, help=summary, **_parser_settings(description, examples))
    )


def _subcommands(parser: Parser) -> Subparsers:
    return parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, prog=parser.prog
    )


def _parser_settings(description: str, examples: Iterable[str]) -> dict[str, Any]:
    """Return the keyword arguments that give a parser its description and examples."""
    paragraphs = [textwrap.fill(" ".join(text.split()), 79) for text in description.split("\n\n")]
    heading = "examples (`nx-ytree demo --copy .` writes the sample files that they use):"
    return {
        "description": "\n\n".join([*paragraphs, "\n  ".join([heading, *examples])]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,  # A new option could make a script's abbreviation ambiguous.
    }
