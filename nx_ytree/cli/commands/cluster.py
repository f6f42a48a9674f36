"""`nx-ytree cluster`: divides the voters into blocs with k-medoids clustering."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Mapping, Sequence

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options, positive_int
from nx_ytree.cli.inputs import loading
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.output import files
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.output.formatting import (
    format_count,
    format_places,
    format_rounded,
    format_table,
    item_groups,
    wrap_paragraph,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import RankingError
from nx_ytree.model.results import Clusters

# The numbers of blocs to try without -k. Each one costs a full clustering.
_DEFAULT_K_RANGE = range(2, 7)
_MAX_PLACES_SHOWN = 12


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "cluster",
        _run,
        "find the blocs among the voters, and a typical ballot for each",
        operands="TREE [RANKINGS] [-k N]",
        details=f"""Each ranking counts once for each of its voters, and each typical ballot
        (medoid) is one that was cast. Without -k, it tries {_DEFAULT_K_RANGE[0]} to
        {_DEFAULT_K_RANGE[-1]} blocs and keeps the result with the highest silhouette score, which
        is near 1 when the blocs are well separated.""",
        examples=(
            "nx-ytree cluster parties.csv election.toi",
            "nx-ytree cluster parties.csv election.toi -k 3 -o blocs.csv --plot blocs.png",
        ),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "the number of blocs (default: chosen by silhouette score)")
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
    """Add ``-k`` and ``--seed``, which `draw` shares with this command."""
    parser.add_argument("-k", type=positive_int, metavar="N", help=k_help)
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)"
    )


def find_blocs(
    args: argparse.Namespace, tree: nx.Graph[Hashable], profile: Rankings, k: int
) -> Clusters:
    """Run `k_medoids` with the command's options and a progress bar."""
    arguments = options.distance_arguments(args)
    with progress_bar("steps") as progress:
        return nxy.k_medoids(tree, profile, k, seed=args.seed, progress=progress, **arguments)


def _run(args: argparse.Namespace) -> None:
    loading.resolve_operands(args)
    check_output(args, args.output, TABLE_SUFFIXES, [args.rankings])
    if args.plot is not None:
        files.check_picture(args, args.plot, [args.rankings])
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.tree_for_items(args, G, profile.items)
    tried = [find_blocs(args, tree, profile, k) for k in _k_values(args, profile)]
    blocs = max(tried, key=lambda clusters: clusters.silhouette)
    if args.plot is not None:
        drawing_options = {
            "on": args.on,
            "bound": args.bound,
            "seed": args.seed,
            **given_options(args, "effort"),
        }
        files.save_picture(
            lambda: nxy.draw_blocs(tree, profile, blocs, **drawing_options), args.plot, args.dpi
        )
    if args.output is not None:
        write_rows(args.output, _table_rows(profile, blocs))
    groups = item_groups(G, profile.items, args.on)
    report(
        args, _json_result(args, profile, blocs, tried), _lines(args, profile, blocs, tried, groups)
    )


def _k_values(args: argparse.Namespace, profile: Rankings) -> Sequence[int]:
    """Return the numbers of blocs to try: ``-k``, or the defaults that the profile allows."""
    if args.k is not None:
        return [args.k]
    distinct = sum(count > 0 for count in profile.merged().counts)
    if distinct < 2:
        raise RankingError(f"{args.rankings} has no two different rankings, so it has no blocs.")
    return [k for k in _DEFAULT_K_RANGE if k == _DEFAULT_K_RANGE[0] or k < distinct]


def _table_rows(profile: Rankings, blocs: Clusters) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of the file that ``-o`` names."""
    columns: dict[str, Sequence[object]] = {"row": range(1, len(profile) + 1)}
    if profile.labels is not None:
        columns["voter"] = ["" if label is None else label for label in profile.labels]
    columns |= {"count": profile.counts, "bloc": _labels_from_one(blocs)}
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _labels_from_one(blocs: Clusters) -> list[int]:
    return [int(label) + 1 for label in blocs.labels]


def _json_result(
    args: argparse.Namespace, profile: Rankings, blocs: Clusters, tried: Sequence[Clusters]
) -> dict[str, object]:
    def scores(clusters: Clusters) -> dict[str, object]:
        return {
            "k": len(clusters.medoids),
            "cost": clusters.cost,
            "silhouette": clusters.silhouette,
        }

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
        "labels": _labels_from_one(blocs),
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
    voters, distance_name = profile.voters, options.metric_name(options.chosen_metric(args))
    distance_name = f"{args.bound} bound on the {distance_name}" if args.bound else distance_name
    bloc_count = format_count(len(blocs.medoids), "bloc")
    yield f"{bloc_count} among {format_count(voters, 'voter')}, by the {distance_name}."
    for number, (row, size) in enumerate(zip(blocs.medoids, blocs.sizes, strict=True), 1):
        yield ""
        share = f"{size / voters:.1%} of the voters ({size:,})"
        yield f"Bloc {number}: {share}. Its typical ballot is row {row + 1:,}:"
        rows = format_places(profile[row], groups, _MAX_PLACES_SHOWN)
        yield from (f"  {line}" for line in rows)
    yield ""
    yield f"Total distance from the voters to their typical ballots: {format_rounded(blocs.cost)}"
    if len(blocs.medoids) > 1:
        qualifier = "" if blocs.silhouette_is_exact else ", estimated from a sample"
        yield f"Silhouette{qualifier}: {blocs.silhouette:.2f} (near 1, blocs stand far apart)"
        if blocs.is_weak:
            yield from wrap_paragraph(
                """These blocs are weak: many voters are almost as near to another bloc as to their
                own. Take them as a summary, not as separate camps."""
            )
    if len(tried) > 1:
        yield ""
        yield "It has the best silhouette of those tried; -k picks another:"
        scores = [(len(clusters.medoids), clusters.silhouette, clusters.cost) for clusters in tried]
        lines = format_table(("Blocs", "Silhouette", "Total distance"), scores, format_rounded)
        yield from (f"  {line}" for line in lines)
    if written := [path for path in (args.output, args.plot) if path is not None]:
        yield ""
        yield f"Wrote {' and '.join(written)}."
