"""`nx-ytree matrix`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

import nx_ytree as nxy
from nx_ytree._extras import require_extra
from nx_ytree.cli import options
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.output.console import (
    counted,
    every_digit,
    measure_name,
    note,
    progress_bar,
    report,
)
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, delimiter_of, suffix_of
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.cli.scheduler import executor_at
from nx_ytree.model.tree import as_tree

if TYPE_CHECKING:
    from nx_ytree.cli.output.matrix_files import Array


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "matrix",
        _run,
        "compute the distance between every two rankings",
        operands="TREE [RANKINGS] [OTHERS] [-o FILE]",
        details="""Without -o, it prints a square table as CSV. With OTHERS, there is a row for each
        of RANKINGS and a column for each of OTHERS.

        A .npy file holds each pair once, in the condensed order of SciPy's pdist. It is written
        as it is computed, so it may be larger than memory.""",
        examples=(
            "nx-ytree matrix tree.csv ballots.csv",
            "nx-ytree matrix tree.csv ballots.csv -o distances.npy --workers 2",
            "nx-ytree matrix tree.csv ballots.csv -o bounds.csv --bound upper",
        ),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "others", nargs="?", metavar="OTHERS", help="more rankings, for the columns"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="a .npy, .csv or .tsv file to write")
    options.add_distance_options(parser).add_argument(
        "--fallback",
        choices=("lower", "upper"),
        help="swaps: give that bound, marked, for a pair whose distance is out of reach",
    )
    options.add_workers_option(parser)
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="compute on the dask.distributed cluster there, such as tcp://127.0.0.1:8786; "
        "--workers then limits the tiles in flight",
    )
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    require_extra("fast", "A matrix")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.cli.output import matrix_files as files
    from nx_ytree.pairwise.matrix import matrix_dtype

    loading.settle_operands(args)
    arguments = options.distance_arguments(args) | given(args, "fallback")
    names = [args.rankings] if args.others is None else [args.rankings, args.others]
    check_output(args, args.output, (".npy", *TABLE_SUFFIXES), names)
    tree, profiles = loading.load_measured(args, *names)
    rankings, others = profiles[0], profiles[1] if args.others is not None else None

    inexact = 0

    def compute(out: Array | None) -> tuple[Array, Array | None]:
        nonlocal inexact
        with executor_at(args.scheduler, args.timeout) as executor, progress_bar("pairs") as bar:
            values = nxy.pairwise_distances(
                tree,
                rankings,
                others,
                out=out,
                workers=args.workers,
                executor=executor,
                progress=bar,
                **arguments,
            )
        if args.fallback is None:
            return values, None
        is_exact = values.is_exact
        inexact = is_exact.size - int(is_exact.sum())
        if inexact:
            note(
                f"{inexact:,} of {is_exact.size:,} distances are out of reach, so "
                f"{args.fallback} bounds stand there. A larger --effort may find more."
            )
        return values, is_exact

    matrix = files.Matrix(
        picking.row_names(rankings),
        None if others is None else picking.row_names(others),
        args.bound,
        args.fallback,
        matrix_dtype(as_measure(as_tree(tree), arguments["metric"], args.on), rankings, others),
        compute,
    )
    more = options.metric_keys(args) | given(args, "fallback")
    if args.output is None:
        with every_digit():
            if args.json:
                files.print_json(matrix, sys.stdout, more)
            else:
                files.print_table(matrix)
        return
    is_npy = suffix_of(args.output) == ".npy"
    if is_npy:
        shape = matrix.shape
        files.write_npy(matrix, args.output)
    else:
        shape = (len(rankings), len(profiles[-1]))
        with every_digit():
            files.write_table(matrix, args.output, delimiter_of(args.output))
    values = counted(matrix.size, measure_name(args.bound))
    among = f"among {counted(len(rankings), 'ranking')}"
    if others is not None:
        among = f"between {len(rankings):,} and {counted(len(others), 'ranking')}"
    result = {"output": args.output, "shape": shape, "pairs": matrix.size, "bound": args.bound}
    lines = [f"Wrote the {values} {among} to {args.output}."]
    if args.fallback is not None:
        marks = files.marks_path(args.output) if is_npy else None
        more |= {"inexact": inexact, "marks": marks}
        where = f"False in {marks}" if is_npy else f"marked {files.MARKS[args.fallback]}"
        bounds = f"Of those, {inexact:,} are only {args.fallback} bounds, which are {where}."
        lines.append(bounds if inexact else "All of them are exact.")
    report(args, result | more, lines)
