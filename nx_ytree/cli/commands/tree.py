"""`nx-ytree tree`: converts a tree between formats, or fits a tree to other data."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import islice
from typing import get_args

import networkx as nx

import nx_ytree as nxy
from nx_ytree.algorithms import builders
from nx_ytree.algorithms.builders.arguments import Shape, check_shape
from nx_ytree.cli.flags import Flag, FlagGroup, given_options, messages_with_flags, reject_options
from nx_ytree.cli.inputs import rankings_file, tree_file, tree_sources
from nx_ytree.cli.output.console import note, print_document, report
from nx_ytree.cli.output.formatting import format_count, format_number
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import OptionError
from nx_ytree.model.names import Label, is_generated_name
from nx_ytree.model.types import FloatArray
from nx_ytree.readwrite.text.paths import output_format, suffix_of
from nx_ytree.readwrite.trees.foreign import OtherContentError
from nx_ytree.readwrite.trees.formats import parse_tree
from nx_ytree.readwrite.trees.writing import WRITTEN_BY_SUFFIX, WriteFormat, tree_lines

_CONTENTS = ("tree", "distances", "similarities", "vectors", "graph", "rankings")
_RANKING_SUFFIXES = (".soc", ".soi", ".toc", ".toi", ".abif", ".trec")
_MAX_OUTLINE_NODES = 40


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "tree",
        _run,
        "build a tree from a hierarchy, distances, vectors, a graph or rankings",
        operands="FILE [-o FILE]",
        details="""If FILE contains a tree, it is converted. Otherwise a tree is fitted to the data,
        and the quality of the fit is reported. Without -o or --to, the tree is shown as an outline.

        A tree learnt from rankings makes clusters in those rankings look stronger than they
        are.""",
        examples=(
            "nx-ytree tree parties.csv",
            "nx-ytree tree tree.csv -o tree.nwk",
            "nx-ytree tree election.toi --from rankings -o learnt.csv",
            "nx-ytree tree parties.csv --shape y --to newick",
        ),
    )
    parser.add_argument("file", metavar="FILE", help="what to build the tree from")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .csv, .tsv, .nwk, .graphml or .json file to write"
    )
    parser.add_argument(
        "--to", choices=get_args(WriteFormat), help="the format to write; without -o, it is printed"
    )
    parser.add_argument(
        "--from",
        dest="content",
        choices=_CONTENTS,
        help="what FILE contains, if that is not detected",
    )
    parser.add_argument(
        "--shape",
        choices=("tree", "y", "path", "spanning"),
        help="fit any tree (the default); a Y-tree or a path, on which the swap distance is exact "
        "and fast; or, for a graph, a spanning tree",
    )
    parser.add_argument(
        "--metric",
        metavar="NAME",
        help="for vectors: a SciPy distance metric, such as cosine (default: euclidean)",
    )
    parser.add_argument(
        "--weights-are",
        choices=("lengths", "similarities"),
        help="for a graph: what its weights mean",
    )
    parser.add_argument(
        "--names", metavar="FILE", help="the items' names, one per line; useful with a .npy FILE"
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)


def _run(args: argparse.Namespace) -> None:
    if args.output is not None:
        _check_output(args)
    content, G = _build(args)
    shape = "Y-tree" if nxy.is_y_tree(G) else "path" if nxy.is_path_graph(G) else "tree"
    summary = list(_summary(G, shape, content))
    result = {"from": content, "shape": shape, "nodes": len(G), **G.graph, "output": args.output}
    if args.output is not None:
        nxy.write_tree(G, args.output, format=args.to)
        report(args, result, [*summary, f"Wrote it to {args.output}."])
    elif args.to is not None and not args.json:
        print_document(tree_lines(G, args.to))
        note(" ".join(summary))
    else:
        report(args, result | {"edges": list(G.edges(data="weight"))}, [*_outline(G), "", *summary])


def _check_output(args: argparse.Namespace) -> None:
    """Raise an error if the output's format is unknown, or if the output is one of the inputs."""
    with messages_with_flags(FlagGroup("", {"format": Flag("--to")})):
        output_format(args.output, args.to, WRITTEN_BY_SUFFIX)
    for name in filter(None, (args.file, args.names)):
        with suppress(OSError):
            if os.path.samefile(os.path.expanduser(name), os.path.expanduser(args.output)):
                raise OptionError(f"{args.output} is one of the inputs. Give -o another name.")


