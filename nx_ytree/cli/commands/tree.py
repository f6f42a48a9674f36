"""`nx-ytree tree`."""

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
from nx_ytree.cli.flags import Flag, FlagGroup, given, refuse, worded_with
from nx_ytree.cli.inputs import matrices, rankings_file, tree_file
from nx_ytree.cli.output.console import counted, note, number, print_document, report
from nx_ytree.cli.parser import Subparsers, add_command
from nx_ytree.exceptions import OptionError
from nx_ytree.model.names import Label, is_made_up
from nx_ytree.model.types import FloatArray
from nx_ytree.readwrite.text.paths import output_format, suffix_of
from nx_ytree.readwrite.trees.files import tree_in, tree_lines
from nx_ytree.readwrite.trees.formats import WRITTEN_BY_SUFFIX, WriteFormat
from nx_ytree.readwrite.trees.lookalikes import OtherContentError

_CONTENTS = ("tree", "distances", "similarities", "vectors", "graph", "rankings")
_RANKING_SUFFIXES = (".soc", ".soi", ".toc", ".toi", ".abif", ".trec")
_MOST_SHOWN = 40


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "tree",
        _run,
        "build a tree from a hierarchy, distances, vectors, a graph or rankings",
        operands="FILE [-o FILE]",
        details="""A file that holds a tree is converted. To anything else a tree is fitted, and the
        result says how faithful it is. Without -o or --to, the tree is shown as an outline.

        A tree that is learnt from rankings will flatter clusters found in the same rankings.""",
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
        "--from", dest="content", choices=_CONTENTS, help="what FILE holds, if that is not evident"
    )
    parser.add_argument(
        "--shape",
        choices=("tree", "y", "path", "spanning"),
        help="fit any tree (the default); a Y-tree or a path, on which the swap distance is exact "
        "and fast; or, for a graph, a tree of its own edges",
    )
    parser.add_argument(
        "--metric",
        metavar="NAME",
        help="for vectors: one of SciPy's, such as cosine (default: euclidean)",
    )
    parser.add_argument(
        "--weights-are",
        choices=("lengths", "similarities"),
        help="for a graph: what its weights mean",
    )
    parser.add_argument(
        "--names", metavar="FILE", help="the items' names, one a line, as for a .npy FILE"
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)


def _run(args: argparse.Namespace) -> None:
    if args.output is not None:
        _check_output(args)
    content, G = _built(args)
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
    with worded_with(FlagGroup("", {"format": Flag("--to")})):
        output_format(args.output, args.to, WRITTEN_BY_SUFFIX)
    for name in filter(None, (args.file, args.names)):
        with suppress(OSError):
            if os.path.samefile(os.path.expanduser(name), os.path.expanduser(args.output)):
                raise OptionError(f"{args.output} is one of the inputs. Give -o another name.")


def _built(args: argparse.Namespace) -> tuple[str, nx.Graph[Hashable]]:
    """What the file holds, and the tree from it."""
    shape, suffix = given(args, "shape"), suffix_of(args.file)
    content = args.content or ("graph" if args.weights_are else "vectors" if args.metric else None)
    if content == "rankings" or (content is None and suffix in _RANKING_SUFFIXES):
        _refuse_others(args, "rankings")
        profile = rankings_file.read(args, args.file, incomplete="keep")
        return "rankings", builders.tree_from_rankings(profile, **shape)
    if suffix == ".npy":
        if content not in ("distances", "similarities", "vectors"):
            raise OptionError(
                f"Say what {args.file} holds: --from distances, similarities or vectors."
            )
        _refuse_others(args, content)
        return content, _fitted(args, content, matrices.array(args.file), None)
    with worded_with(tree_file.FLAGS):
        source, options = matrices.opened(args)
        if content in (None, "tree"):
            try:
                G = tree_in(source, options)
            except OtherContentError as error:
                if content == "tree":
                    raise
                content = error.content
            else:
                _refuse_others(args, "tree")
                return "tree", G if args.shape in (None, "tree") else _reshaped(G, args.shape)
        _refuse_others(args, content)
        if content == "graph":
            G, has_similarities = matrices.graph(source, options)
            chosen = given(args, "weights_are", "shape")
            if has_similarities:
                chosen.setdefault("weights_are", "similarities")
            return content, builders.tree_from_graph(G, **chosen)
        return content, _fitted(args, content, *matrices.numbers(source, options, content))


def _fitted(
    args: argparse.Namespace, content: str, values: FloatArray, names: list[Label] | None
) -> nx.Graph[Hashable]:
    labels: list[Hashable] | None = None if names is None else list(names)
    if args.names is not None:
        labels = list(matrices.names(args.names))
    if content == "vectors":
        return builders.tree_from_vectors(values, labels, **given(args, "shape", "metric"))
    distances = matrices.as_distances(values, content)
    return builders.tree_from_distances(distances, labels, **given(args, "shape"))


def _reshaped(G: nx.Graph[Hashable], shape: Shape) -> nx.Graph[Hashable]:
    """Fitted to the distances between the nodes that can be items: a hierarchy's leaves."""
    is_hierarchy = "root" in G.graph
    items = [node for node in G if not is_made_up(node) and (len(G[node]) < 2 or not is_hierarchy)]
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting.fit import fitted_to_paths

    ordered: nx.Graph[Hashable] = nx.Graph()
    ordered.add_nodes_from(items)
    ordered.update(G)
    return fitted_to_paths(ordered, len(items), shape)


def _refuse_others(args: argparse.Namespace, content: str) -> None:
    if content != "vectors":
        refuse(args, "metric", reason="is for --from vectors")
    if content != "graph":
        refuse(args, "weights_are", reason="is for --from graph")
    if content in ("tree", "graph", "rankings"):
        refuse(args, "names", reason="is for distances, similarities or vectors")
    if content == "rankings":
        refuse(args, *tree_file.FLAGS.dests, reason="is not for --from rankings")
    else:
        refuse(args, *rankings_file.FLAGS.dests, reason="is for --from rankings")


def _summary(G: nx.Graph[Hashable], shape: str, content: str) -> Iterator[str]:
    size = f"a {shape} of {counted(len(G), 'node')}"
    if "method" not in G.graph:
        yield f"Read {size}."
        return
    yield f"Fitted {size} to the {content}, by {G.graph['method']}."
    yield (
        f"Faithfulness over {counted(G.graph['pairs'], 'pair')}: correlation "
        f"{G.graph['correlation']:.3f} (1 is best), stress {G.graph['stress']:.3f} (0 is best)."
    )


def _outline(G: nx.Graph[Hashable]) -> Iterator[str]:
    """The first nodes from the top down, each with the length of the edge above it."""
    root = G.graph["root"] if "root" in G.graph else max(G, key=lambda node: len(G[node]))
    depth = {root: 0}
    yield str(root)
    for u, v in islice(nx.dfs_edges(G, root), _MOST_SHOWN):
        depth[v], length = depth[u] + 1, G[u][v]["weight"]
        text = f"{length:.4g}" if isinstance(length, float) else number(length)
        yield f"{'  ' * depth[v]}{v}  ({text})"
    if len(G) > len(depth):
        yield f"and {len(G) - len(depth):,} more, which -o FILE or --to FORMAT writes"
