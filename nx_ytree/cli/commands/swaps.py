"""`nx-ytree swaps`: lists the swaps that turn one ranking into another."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Sequence

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.inputs.loading import place_from_one
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.formatting import (
    format_count,
    format_labels,
    format_number,
    format_table,
    wrap_paragraph,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.drawing.replay import Replay
from nx_ytree.model.transform import Transform

# On positions, the initial content of a node that is not one of the places.
_EMPTY = object()

# These explain swaps that involve an unranked node, on items and on positions.
_STAND_IN_TEXT = """\
{nodes} {is_} in the tree but not in these rankings, and {acts} as a stand-in: an item steps out of
the ranking, the stand-in keeps a place filled, and a later swap brings the item back. Like any
other, such a swap costs the length of the tree's path between the two, and the detour can cost
less than direct swaps. No stand-in is left at the end."""
_PARKING_TEXT = """\
{nodes} {is_} in the tree but not among the places, and {acts} as a parking spot: an item waits
there, which leaves a place empty, until a later swap brings it back. Like any other, such a swap
costs the length of the tree's path between the two, and the detour can cost less than direct
swaps. No item is left waiting at the end."""


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "swaps",
        _run,
        "list the swaps that turn one ranking into another",
        operands="[TREE] [RANKINGS] A B",
        details="""Each step is listed with its cost. The last line says whether the total is proved
        to be the least possible. The default method proves this whenever nx-ytree distance
        can compute the distance.""",
        examples=(
            "nx-ytree swaps tree.csv ballots.csv 1 4",
            "nx-ytree swaps tree.csv Latte,Chai,Cola Chai,Cola,Latte --json",
        ),
    )
    picking.add_pair_operands(parser)
    options.add_method_options(parser)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, a, b = picking.load_strict_pair(args)
    transform = nxy.swap_sequence(tree, a, b, on=args.on, **given_options(args, "method", "effort"))
    swap_report = _SwapReport(a, b, transform)
    report(args, swap_report.as_json(), swap_report.lines())


class _SwapReport:
    """Describes a sequence of swaps as text or as JSON, with places counted from 1."""

    def __init__(
        self, a: Sequence[Hashable], b: Sequence[Hashable], transform: Transform[Hashable]
    ) -> None:
        self._a, self._b, self._transform = a, b, transform
        self._replay = Replay(a, transform)
        self._on_items = transform.on == "items"

    def as_json(self) -> dict[str, object]:
        transform, size = self._transform, len(self._a)
        steps = [
            {
                "u": swap.u if self._on_items else place_from_one(swap.u),
                "v": swap.v if self._on_items else place_from_one(swap.v),
                "cost": swap.cost,
                "places": [row + 1 if row < size else None for row in rows],
            }
            for swap, rows in zip(transform, self._replay.exchanged_rows(), strict=True)
        ]
        return {
            "from": self._a,
            "to": self._b,
            "on": transform.on,
            "swaps": steps,
            "unranked": self._replay.unranked,
            "cost": transform.cost,
            "lower_bound": transform.lower_bound,
            "is_optimal": transform.is_optimal,
        }

    def lines(self) -> Iterator[str]:
        yield f"From: {format_labels(self._a)}"
        yield f"To:   {format_labels(self._b)}"
        yield ""
        if self._transform.swaps:
            yield from format_table(("Step", "Swap", "Cost", "What happens"), self._steps())
            yield ""
        if unranked := self._replay.unranked:
            words = (
                {"is_": "is", "acts": "acts"}
                if len(unranked) == 1
                else {"is_": "are", "acts": "each acts"}
            )
            text = _STAND_IN_TEXT if self._on_items else _PARKING_TEXT
            yield from wrap_paragraph(
                text.format(nodes=format_labels([f"'{n}'" for n in unranked]), **words)
            )
            yield ""
        yield self._total()

    def _steps(self) -> Iterator[tuple[int, str, float, str]]:
        """Yield a table row for each swap: its number, its nodes, its cost and its effect."""
        unranked = self._replay.unranked
        contents: list[object] = [
            *self._a,
            *(unranked if self._on_items else [_EMPTY] * len(unranked)),
        ]
        steps = zip(self._transform, self._replay.exchanged_rows(), strict=True)
        for step, (swap, (first, second)) in enumerate(steps, start=1):
            contents[first], contents[second] = contents[second], contents[first]
            moves = [
                self._describe_move(contents[new], old, new)
                for old, new in ((first, second), (second, first))
            ]
            nodes = f"{self._describe_node(swap.u)} <-> {self._describe_node(swap.v)}"
            yield step, nodes, swap.cost, ", ".join(filter(None, moves)) or "no place changes"

    def _describe_node(self, node: Hashable) -> str:
        return f"place {node + 1}" if isinstance(node, int) and not self._on_items else str(node)

    def _describe_move(self, content: object, old: int, new: int) -> str:
        """Describe the move of `content` from row `old` to row `new` of the `Replay`."""
        size = len(self._a)
        if content is _EMPTY:
            return f"place {new + 1} is left empty" if new < size else ""
        if new < size:
            return f"{content} to place {new + 1}"
        if self._on_items:
            return f"{content} steps out" if old < size else ""
        return f"{content} waits at {self._replay.unranked[new - size]}"

    def _total(self) -> str:
        transform = self._transform
        total = (
            f"{format_count(len(transform), 'swap')}, total cost {format_number(transform.cost)}"
        )
        if transform.is_optimal:
            return f"{total}: the least possible, so this is the distance."
        return (
            f"{total}: an upper bound on the distance, which is at least "
            f"{format_number(transform.lower_bound)}."
        )
