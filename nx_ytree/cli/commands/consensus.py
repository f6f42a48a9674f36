"""`nx-ytree consensus`."""

import argparse
from collections.abc import Hashable, Iterator

import attrs

import nx_ytree as nxy
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, rankings_file, tree_file
from nx_ytree.cli.output.console import counted, joined, number, report, table
from nx_ytree.cli.output.progress import progress_bar
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.model.results import Consensus

_MOST_TIES = 5


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "consensus",
        _run,
        "find the ranking with the least total distance to all the rankings",
        operands="TREE RANKINGS",
        details="""Each ranking counts once for each of its voters. The result says whether it is
        proved to be the best.

        On items, it is a compromise about which kind of item fills each place. It is not a voting
        rule, and its first item need not be the most popular.""",
        examples=(
            "nx-ytree consensus tree.csv ballots.csv",
            "nx-ytree consensus tree.csv ballots.csv --effort 10 --json",
        ),
    )
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser)
    parser.add_argument(
        "--effort", type=float, metavar="X", help="multiplies the work allowed; 1 by default"
    )
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, [profile] = loading.load_measured(args, args.rankings)
    with progress_bar("steps") as progress:
        best = nxy.consensus(tree, profile, on=args.on, progress=progress, **given(args, "effort"))
    report(args, attrs.asdict(best), _lines(best, profile.voters))


def _lines(best: Consensus[Hashable], voters: int) -> Iterator[str]:
    yield from table(
        ("Place", "Item"), [(at, str(item)) for at, item in enumerate(best.ranking, 1)]
    )
    yield ""
    yield from verdict(best, voters)


def verdict(best: Consensus[Hashable], voters: int) -> Iterator[str]:
    """A consensus's cost, and what is proved about it."""
    cost = (
        number(best.cost) if best.cost_is_exact else f"at most {number(best.cost)} (an upper bound)"
    )
    yield f"Its total distance to {counted(voters, 'voter')} is {cost}."
    if best.is_unique:
        yield "Proved optimal: every other ranking has a larger total."
    elif best.is_optimal:
        yield "Proved optimal: no ranking has a smaller total."
    else:
        yield (
            f"Not proved optimal: the lower bound on any ranking's total is "
            f"{number(best.lower_bound)}. A larger --effort may narrow the gap."
        )
    if best.ties:
        yield "Known to have the same total:"
        yield from (f"  {joined(tie)}" for tie in best.ties[:_MOST_TIES])
        if len(best.ties) > _MOST_TIES:
            yield f"  and {len(best.ties) - _MOST_TIES:,} more, which --json lists"
