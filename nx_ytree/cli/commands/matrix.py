"""`nx-ytree matrix`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

import nx_ytree as nxy
from nx_ytree._extras import require_extra
from nx_ytree.cli import options
from nx_ytree.cli.inputs import loading, picking, rankings_file, tree_file
from nx_ytree.cli.output.console import counted, every_digit, measure_name, report
from nx_ytree.cli.output.destination import output_suffix
from nx_ytree.cli.output.progress import progress_bar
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
        operands="TREE RANKINGS [OTHERS] [-o FILE]",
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
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser)
    parser.add_argument(
        "others", nargs="?", metavar="OTHERS", help="more rankings, for the columns"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="a .npy, .csv or .tsv file to write")
    options.add_bound_option(parser)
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
    from nx_ytree.cli.output import matrix_files as files
    from nx_ytree.engine.matrix import matrix_dtype
    from nx_ytree.engine.metrics import as_measure

    names = [args.rankings] if args.others is None else [args.rankings, args.others]
    suffix = None if args.output is None else output_suffix(args, (".npy", ".csv", ".tsv"), names)
    tree, profiles = loading.load_measured(args, *names)
    rankings, others = profiles[0], profiles[1] if args.others is not None else None

    def compute(out: Array | None) -> Array:
        with executor_at(args.scheduler, args.timeout) as executor, progress_bar("pairs") as bar:
            distances: Array = nxy.pairwise_distances(
                tree,
                rankings,
                others,
                on=args.on,
                bound=args.bound,
                out=out,
                workers=args.workers,
                executor=executor,
                progress=bar,
            )
        return distances

    matrix = files.Matrix(
        picking.row_names(rankings),
        None if others is None else picking.row_names(others),
        args.bound,
        matrix_dtype(as_measure(as_tree(tree), "swaps", args.on), rankings, others),
        compute,
    )
    if suffix is None:
        with every_digit():
            (files.print_json if args.json else files.print_table)(matrix, sys.stdout)
        return
    if suffix == ".npy":
        shape = matrix.shape
        files.write_npy(matrix, args.output)
    else:
        shape = (len(rankings), len(profiles[-1]))
        with every_digit():
            files.write_table(matrix, args.output, "\t" if suffix == ".tsv" else ",")
    values = counted(matrix.size, measure_name(args.bound))
    among = f"among {counted(len(rankings), 'ranking')}"
    if others is not None:
        among = f"between {len(rankings):,} and {counted(len(others), 'ranking')}"
    result = {"output": args.output, "shape": shape, "pairs": matrix.size, "bound": args.bound}
    report(args, result, [f"Wrote the {values} {among} to {args.output}."])
