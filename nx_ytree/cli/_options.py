"""Options that several commands share. `_inputs` acts on them."""

import argparse
from typing import NoReturn, get_args

from nx_ytree.readwrite.rankings.files import Layout, RankingFormat
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.trees.files import TreeFormat

PASSWORD_VARIABLE = "NX_YTREE_PASSWORD"


def from_one(text: str) -> int:
    """An argument type: 1, 2, 3 and so on."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """The options of `_loading`, which every computing command takes."""
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        default="items",
        help="whether the tree's nodes are the items (the default) or the places",
    )
    parser.add_argument(
        "--first-place",
        type=int,
        choices=(0, 1),
        help="with --on positions: the node of the top place, if the tree has both",
    )
    add_tree_options(parser)
    add_rankings_options(parser)
    add_store_options(parser, optional=True)


def add_tree_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tree", metavar="TREE", help="an edge list, a table of groups, Newick, GraphML or JSON"
    )


def add_rankings_operand(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    text = "a table, a PrefLib file or JSON"
    parser.add_argument("rankings", metavar="RANKINGS", nargs="?" if optional else None, help=text)


def add_pair_operands(parser: argparse.ArgumentParser) -> None:
    """The operands of `_picking.load_pair`."""
    add_tree_operand(parser)
    parser.add_argument(
        "pair",
        nargs="*",
        metavar="[RANKINGS] A B",
        help="A and B are each a list of items with commas between, best first; or, in RANKINGS, "
        "a ranking's number from 1 or its voter's name. Omit both if RANKINGS holds just two",
    )


def add_method_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=("auto", "exact", "cycles", "search"),
        help="auto (the default) is the cheapest on a path or Y-tree and works on any tree; exact "
        "is the cheapest or an error; cycles is the paper's 4/3 method; search is for small cases",
    )


def add_tree_options(parser: argparse.ArgumentParser) -> None:
    """The options of `_inputs.read_tree_file`."""
    group = parser.add_argument_group("reading the tree (detected where the file makes it clear)")
    group.add_argument("--weight", metavar="NAME", help="the column or attribute with the lengths")
    group.add_argument(
        "--default-length", type=_length, metavar="X", help="the length of an edge that has none"
    )
    group.add_argument(
        "--tree-index", type=from_one, metavar="N", help="which of a file's trees, from 1"
    )
    _add_file_options(group, "tree-", (*get_args(TreeFormat), "groups"))


def add_rankings_options(parser: argparse.ArgumentParser) -> None:
    """The options of `_inputs.read_rankings_file`."""
    group = parser.add_argument_group("reading the rankings (likewise)")
    group.add_argument(
        "--incomplete",
        choices=("error", "drop", "fill"),
        help="for rankings with ties or gaps: stop (the default), leave them out, or complete them",
    )
    group.add_argument(
        "--layout",
        choices=get_args(Layout),
        help="a table has an ordering a row, a column of ranks an item, or voter, item and rank",
    )
    group.add_argument("--voter", metavar="COLUMN", help="the column that names each ranking")
    group.add_argument(
        "--ignore", action="append", metavar="COLUMN", help="a column to leave out; repeatable"
    )
    _add_file_options(group, "", get_args(RankingFormat))


def _add_file_options(
    group: argparse._ArgumentGroup, prefix: str, formats: tuple[str, ...]
) -> None:
    group.add_argument(f"--{prefix}format", choices=formats, help="if the suffix does not say")
    group.add_argument(f"--{prefix}encoding", metavar="NAME", help="such as cp1250")
    group.add_argument(
        f"--{prefix}delimiter", type=_delimiter, metavar="C", help="one character, or 'tab'"
    )
    group.add_argument(f"--{prefix}decimal", choices=(".", ","), metavar="C", help="'.' or ','")
    group.add_argument(
        f"--{prefix}header", action=argparse.BooleanOptionalAction, help="whether a table has one"
    )


def add_store_options(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    """The options of `_inputs.opened_store`, and with `optional`, `--store` itself."""
    group = parser.add_argument_group("graph database")
    if optional:
        group.add_argument(
            "--store",
            metavar="LOCATION",
            help="a store's file or bolt:// URL; TREE and RANKINGS are then names in it",
        )
    group.add_argument(
        "--user", metavar="NAME", help=f"a server's user; the password is ${PASSWORD_VARIABLE}"
    )
    group.add_argument("--database", metavar="NAME", help="one of a server's databases")
    group.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="how long to wait for a store or server"
    )
    # Or argparse would repeat the password, as an unknown argument.
    group.add_argument("--password", type=_refuse_password, help=argparse.SUPPRESS)


def _refuse_password(_: str) -> NoReturn:
    raise argparse.ArgumentTypeError(
        f"others could see it there; set the variable {PASSWORD_VARIABLE}"
    )


def add_bound_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bound",
        choices=("lower", "upper"),
        help="give a proved bound in place of the distance, which works on any tree",
    )


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=from_one, metavar="N", help="use at most N threads (default: one a core)"
    )


def _length(text: str) -> float:
    if (length := parse_number(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return length


def _delimiter(text: str) -> str:
    return "\t" if text in ("tab", r"\t") else text
