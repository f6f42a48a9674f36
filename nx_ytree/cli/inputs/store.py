"""Opens a store in a graph database, and defines the flags for `open_store`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Hashable
from typing import NoReturn

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli.flags import Flag, FlagGroup, messages_with_flags
from nx_ytree.cli.output.console import note
from nx_ytree.cli.output.formatting import escape_controls
from nx_ytree.exceptions import OptionError

_PASSWORD_VARIABLE = "NX_YTREE_PASSWORD"

# For the options of `open_store`.
FLAGS = FlagGroup(
    "graph database",
    {
        "auth": Flag(
            "--user",
            metavar="NAME",
            help=f"the user name on a server; the password is read from ${_PASSWORD_VARIABLE}",
        ),
        "database": Flag("--database", metavar="NAME", help="which database to use on a server"),
        "timeout": Flag(
            "--timeout",
            type=float,
            metavar="SECONDS",
            help="how long to wait for a store or server",
        ),
    },
)


def add_options(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    """Add the options that `open_from_args` reads. With `optional`, also add ``--store``."""
    group = FLAGS.add_to(parser)
    if optional:
        group.add_argument(
            "--store",
            metavar="LOCATION",
            help="read from this store, a file or a bolt:// URL; TREE and RANKINGS are names in it",
        )
    # Without this hidden option, argparse would print the password as an unknown argument.
    group.add_argument("--password", type=_refuse_password, help=argparse.SUPPRESS)


def open_from_args(
    args: argparse.Namespace, location: str, *, write: bool = False, create: bool = False
) -> nxy.Store:
    """Open the store. It is read-only unless `write` or `create` is true."""
    options = FLAGS.arguments(args)
    if args.user is not None:
        if args.password is None:  # A command may open its store twice, but asks only once.
            args.password = _password(args.user)
        options["auth"] = (args.user, args.password)
    with messages_with_flags(FLAGS):
        return nxy.open_store(location, create=create, read_only=not (write or create), **options)


def load_tree(args: argparse.Namespace, store: nxy.Store) -> nx.Graph[Hashable]:
    """Load the tree that TREE names, with a note if some of its edges have no length."""
    G = store.load_tree(args.tree)
    unweighted = sum("weight" not in attributes for *_, attributes in G.edges(data=True))
    if unweighted and args.weight is None:
        note(
            f"{args.tree}: {unweighted:,} of {len(G) - 1:,} edges have no 'weight', "
            "and count as 1. If another attribute holds the lengths, name it with --weight."
        )
    return G


def _password(user: str) -> str:
    """Read the password from the environment or a prompt. Arguments are visible to other users."""
    if _PASSWORD_VARIABLE in os.environ:
        return os.environ[_PASSWORD_VARIABLE]
    if not sys.stdin.isatty():
        raise OptionError(f"--user needs a password: set the variable {_PASSWORD_VARIABLE}.")
    from getpass import getpass

    return getpass(f"Password for {escape_controls(user)}: ")


def _refuse_password(_: str) -> NoReturn:
    raise argparse.ArgumentTypeError(
        f"other users can see command-line arguments; set the variable {_PASSWORD_VARIABLE}"
    )
