"""A graph database, and the flags for opening it."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Hashable
from typing import NoReturn

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli.flags import Flag, FlagGroup, worded_with
from nx_ytree.cli.output.console import note, printable
from nx_ytree.exceptions import OptionError

_PASSWORD_VARIABLE = "NX_YTREE_PASSWORD"

# For the options of `open_store`.
FLAGS = FlagGroup(
    "graph database",
    {
        "auth": Flag(
            "--user", metavar="NAME", help=f"a server's user; the password is ${_PASSWORD_VARIABLE}"
        ),
        "database": Flag("--database", metavar="NAME", help="one of a server's databases"),
        "timeout": Flag(
            "--timeout",
            type=float,
            metavar="SECONDS",
            help="how long to wait for a store or server",
        ),
    },
)


def add_options(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    """The options of `opened`, and with `optional`, `--store` itself."""
    group = FLAGS.add_to(parser)
    if optional:
        group.add_argument(
            "--store",
            metavar="LOCATION",
            help="a store's file or bolt:// URL; TREE and RANKINGS are then names in it",
        )
    # Or argparse would repeat the password, as an unknown argument.
    group.add_argument("--password", type=_refuse_password, help=argparse.SUPPRESS)


def opened(
    args: argparse.Namespace, location: str, *, write: bool = False, create: bool = False
) -> nxy.Store:
    """Read-only, unless it is to be written or created."""
    options = FLAGS.arguments(args)
    if args.user is not None:
        options["auth"] = (args.user, _password(args.user))
    with worded_with(FLAGS):
        return nxy.open_store(location, create=create, read_only=not (write or create), **options)


def load_tree(args: argparse.Namespace, store: nxy.Store) -> nx.Graph[Hashable]:
    G = store.load_tree(args.tree)
    bare = sum("weight" not in attributes for *_, attributes in G.edges(data=True))
    if bare and args.weight is None:
        note(
            f"{args.tree}: {bare:,} of {len(G) - 1:,} edges have no 'weight', and count as 1. "
            "If another attribute holds the lengths, name it with --weight."
        )
    return G


def _password(user: str) -> str:
    """Never an argument, which other users of the machine could see."""
    if _PASSWORD_VARIABLE in os.environ:
        return os.environ[_PASSWORD_VARIABLE]
    if not sys.stdin.isatty():
        raise OptionError(f"--user needs a password: set the variable {_PASSWORD_VARIABLE}.")
    from getpass import getpass

    return getpass(f"Password for {printable(user)}: ")


def _refuse_password(_: str) -> NoReturn:
    raise argparse.ArgumentTypeError(
        f"others could see it there; set the variable {_PASSWORD_VARIABLE}"
    )
