"""`nx-ytree cluster`: divides the voters into blocs with k-medoids clustering."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import attrs
import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.commands.bloc_portraits import Portraits, portray
from nx_ytree.cli.flags import given_options, positive_int, reject_options
from nx_ytree.cli.inputs import loading, rankings_file
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.output import files
from nx_ytree.cli.output.console import progress_bar, report
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, write_rows
from nx_ytree.cli.output.formatting import (
    format_count,
    format_exact,
    format_places,
    format_rounded,
    format_table,
    item_groups,
    wrap_paragraph,
)
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import RankingError, SearchLimitError
from nx_ytree.model.results import ClusterAssessment, Clusters
from nx_ytree.model.types import Figure
from nx_ytree.model.validation import as_profile

# The numbers of blocs to try without -k. Each one costs a full clustering.
_DEFAULT_K_RANGE = range(2, 7)
_MAX_PLACES_SHOWN = 12
_MIN_STABILITY = 0.75  # Blocs with a lower adjusted Rand index are not called stable.


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "cluster",
        _run,
        "find the blocs among the voters, and a typical ballot for each",
        operands="[TREE] RANKINGS [-k N]",
        details=f"""Each ranking counts once for each of its voters, and each typical ballot
        (medoid) is one that was cast. Without -k, it tries {_DEFAULT_K_RANGE[0]} to
        {_DEFAULT_K_RANGE[-1]} blocs and keeps the result with the highest silhouette score, which
        is near 1 when the blocs are well separated. It then says whether they are more distinct
        than those of a simulated single population, and how stable they are.""",
        examples=(
            "nx-ytree cluster parties.csv election.toi",
            "nx-ytree cluster parties.csv election.toi -k 3 -o blocs.csv --plot blocs.png",
        ),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "the number of blocs (default: chosen by silhouette score)")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write each row's bloc, its distance from that bloc's typical ballot, and its margin "
        "over the next nearest, to a .csv or .tsv file",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the blocs in a .png, .svg, .pdf or .jpg file"
    )
    parser.add_argument(
        "--sample-weight", metavar="COLUMN", help="the column that holds each voter's survey weight"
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
    arguments = options.distance_arguments(args) | given_options(args, "sample_weight")
    reject_options(args, "bound", reason="cannot be used to find blocs; try --metric displacement")
    with progress_bar("steps") as progress:
        return nxy.k_medoids(tree, profile, k, seed=args.seed, progress=progress, **arguments)


class _Result(NamedTuple):
    """Everything that the command reports."""

    profile: Rankings
    blocs: Clusters
    tried: Sequence[Clusters]
    assessment: ClusterAssessment | None  # None for one bloc, or if it would be too expensive.
    portraits: Portraits


def _run(args: argparse.Namespace) -> None:
    loading.resolve_operands(args)
    check_output(args, args.output, TABLE_SUFFIXES, [args.rankings])
    if args.plot is not None:
        files.check_picture(args, args.plot, [args.rankings])
    rankings_file.keep_columns(args, "sample_weight")
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.tree_for_items(args, G, profile.items)
    tried = [find_blocs(args, tree, profile, k) for k in _k_values(args, profile)]
    blocs = max(tried, key=lambda clusters: clusters.silhouette)
    shared = {"on": args.on, **given_options(args, "effort", "sample_weight")}
    assessment = None
    if len(blocs.medoids) > 1:
        # Simulated rankings can be too far apart for the swap distance's search.
        with suppress(SearchLimitError), progress_bar("samples") as progress:
            assessment = nxy.assess_clusters(
                tree, profile, blocs, seed=args.seed, progress=progress, **shared
            )
    result = _Result(profile, blocs, tried, assessment, portray(tree, profile, blocs, **shared))
    if args.plot is not None:
        files.save_picture(lambda: _picture(args, tree, result, shared), args.plot, args.dpi)
    if args.output is not None:
        write_rows(args.output, _table_rows(result))
    groups = item_groups(G, profile.items, args.on)
    report(args, _json_result(args, result), _lines(args, result, groups))


def _picture(
    args: argparse.Namespace, tree: nx.Graph[Hashable], result: _Result, shared: dict[str, Any]
) -> Figure:
    figure = nxy.draw_blocs(tree, result.profile, result.blocs, seed=args.seed, **shared)
    if result.assessment is not None and not result.assessment.is_distinct:
        ax = figure.axes[0]
        ax.set_title(f"{ax.get_title()}: no more distinct than in a single population")
    return figure


def _k_values(args: argparse.Namespace, profile: Rankings) -> Sequence[int]:
    """Return the numbers of blocs to try: ``-k``, or the defaults that the profile allows."""
    if args.k is not None:
        return [args.k]
    distinct = sum(count > 0 for count in as_profile(profile).merged()[0].counts)
    if distinct < 2:
        raise RankingError(f"{args.rankings} has no two different rankings, so it has no blocs.")
    return [k for k in _DEFAULT_K_RANGE if k == _DEFAULT_K_RANGE[0] or k < distinct]


def _table_rows(result: _Result) -> Iterator[Sequence[object]]:
    """Yield the header and the rows of the file that ``-o`` names."""
    profile, portraits = result.profile, result.portraits
    columns: dict[str, Sequence[object]] = {"row": range(1, len(profile) + 1)}
    if profile.labels is not None:
        columns["voter"] = ["" if label is None else label for label in profile.labels]
    columns |= {
        "count": profile.counts,
        "bloc": _labels_from_one(result.blocs),
        "distance": list(map(format_exact, portraits.distances)),
        "margin": ["" if margin is None else format_exact(margin) for margin in portraits.margins],
    }
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def _labels_from_one(blocs: Clusters) -> list[int]:
    return [int(label) + 1 for label in blocs.labels]


def _json_result(args: argparse.Namespace, result: _Result) -> dict[str, object]:
    profile, blocs, tried, assessment, portraits = result

    def scores(clusters: Clusters) -> dict[str, object]:
        return {
            "k": len(clusters.medoids),
            "cost": clusters.cost,
            "silhouette": clusters.silhouette,
        }

    described = [
        {
            "bloc": index + 1,
            "voters": blocs.sizes[index],
            "share": blocs.shares[index],
            "interval": assessment and assessment.intervals[index],
            "row": row + 1,
            "ranking": profile[row],
            "first_choices": [choice._asdict() for choice in portrait.first_choices],
            "spread": portrait.spread,
            "set_apart_by": [trait._asdict() for trait in portrait.traits],
        }
        for index, (row, portrait) in enumerate(zip(blocs.medoids, portraits.each, strict=True))
    ]
    but_intervals = attrs.filters.exclude("intervals")
    return {
        **options.metric_keys(args),
        "bound": args.bound,
        **scores(blocs),
        "silhouette_is_exact": blocs.silhouette_is_exact,
        "is_weak": blocs.is_weak,
        "assessment": assessment and attrs.asdict(assessment, filter=but_intervals),
        "voters": profile.voters,
        "tied": blocs.tied,
        "blocs": described,
        "labels": _labels_from_one(blocs),
        "tried": list(map(scores, tried)),
        "output": args.output,
        "plot": args.plot,
    }


def _lines(
    args: argparse.Namespace, result: _Result, groups: Mapping[Hashable, Hashable]
) -> Iterator[str]:
    profile, blocs, tried, assessment, _ = result
    k, distance_name = len(blocs.medoids), options.metric_name(blocs.metric)
    voters = format_count(profile.voters, "weighted voter" if args.sample_weight else "voter")
    yield f"{format_count(k, 'bloc')} among {voters}, by the {distance_name}."
    if k > 1:
        yield from wrap_paragraph(_verdict(assessment))
    if blocs.tied:
        yield f"{_percentage(blocs.tied)} of the voters are between blocs, and are split evenly."
    for index in range(k):
        yield ""
        yield from _bloc_lines(result, index, groups)
    yield ""
    yield f"Total distance from the voters to their typical ballots: {format_rounded(blocs.cost)}"
    if k > 1:
        qualifier = "" if blocs.silhouette_is_exact else ", estimated from a sample"
        yield f"Silhouette{qualifier}: {blocs.silhouette:.2f} (near 1, blocs stand far apart)"
    if len(tried) > 1:
        yield ""
        yield "It has the best silhouette of those tried; -k picks another:"
        scores = [(len(clusters.medoids), clusters.silhouette, clusters.cost) for clusters in tried]
        lines = format_table(("Blocs", "Silhouette", "Total distance"), scores, format_rounded)
        yield from (f"  {line}" for line in lines)
        if blocs is tried[-1]:
            yield f"{k} is the largest number tried, so more may score higher: try -k {k + 1}."
    if written := [path for path in (args.output, args.plot) if path is not None]:
        yield ""
        yield f"Wrote {' and '.join(written)}."


def _verdict(assessment: ClusterAssessment | None) -> str:
    """Say in one sentence whether the blocs are distinct and stable."""
    if assessment is None:
        return """The blocs were not assessed, because simulated rankings exceeded the search limit;
            raise --effort, or use --metric footrule."""
    evidence = f"""silhouette {assessment.silhouette:.2f} on {assessment.sample_size:,} voters,
        against {assessment.baseline:.2f} for a single population"""
    if not assessment.is_distinct:
        return f"There are no distinct blocs ({evidence}), so take these as a summary only."
    is_stable = assessment.stability >= _MIN_STABILITY
    stability = "and stable" if is_stable else "but they change"
    return f"""The blocs are distinct ({evidence}), {stability} when the voters are resampled
        (stability {assessment.stability:.2f})."""


def _bloc_lines(result: _Result, index: int, groups: Mapping[Hashable, Hashable]) -> Iterator[str]:
    row, portrait = result.blocs.medoids[index], result.portraits.each[index]
    interval = ""
    if result.assessment is not None:
        interval = " (95% interval: {:.1%} to {:.1%})".format(*result.assessment.intervals[index])
    yield f"Bloc {index + 1}: {_percentage(result.blocs.shares[index])} of the voters{interval}"
    facts = {
        "First choices": [f"{item}, {share:.0%}" for item, share in portrait.first_choices],
        "Set apart by": [
            f"{name}, {abs(shift):.1f} places {'higher' if shift > 0 else 'lower'}"
            for name, shift, _ in portrait.traits
        ],
    }
    for title, parts in facts.items():
        for number, part in enumerate(parts):
            yield f"  {'' if number else title + ':':<15}{part}"
    spread = format_rounded(portrait.spread)
    yield f"  {'Spread:':<15}{spread}, the mean distance to its typical ballot, row {row + 1:,}:"
    lines = format_places(result.profile[row], groups, _MAX_PLACES_SHOWN)
    yield from (f"    {line}" for line in lines)


def _percentage(share: float) -> str:
    return "Under 0.1%" if share < 0.0005 else f"{share:.1%}"
