"""`nx-ytree check`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Hashable
from copy import copy
from typing import TypeVar

import networkx as nx

from nx_ytree.cli import options
from nx_ytree.cli.commands import check_description as description
from nx_ytree.cli.inputs import loading, rankings_file, store, tree_file
from nx_ytree.cli.output.console import counted, report
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.cli.wording import worded
from nx_ytree.exceptions import IncompleteRankingError, UnknownNodeError, YTreeError
from nx_ytree.model.profile import Profile

_Result = TypeVar("_Result")


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "check",
        _run,
        "describe a tree and rankings, and say what is wrong with them",
        operands="TREE [RANKINGS]",
        details="""It says how the rankings were read, and shows the first, so that you can see
        whether the file was understood. The exit code is 1 if there is a problem.""",
        examples=("nx-ytree check tree.csv", "nx-ytree check tree.csv ballots.csv --json"),
    )
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser, optional=True)
    options.add_metric_options(parser)
    loading.add_options(parser)


class _Checker:
    """Reads on past a problem where it can, so that one run finds several."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.errors: list[YTreeError] = []
        self.how: str | None = None  # How a file of rankings was understood.

    def attempt(self, action: Callable[[], _Result]) -> _Result | None:
        try:
            return action()
        except YTreeError as error:
            self.errors.append(error)
            return None

    def read(self) -> tuple[nx.Graph[Hashable] | None, Profile[Hashable] | None]:
        args = self._args
        if args.store is None:
            G = self.attempt(lambda: tree_file.read(args, args.tree))
            nodes = G if args.on == "items" else None
            return G, None if args.rankings is None else self._read_rankings(args, nodes)
        with store.opened(args, args.store) as opened:
            G = self.attempt(lambda: store.load_tree(args, opened))
            if args.rankings is None:
                return G, None
            return G, self.attempt(lambda: opened.load_rankings(args.rankings))

    def _read_rankings(
        self, args: argparse.Namespace, G: nx.Graph[Hashable] | None
    ) -> Profile[Hashable] | None:
        rule = "keep" if options.takes_partial(args) else "error"
        found = self.attempt(lambda: rankings_file.reading(args, args.rankings, G, incomplete=rule))
        if found is not None:
            self.how = found.how
            return found.profile
        if isinstance(self.errors[-1], UnknownNodeError) and G is not None:
            return self._read_rankings(args, None)
        if isinstance(self.errors[-1], IncompleteRankingError):
            lenient = copy(args)
            lenient.incomplete = "keep"
            return self._read_rankings(lenient, G)
        return None


def _run(args: argparse.Namespace) -> int:
    loading.check_options(args)
    checker = _Checker(args)
    G, profile = checker.read()
    tree_facts = rankings_facts = None
    lines: list[str] = []
    if G is not None and (tree := checker.attempt(lambda: loading.measured(args, G))):
        tree_facts = description.of_tree(tree)
        lines += description.tree_lines(args.tree, tree_facts)
    if profile is not None:
        unranked = None
        is_matched = not any(isinstance(error, UnknownNodeError) for error in checker.errors)
        if G is not None and tree_facts is not None and is_matched:
            items = profile.items
            if fitted := checker.attempt(lambda: loading.measured(args, G, items)):
                ranked = set(items if args.on == "items" else range(len(items)))
                unranked = [node for node in fitted if node not in ranked]
        rankings_facts = description.of_rankings(profile, unranked, checker.how)
        lines += description.rankings_lines(args.rankings, rankings_facts)
    problems = [worded(error) for error in checker.errors]
    lines.append(f"{counted(len(problems), 'problem')}:" if problems else "No problems found.")
    lines += [f"- {problem}" for problem in problems]
    result = {
        "ok": not problems,
        "problems": problems,
        "tree": tree_facts,
        "rankings": rankings_facts,
    }
    report(args, result, lines)
    return 1 if problems else 0
