"""`nx-ytree matrix`: the distance between every pair of rankings."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

import nx_ytree as nxy
from nx_ytree._extras import require_extra
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.output.console import note, progress_bar, report
from nx_ytree.cli.output.files import TABLE_SUFFIXES, check_output, delimiter_of, suffix_of
from nx_ytree.cli.output.formatting import format_count, measure_name, unlimited_int_digits
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.cli.scheduler import cluster_executor
from nx_ytree.model.tree import as_tree

if TYPE_CHECKING:
    from nx_ytree.cli.output.matrix_files import Array, Matrix


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "matrix",
        _run,
        "compute the distance between every two rankings",
        operands="[TREE] RANKINGS [OTHERS] [-o FILE]",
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
        help="swaps: use this bound, marked as such, where a distance is too expensive to compute",
    )
    options.add_workers_option(parser)
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="compute on the dask.distributed cluster at ADDRESS, such as tcp://127.0.0.1:8786; "
        "--workers then limits how many tasks are submitted at once, and --timeout is how long to "
        "try to connect (default: 10 seconds)",
    )
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    require_extra("fast", "A matrix")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.cli.output import matrix_files as files
    from nx_ytree.pairwise.matrix import matrix_dtype

    loading.resolve_operands(args)
    names = [args.rankings] if args.others is None else [args.rankings, args.others]
    check_output(args, args.output, (".npy", *TABLE_SUFFIXES), names)
    tree, profiles = loading.load_prepared(args, *names)
    arguments = options.distance_arguments(args) | given_options(args, "fallback")
    rankings = profiles[0]
    others = None if args.others is None else profiles[1]

    inexact = 0

    def compute(out: Array | None) -> tuple[Array, Array | None]:
        nonlocal inexact
        with (
            cluster_executor(args.scheduler, args.timeout) as executor,
            progress_bar("pairs") as bar,
        ):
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
                f"{args.fallback} bounds are given instead. A larger --effort may find more."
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
    extra_keys = options.metric_keys(args) | given_options(args, "fallback")
    if args.output is None:
        with unlimited_int_digits():
            if args.json:
                files.print_json(matrix, sys.stdout, extra_keys)
            else:
                files.print_table(matrix)
        return
    if suffix_of(args.output) == ".npy":
        files.write_npy(matrix, args.output)
    else:
        with unlimited_int_digits():
            files.write_table(matrix, args.output, delimiter_of(args.output))
    _report_file(args, matrix, inexact, extra_keys)


def _report_file(
    args: argparse.Namespace, matrix: Matrix, inexact: int, extra_keys: dict[str, object]
) -> None:
    """Report the file that was written. `inexact` is the number of values that are only bounds."""
    from nx_ytree.cli.output import matrix_files as files

    is_npy = suffix_of(args.output) == ".npy"
    rows, columns = len(matrix.rows), len(matrix.columns)
    shape = matrix.shape if is_npy else (rows, columns)
    values = format_count(matrix.size, measure_name(args.bound))
    scope = f"among {format_count(rows, 'ranking')}"
    if matrix.others is not None:
        scope = f"between {rows:,} and {format_count(columns, 'ranking')}"
    result = {"output": args.output, "shape": shape, "pairs": matrix.size, "bound": args.bound}
    lines = [f"Wrote the {values} {scope} to {args.output}."]
    if args.fallback is not None:
        marks = files.marks_path(args.output) if is_npy else None
        extra_keys |= {"inexact": inexact, "marks": marks}
        where = f"False in {marks}" if is_npy else f"marked {files.MARKS[args.fallback]}"
        bounds = f"Of those, {inexact:,} are only {args.fallback} bounds, which are {where}."
        lines.append(bounds if inexact else "All of them are exact.")
    report(args, result | extra_keys, lines)
