"""Single rankings on the command line: typed out, or picked by number or by voter."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli import options
from nx_ytree.cli.inputs import loading, tree_file
from nx_ytree.cli.inputs.typed_rankings import Groups, flattened, typed_groups
from nx_ytree.cli.output.console import counted
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.items import MentionedItems, as_items
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.partial import PartialRanking, check_among, partial_row
from nx_ytree.readwrite.rankings.options import Nodes
from nx_ytree.readwrite.text.labels import tidy, to_label

Items = tuple[Hashable, ...]
Row = Items | PartialRanking[Hashable]

_MEASURE_IT = "For ties and short lists, measure with --metric footrule."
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
    def __iter__(self) -> Iterator[Row]: ...
    def __getitem__(self, row: int, /) -> Row: ...


class Picked(NamedTuple):
    ranking: Row
    row: int | None  # From 0; None if it was typed out.


def add_pair_operands(parser: argparse.ArgumentParser) -> None:
    """The operands of `load_pair`."""
    tree_file.add_operand(parser)
    parser.add_argument(
        "pair",
        nargs="*",
        metavar="[RANKINGS] A B",
        help="A and B are each a list of items with commas between, best first, with ties as a=b; "
        "or, in RANKINGS, a ranking's number from 1 or its voter's name. "
        "Omit both if RANKINGS holds just two",
    )


def load_pair(args: argparse.Namespace) -> tuple[nx.Graph[Hashable], Row, Row]:
    """The tree and the two rankings of ``TREE [RANKINGS] A B``, or of ``TREE RANKINGS``."""
    operands: list[str] = args.pair
    may_be_partial = options.takes_partial(args)
    if len(operands) == 2:
        are_lists = all("," in text for text in operands)
        if (may_be_partial or not are_lists) and loading.tree_holds_ballots(args):
            operands = [args.tree, *operands]
        elif are_lists or (may_be_partial and not os.path.isfile(operands[0])):
            return _typed_pair(args, *operands)
    if len(operands) not in (1, 3):
        raise OptionError(
            "After the tree, name a file and two of its rankings, as in ballots.csv 1 2; "
            "or type out two rankings, as in tea,milk,cola milk,cola,tea."
        )
    G, [profile] = loading.load(args, operands[0])
    if len(operands) == 3:
        a = pick(operands[1], profile, "A", may_be_partial).ranking
        b = pick(operands[2], profile, "B", may_be_partial).ranking
    elif len(profile) == 2:
        a, b = profile
    else:
        raise OptionError(
            f"{operands[0]} holds {counted(len(profile), 'ranking')}. "
            "Say which two to compare, by adding their numbers, such as 1 2."
        )
    if may_be_partial:
        a, b = with_items(a, profile.items), with_items(b, profile.items)
    return loading.fitted(args, G, profile.items), a, b


def with_items(row: Row, items: Items) -> PartialRanking[Hashable]:
    """A row that carries its profile's items, as a complete one otherwise does not."""
    groups = row.groups if isinstance(row, PartialRanking) else [[item] for item in row]
    return partial_row(groups, as_items(items))


def load_strict_pair(args: argparse.Namespace) -> tuple[nx.Graph[Hashable], Items, Items]:
    """`load_pair`, for the swap distance."""
    tree, a, b = load_pair(args)
    if isinstance(a, PartialRanking) or isinstance(b, PartialRanking):
        name = "A" if isinstance(a, PartialRanking) else "B"
        raise RankingError(
            f"{name} has a tie or leaves items out, and swaps need complete rankings. {_MEASURE_IT}"
        )
    return tree, a, b


def _typed_pair(args: argparse.Namespace, *texts: str) -> tuple[nx.Graph[Hashable], Row, Row]:
    G, _ = loading.load(args)
    nodes, may_be_partial = G if args.on == "items" else None, options.takes_partial(args)
    a = typed_groups(texts[0], nodes, "A", may_tie=may_be_partial)
    b = typed_groups(texts[1], nodes, "B", may_tie=may_be_partial)
    in_a, in_b = flattened(a), flattened(b)
    items = loading.given_items(args, G)
    if items is None and set(in_a) == set(in_b):
        items = MentionedItems(in_a)
    elif not may_be_partial:
        raise mismatch(in_a, "A", in_b, "B", way_out=f" {_MEASURE_IT}")
    elif items is None and args.depth is None and not isinstance(args.discount, list):
        way_out = (
            " Say what else they could have ranked, with --items leaves, --items nodes or a list; "
            "or compare only their tops, with --depth."
        )
        raise mismatch(in_a, "A", in_b, "B", way_out=way_out)
    first, second = _row(a, items, "A"), _row(b, items, "B")
    if may_be_partial and items is not None:
        first, second = with_items(first, items), with_items(second, items)
    return loading.fitted(args, G, items or ()), first, second


def _row(groups: Groups, items: Items | None, name: str) -> Row:
    """As a profile of these items would hold it."""
    if items is None:
        return PartialRanking(groups)
    check_among(as_items(items), flattened(groups), name)
    return flattened(groups) if len(groups) == len(items) else partial_row(groups, as_items(items))


def row_names(profile: Rankings) -> list[Hashable]:
    """Each ranking's voter, or else its number from 1."""
    labels = profile.labels or [None] * len(profile)
    return [row if label is None else label for row, label in enumerate(labels, start=1)]


def pick(text: str, rankings: Rankings, name: str, may_be_partial: bool) -> Picked:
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
    is_list = "," in rest or "=" in rest or (may_be_partial and rest in Nodes(rankings.items))
    if is_list and not kind and not is_number:
        groups = typed_groups(
            text, rankings.items, name, may_tie=may_be_partial, among="among the ranked items"
        )
        ranking = _row(groups, rankings.items, name)
        if isinstance(ranking, PartialRanking) and not may_be_partial:
            fault = f"leaves out {listed(ranking.unranked)}" if ranking.unranked else "has a tie"
            raise RankingError(f"{name} {fault}, and swaps need complete rankings. {_MEASURE_IT}")
        return Picked(ranking, None)
    hint = "" if is_number else did_you_mean(rest, labels)
    raise OptionError(
        f"There is no ranking {shown(to_label(text))}.{hint} {name} is a number from 1 to "
        f"{len(rankings):,}, {'a voter, ' if rankings.labels else ''}or a list of the items "
        "with commas between."
    )
