"""`nx-ytree cluster`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Mapping, Sequence

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import from_one, given
from nx_ytree.cli.inputs import loading
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.output import files
from nx_ytree.cli.output.console import counted, paragraph, progress_bar, report, rounded, table
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.output.narration import groups_of, places_table
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import RankingError
from nx_ytree.model.results import Clusters

_TRIED = range(2, 7)
_MOST_PLACES = 12


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "cluster",
        _run,
        "find the blocs among the voters, and a typical ballot for each",
        operands="TREE [RANKINGS] [-k N]",
        details=f"""Each ranking counts once for each of its voters, and each typical ballot is a
        real one. Without -k, it tries {_TRIED[0]} to {_TRIED[-1]} blocs and keeps the number with
        the best silhouette, which runs up to 1 for blocs that stand well apart.""",
        examples=(
            "nx-ytree cluster parties.csv election.toi",
            "nx-ytree cluster parties.csv election.toi -k 3 -o blocs.csv --plot blocs.png",
        ),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "how many blocs (default: the best of a few)")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write each row's bloc to a .csv or .tsv file"
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the blocs in a .png, .svg, .pdf or .jpg file"
    )
    files.add_dpi_option(parser)
    options.add_distance_options(parser, "footrule")
    loading.add_options(parser)


def add_bloc_options(parser: argparse.ArgumentParser, k_help: str) -> None:
    parser.add_argument("-k", type=from_one, metavar="N", help=k_help)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="for the random choices (default: 0)"
    )


def find_blocs(
    args: argparse.Namespace, tree: nx.Graph[Hashable], profile: Rankings, k: int
) -> Clusters:
    arguments = options.distance_arguments(args)
    with progress_bar("steps") as progress:
        return nxy.k_medoids(tree, profile, k, seed=args.seed, progress=progress, **arguments)


def _run(args: argparse.Namespace) -> None:
    loading.settle_operands(args)
    check_output(args, args.output, TABLE_SUFFIXES, [args.rankings])
    if args.plot is not None:
        files.check_picture(args, args.plot, [args.rankings])
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.fitted(args, G, profile.items)
    tried = [find_blocs(args, tree, profile, k) for k in _numbers_to_try(args, profile)]
    blocs = max(tried, key=lambda one: one.silhouette)
    if args.plot is not None:
        how = {"on": args.on, "bound": args.bound, "seed": args.seed, **given(args, "effort")}
        files.save_picture(lambda: nxy.draw_blocs(tree, profile, blocs, **how), args.plot, args.dpi)
    if args.output is not None:
        write_rows(args.output, _rows(profile, blocs))
    groups = groups_of(G, profile.items, args.on)
    report(args, _result(args, profile, blocs, tried), _lines(args, profile, blocs, tried, groups))


def _numbers_to_try(args: argparse.Namespace, profile: Rankings) -> Sequence[int]:
    if args.k is not None:
        return [args.k]
    distinct = sum(count > 0 for count in profile.merged().counts)
    if distinct < 2:
        raise RankingError(f"{args.rankings} has no two different rankings, so it has no blocs.")
    return [k for k in _TRIED if k == _TRIED[0] or k < distinct]


def _rows(profile: Rankings, blocs: Clusters) -> Iterator[Sequence[object]]:
    columns: dict[str, Sequence[object]] = {"row": range(1, len(profile) + 1)}
    if profile.labels is not None:
        columns["voter"] = ["" if label is None else label for label in profile.labels]
    columns |= {"count": profile.counts, "bloc": _from_one(blocs)}
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _from_one(blocs: Clusters) -> list[int]:
    return [int(label) + 1 for label in blocs.labels]


def _result(
    args: argparse.Namespace, profile: Rankings, blocs: Clusters, tried: Sequence[Clusters]
) -> dict[str, object]:
    def scores(one: Clusters) -> dict[str, object]:
        return {"k": len(one.medoids), "cost": one.cost, "silhouette": one.silhouette}

    described = [
        {
            "bloc": number,
            "voters": voters,
            "share": voters / profile.voters,
            "row": row + 1,
            "ranking": profile[row],
        }
        for number, (row, voters) in enumerate(zip(blocs.medoids, blocs.sizes, strict=True), 1)
    ]
    return {
        **options.metric_keys(args),
        "bound": args.bound,
        **scores(blocs),
        "silhouette_is_exact": blocs.silhouette_is_exact,
        "is_weak": blocs.is_weak,
        "voters": profile.voters,
        "blocs": described,
        "labels": _from_one(blocs),
        "tried": list(map(scores, tried)),
        "output": args.output,
        "plot": args.plot,
    }


def _lines(
    args: argparse.Namespace,
    profile: Rankings,
    blocs: Clusters,
    tried: Sequence[Clusters],
    groups: Mapping[Hashable, Hashable],
) -> Iterator[str]:
    voters, what = profile.voters, options.metric_name(options.chosen_metric(args))
    what = f"{args.bound} bound on the {what}" if args.bound else what
    yield f"{counted(len(blocs.medoids), 'bloc')} among {counted(voters, 'voter')}, by the {what}."
    for number, (row, size) in enumerate(zip(blocs.medoids, blocs.sizes, strict=True), 1):
        yield ""
        share = f"{size / voters:.1%} of the voters ({size:,})"
        yield f"Bloc {number}: {share}. Its typical ballot is row {row + 1:,}:"
        rows = places_table(profile[row], groups, _MOST_PLACES)
        yield from (f"  {line}" for line in rows)
    yield ""
    yield f"Total distance from the voters to their typical ballots: {rounded(blocs.cost)}"
    if len(blocs.medoids) > 1:
        how = "" if blocs.silhouette_is_exact else ", estimated from a sample"
        yield f"Silhouette{how}: {blocs.silhouette:.2f} (near 1, blocs stand far apart)"
        if blocs.is_weak:
            yield from paragraph(
                """These blocs are weak: many voters are almost as near to another bloc as to their
                own. Take them as a summary, not as separate camps."""
            )
    if len(tried) > 1:
        yield ""
        yield "It has the best silhouette of those tried; -k picks another:"
        scores = [(len(one.medoids), one.silhouette, one.cost) for one in tried]
        lines = table(("Blocs", "Silhouette", "Total distance"), scores, rounded)
        yield from (f"  {line}" for line in lines)
    if written := [path for path in (args.output, args.plot) if path is not None]:
        yield ""
        yield f"Wrote {' and '.join(written)}."
