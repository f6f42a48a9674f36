"""Resolves the operands that name one ranking: A, B and QUERY.

Such an operand is a row number, a voter's name, or a ranking that is typed out.
"""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, Protocol

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli import options
from nx_ytree.cli.inputs import loading, store, tree_file
from nx_ytree.cli.inputs.typed_rankings import Groups, flatten, parse_groups
from nx_ytree.cli.output.console import note
from nx_ytree.cli.output.formatting import format_count
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.items import MentionedItems, as_items
from nx_ytree.model.orderings import mismatch_error
from nx_ytree.model.partial import PartialRanking, check_among, partial_row
from nx_ytree.readwrite.rankings.options import NodeLookup
from nx_ytree.readwrite.text.labels import normalise_text, to_label

Items = tuple[Hashable, ...]
Row = Items | PartialRanking[Hashable]

_FOOTRULE_HINT = "For ties and short lists, measure with --metric footrule."
_ROW_NUMBER = re.compile(r"[0-9]{1,18}")


class RankingSource(Protocol):
    """The interface shared by a `Profile` and by rankings that are read lazily from a store."""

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
    """A ranking, and its row from 0 in the profile. The row is None if it was typed out."""

    ranking: Row
    row: int | None


def add_pair_operands(parser: argparse.ArgumentParser, without_pair: str = "") -> None:
    """Add the operands that `load_pair` reads. `without_pair` is what a file alone is for."""
    tree_file.add_operand(parser)
    parser.add_argument(
        "pair",
        nargs="*",
        metavar="[RANKINGS] A B",
        help="A and B are each a comma-separated list of items, best first, with ties written as "
        "a=b. After a RANKINGS file, each may also be a row number from 1 or a voter's name. "
        "Omit A and B "
        + (f"to {without_pair}" if without_pair else "if the file has exactly two rankings"),
    )


def load_pair(args: argparse.Namespace) -> tuple[nx.Graph[Hashable], Row, Row]:
    """Return the tree and two rankings, from ``TREE [RANKINGS] A B`` or ``TREE RANKINGS``."""
    operands: list[str] = args.pair
    may_be_partial = options.may_accept_partial(args)
    if len(operands) == 2:
        # Either A and B are picked from the first operand, or both are typed out.
        are_lists = all(map(_is_list, operands))
        is_file = os.path.isfile(operands[0])
        if (
            loading.is_tree_omitted(args)
            or _names_stored_rankings(args)
            or (
                (options.accepts_partial(args) or not are_lists)
                and loading.tree_holds_ballots(args)
            )
            or (not are_lists and not is_file and loading.may_be_rankings(args))
        ):
            operands = [loading.tree_as_rankings(args, "RANKINGS"), *operands]
        elif are_lists or (options.accepts_partial(args) and not is_file):
            return _typed_pair(args, *operands)
    if len(operands) not in (1, 3):
        raise OptionError(
            "After the tree, name a file and two of its rankings, as in ballots.csv 1 2; "
            "or type out two rankings, as in tea,milk,cola milk,cola,tea."
        )
    G, [profile] = loading.load(args, operands[0], adapt_metric=False)
    if len(operands) == 3:
        a = pick(operands[1], profile, "A", may_be_partial).ranking
        b = pick(operands[2], profile, "B", may_be_partial).ranking
    elif len(profile) == 2:
        a, b = profile
    else:
        raise OptionError(
            f"{operands[0]} holds {format_count(len(profile), 'ranking')}. "
            "Say which two to compare, by adding their numbers, such as 1 2."
        )
    if isinstance(a, PartialRanking) or isinstance(b, PartialRanking):
        options.adapt_metric_to_partial(args)
    if options.accepts_partial(args):
        a, b = with_universe(a, profile.items), with_universe(b, profile.items)
    return loading.tree_for_items(args, G, profile.items), a, b


def load_strict_pair(args: argparse.Namespace) -> tuple[nx.Graph[Hashable], Items, Items]:
    """Like `load_pair`, but raise an error unless both rankings are complete and have no ties."""
    return strict_pair(*load_pair(args))


def strict_pair(
    tree: nx.Graph[Hashable], a: Row, b: Row
) -> tuple[nx.Graph[Hashable], Items, Items]:
    """Return the result of `load_pair`, or raise an error if it has a tie or a gap."""
    if isinstance(a, PartialRanking) or isinstance(b, PartialRanking):
        name = "A" if isinstance(a, PartialRanking) else "B"
        raise RankingError(
            f"{name} has a tie or leaves items out, and swaps need complete rankings. "
            f"{_FOOTRULE_HINT}"
        )
    return tree, a, b