def _build(args: argparse.Namespace) -> tuple[str, nx.Graph[Hashable]]:
    """Return the kind of data in the file, one of `_CONTENTS`, and the tree built from it."""
    shape, suffix = given_options(args, "shape"), suffix_of(args.file)
    content = args.content or ("graph" if args.weights_are else "vectors" if args.metric else None)
    if content == "rankings" or (content is None and suffix in _RANKING_SUFFIXES):
        _reject_unused_options(args, "rankings")
        profile = rankings_file.read(args, args.file, incomplete="keep")
        return "rankings", builders.tree_from_rankings(profile, **shape)
    if suffix == ".npy":
        if content not in ("distances", "similarities", "vectors"):
            raise OptionError(
                f"Say what {args.file} holds: --from distances, similarities or vectors."
            )
        _reject_unused_options(args, content)
        return content, _fit_to_array(args, content, tree_sources.read_npy(args.file), None)
    return _build_from_text(args, content)


def _build_from_text(
    args: argparse.Namespace, content: str | None
) -> tuple[str, nx.Graph[Hashable]]:
    """Build a tree from a text file or a workbook. If `content` is None, it is detected.

    The file is first read as a tree. If it holds something else, the reader's error says what.
    """
    with messages_with_flags(tree_file.FLAGS):
        source, options = tree_file.read_text(args, args.file)
        if content in (None, "tree"):
            try:
                G = parse_tree(source, options).tree
            except OtherContentError as error:
                if content == "tree":
                    raise
                content = error.content
            else:
                _reject_unused_options(args, "tree")
                return "tree", G if args.shape in (None, "tree") else _refit(G, args.shape)
        _reject_unused_options(args, content)
        if content == "graph":
            G, has_similarities = tree_sources.read_graph(source, options)
            chosen = given_options(args, "weights_are", "shape")
            if has_similarities:
                chosen.setdefault("weights_are", "similarities")
            return content, builders.tree_from_graph(G, **chosen)
        return content, _fit_to_array(
            args, content, *tree_sources.read_numbers(source, options, content)
        )


def _fit_to_array(
    args: argparse.Namespace, content: str, values: FloatArray, names: list[Label] | None
) -> nx.Graph[Hashable]:
    """Fit a tree to vectors, distances or similarities. ``--names`` overrides `names`."""
    labels: list[Hashable] | None = None if names is None else list(names)
    if args.names is not None:
        labels = list(tree_sources.read_names(args.names))
    if content == "vectors":
        return builders.tree_from_vectors(values, labels, **given_options(args, "shape", "metric"))
    distances = tree_sources.as_distances(values, content)
    return builders.tree_from_distances(distances, labels, **given_options(args, "shape"))


def _refit(G: nx.Graph[Hashable], shape: Shape) -> nx.Graph[Hashable]:
    """Fit a tree of another shape to the distances between the items of `G`.

    The items are the leaves if `G` is a hierarchy, and otherwise all nodes with names of their own.
    """
    is_hierarchy = "root" in G.graph
    items = [
        node for node in G if not is_generated_name(node) and (len(G[node]) < 2 or not is_hierarchy)
    ]
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting.fit import fitted_to_paths

    ordered: nx.Graph[Hashable] = nx.Graph()
    ordered.add_nodes_from(items)
    ordered.update(G)
    return fitted_to_paths(ordered, len(items), shape)


def _reject_unused_options(args: argparse.Namespace, content: str) -> None:
    """Raise an error for options that do not apply to this kind of data."""
    if content != "vectors":
        reject_options(args, "metric", reason="is for --from vectors")
    if content != "graph":
        reject_options(args, "weights_are", reason="is for --from graph")
    if content in ("tree", "graph", "rankings"):
        reject_options(args, "names", reason="is for distances, similarities or vectors")
    if content == "rankings":
        reject_options(args, *tree_file.FLAGS.dests, reason="is not for --from rankings")
    else:
        reject_options(args, *rankings_file.FLAGS.dests, reason="is for --from rankings")


def _summary(G: nx.Graph[Hashable], shape: str, content: str) -> Iterator[str]:
    size = f"a {shape} of {format_count(len(G), 'node')}"
    if "method" not in G.graph:
        yield f"Read {size}."
        return
    yield f"Fitted {size} to the {content}, by {G.graph['method']}."
    yield (
        f"Faithfulness over {format_count(G.graph['pairs'], 'pair')}: correlation "
        f"{G.graph['correlation']:.3f} (1 is best), stress {G.graph['stress']:.3f} (0 is best)."
    )


def _outline(G: nx.Graph[Hashable]) -> Iterator[str]:
    """Yield the first nodes as an indented outline, each with the length of its parent edge."""
    root = G.graph["root"] if "root" in G.graph else max(G, key=lambda node: len(G[node]))
    depth = {root: 0}
    yield str(root)
    for u, v in islice(nx.dfs_edges(G, root), _MAX_OUTLINE_NODES):
        depth[v], length = depth[u] + 1, G[u][v]["weight"]
        text = f"{length:.4g}" if isinstance(length, float) else format_number(length)
        yield f"{'  ' * depth[v]}{v}  ({text})"
    if len(G) > len(depth):
        yield f"and {len(G) - len(depth):,} more, which -o FILE or --to FORMAT writes"
