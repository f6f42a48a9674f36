"""Single rankings on the command line: typed out, or picked by number or by voter."""

from __future__ import annotations

import argparse
import csv
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli.inputs import tree_file
from nx_ytree.cli.inputs.loading import load, measured
from nx_ytree.cli.output.console import counted
from nx_ytree.exceptions import OptionError, RankingError, UnknownNodeError
from nx_ytree.model.orderings import distinct, mismatch
from nx_ytree.model.tree import TreeMetric
from nx_ytree.readwrite.rankings.request import Nodes
from nx_ytree.readwrite.text.labels import tidy, to_label

Items = tuple[Hashable, ...]

_NUMBER = re.compile(r"[0-9]{1,18}")


class Rankings(Protocol):
    """A `Profile`, or one that is still in its store."""

    @property
    def items(self) -> Items: ...
    @property
    def labels(self) -> Sequence[Hashable] | None: ...
    @property
    def counts(self) -> Sequence[int]: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Items]: ...
    def __getitem__(self, row: int, /) -> Items: ...


class Picked(NamedTuple):
    ranking: Items
    row: int | None  # From 0; None if it was typed out.


def add_pair_operands(parser: argparse.ArgumentParser) -> None:
    """The operands of `load_pair`."""
    tree_file.add_operand(parser)
    parser.add_argument(
        "pair",
        nargs="*",
        metavar="[RANKINGS] A B",
        help="A and B are each a list of items with commas between, best first; or, in RANKINGS, "
        "a ranking's number from 1 or its voter's name. Omit both if RANKINGS holds just two",
    )


def load_pair(args: argparse.Namespace) -> tuple[TreeMetric[Hashable], Items, Items]:
    """The tree and the two rankings of ``TREE [RANKINGS] A B``, or of ``TREE RANKINGS``."""
    operands: list[str] = args.pair
    if len(operands) == 2 and all("," in text for text in operands):
        G, _ = load(args)
        nodes = G if args.on == "items" else None
        a, b = typed(operands[0], nodes, "A"), typed(operands[1], nodes, "B")
    elif len(operands) == 3:
        G, [profile] = load(args, operands[0])
        a, b = pick(operands[1], profile, "A").ranking, pick(operands[2], profile, "B").ranking
    elif len(operands) == 1:
        G, [profile] = load(args, operands[0])
        if len(profile) != 2:
            raise OptionError(
                f"{operands[0]} holds {counted(len(profile), 'ranking')}. "
                "Say which two to compare, by adding their numbers, such as 1 2."
            )
        a, b = profile.rankings
    else:
        raise OptionError(
            "After the tree, name a file and two of its rankings, as in ballots.csv 1 2; "
            "or type out two rankings, as in tea,milk,cola milk,cola,tea."
        )
    if set(a) != set(b):
        raise mismatch(a, "A", b, "B")
    return measured(args, G, a), a, b


def typed(
    text: str, known: Iterable[Hashable] | None, name: str, among: str = "a node of the tree"
) -> Items:
    """A ranking written as one line of CSV. Its items must be `known`, if any are."""
    try:
        names = list(map(tidy, next(csv.reader([text], skipinitialspace=True, strict=True))))
    except csv.Error as error:
        raise RankingError(
            f"{name} cannot be read ({error}). Put commas between the items, "
            "and double quotes around one that holds a comma."
        ) from None
    if "" in names:
        raise RankingError(f"{name} has no item at place {names.index('') + 1}.")
    items: Items = tuple(map(to_label, names))
    if known is not None:
        nodes = Nodes(known)
        for item in names:
            if item not in nodes:
                hint = did_you_mean(item, nodes.nodes) or f" There are {listed(nodes.nodes)}."
                raise UnknownNodeError(f"In {name}, {shown(to_label(item))} is not {among}.{hint}")
        items = tuple(nodes[item] for item in names)
    distinct(items, name)
    return items


def row_names(profile: Rankings) -> list[Hashable]:
    """Each ranking's voter, or else its number from 1."""
    labels = profile.labels or [None] * len(profile)
    return [row if label is None else label for row, label in enumerate(labels, start=1)]


def pick(text: str, rankings: Rankings, name: str) -> Picked:
    """The ranking that `text` stands for. ``row:`` or ``voter:`` before it settles any doubt."""
    if not len(rankings):
        raise RankingError("There are no rankings to pick from.")
    kind, _, rest = text.partition(":")
    if kind not in ("row", "voter"):
        kind, rest = "", text
    rest = tidy(rest)
    labels = () if kind == "row" else rankings.labels or ()
    named = [row for row, label in enumerate(labels) if tidy(str(label)) == rest]
    if len(named) > 1:
        raise OptionError(
            f"Rankings {listed([row + 1 for row in named])} all have the voter {shown(rest)}. "
            f"Pick one by its number, as in row:{named[0] + 1}."
        )
    is_number = kind != "voter" and _NUMBER.fullmatch(rest)
    if is_number and 1 <= int(rest) <= len(rankings):
        row = int(rest) - 1
        if named not in ([], [row]):
            raise OptionError(
                f"{rest} could be ranking {rest}, or the voter of ranking {named[0] + 1}. "
                f"Write row:{rest} or voter:{rest}."
            )
        return Picked(rankings[row], row)
    if named:
        return Picked(rankings[named[0]], named[0])
    if "," in rest and not kind:
        ranking = typed(text, rankings.items, name, "among the ranked items")
        if len(ranking) < len(rankings.items):
            given = set(ranking)
            absent = [item for item in rankings.items if item not in given]
            raise RankingError(f"{name} leaves out {listed(absent)}. It must rank every item.")
        return Picked(ranking, None)
    hint = "" if is_number else did_you_mean(rest, labels)
    raise OptionError(
        f"There is no ranking {shown(to_label(text))}.{hint} {name} is a number from 1 to "
        f"{len(rankings):,}, {'a voter, ' if rankings.labels else ''}or a list of the items "
        "with commas between."
    )