def pick(text: str, rankings: RankingSource, name: str, may_be_partial: bool) -> Picked:
    """Return the ranking that `text` refers to: a row number, a voter, or a list of items.

    Text that could be both a row number and another row's voter raises an error. The prefix
    ``row:`` or ``voter:`` resolves that. Error messages call the operand `name`.
    """
    if not len(rankings):
        raise RankingError("There are no rankings to pick from.")
    prefix, _, key = text.partition(":")
    if prefix not in ("row", "voter"):
        prefix, key = "", text
    key = normalise_text(key)
    labels = () if prefix == "row" else rankings.labels or ()
    voter_rows = [row for row, label in enumerate(labels) if normalise_text(str(label)) == key]
    if len(voter_rows) > 1:
        raise OptionError(
            f"Rankings {listed([row + 1 for row in voter_rows])} all have the voter {shown(key)}. "
            f"Pick one by its number, as in row:{voter_rows[0] + 1}."
        )
    is_number = prefix != "voter" and _ROW_NUMBER.fullmatch(key)
    if is_number and 1 <= int(key) <= len(rankings):
        row = int(key) - 1
        if voter_rows not in ([], [row]):
            raise OptionError(
                f"{key} could be ranking {key}, or the voter of ranking {voter_rows[0] + 1}. "
                f"Write row:{key} or voter:{key}."
            )
        return Picked(rankings[row], row)
    if voter_rows:
        return Picked(rankings[voter_rows[0]], voter_rows[0])
    is_list = _is_list(key) or (may_be_partial and key in NodeLookup(rankings.items))
    if is_list and not prefix and not is_number:
        return Picked(_typed_row(text, rankings.items, name, may_be_partial), None)
    hint = "" if is_number else did_you_mean(key, labels)
    raise OptionError(
        f"There is no ranking {shown(to_label(text))}.{hint} {name} is a number from 1 to "
        f"{len(rankings):,}, {'a voter, ' if rankings.labels else ''}or a comma-separated "
        "list of items."
    )


def row_names(profile: RankingSource) -> list[Hashable]:
    """Return a name for each row: its voter, or else its number from 1."""
    labels = profile.labels or [None] * len(profile)
    return [row if label is None else label for row, label in enumerate(labels, start=1)]


def with_universe(row: Row, items: Items) -> PartialRanking[Hashable]:
    """Return the row as a `PartialRanking` whose item universe is `items`."""
    groups = row.groups if isinstance(row, PartialRanking) else [[item] for item in row]
    return partial_row(groups, as_items(items))


def _is_list(text: str) -> bool:
    return "," in text or "=" in text


def _names_stored_rankings(args: argparse.Namespace) -> bool:
    """Return whether the operand before A and B names rankings in the store, and not a tree.

    A tree may have the same name. It is meant if A and B could both be typed lists of its nodes.
    """
    if args.store is None:
        return False
    single = [text for text in args.pair if not _is_list(text)]
    with store.open_from_args(args, args.store) as opened:
        are_rankings = any(info.name == args.tree for info in opened.list_rankings())
        if all(info.name != args.tree for info in opened.list_trees()):
            return are_rankings or bool(single)  # If misspelt, the error lists the likelier kind.
        if not are_rankings:
            return False
        nodes = NodeLookup(opened.load_tree(args.tree))
    if not all(text in nodes for text in single):
        return True
    if single:
        note(
            f"{shown(args.tree)} names both a tree and rankings, and A and B are read as items of "
            "the tree. To pick two of the rankings, give that name twice."
        )
    return False


def _typed_pair(args: argparse.Namespace, *texts: str) -> tuple[nx.Graph[Hashable], Row, Row]:
    """Return the tree and two typed rankings, after deciding their item universe."""
    G, _ = loading.load(args)
    nodes = G if args.on == "items" else None
    may_be_partial = options.may_accept_partial(args)
    a = parse_groups(texts[0], nodes, "A", may_tie=may_be_partial)
    b = parse_groups(texts[1], nodes, "B", may_tie=may_be_partial)
    in_a, in_b = flatten(a), flatten(b)
    items = loading.item_universe(args, G)
    if items is None and set(in_a) == set(in_b):
        items = MentionedItems(in_a)
    elif not may_be_partial:
        raise mismatch_error(in_a, "A", in_b, "B", hint=f" {_FOOTRULE_HINT}")
    elif items is None and args.depth is None and not isinstance(args.discount, list):
        hint = (
            " Give the full set of items, with --items leaves, --items nodes or a list; "
            "or compare only their top places, with --depth."
        )
        raise mismatch_error(in_a, "A", in_b, "B", hint=hint)
    first, second = _as_row(a, items, "A"), _as_row(b, items, "B")
    if isinstance(first, PartialRanking) or isinstance(second, PartialRanking):
        options.adapt_metric_to_partial(args)
    if options.accepts_partial(args) and items is not None:
        first, second = with_universe(first, items), with_universe(second, items)
    return loading.tree_for_items(args, G, items or ()), first, second


def _as_row(groups: Groups, items: Items | None, name: str) -> Row:
    """Return tie groups as a row of a profile: a tuple if complete, else a `PartialRanking`."""
    if items is None:
        return PartialRanking(groups)
    check_among(as_items(items), flatten(groups), name)
    return flatten(groups) if len(groups) == len(items) else partial_row(groups, as_items(items))


def _typed_row(text: str, items: Items, name: str, may_be_partial: bool) -> Row:
    """Parse a typed ranking of a profile's items."""
    groups = parse_groups(text, items, name, may_tie=may_be_partial, among="among the ranked items")
    ranking = _as_row(groups, items, name)
    if isinstance(ranking, PartialRanking) and not may_be_partial:
        defect = f"leaves out {listed(ranking.unranked)}" if ranking.unranked else "has a tie"
        raise RankingError(f"{name} {defect}, and swaps need complete rankings. {_FOOTRULE_HINT}")
    return ranking
