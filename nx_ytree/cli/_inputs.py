"""Opens the files and stores that the options of `_options` describe."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli._flags import TREE_FLAGS, with_flags
from nx_ytree.cli._options import PASSWORD_VARIABLE
from nx_ytree.exceptions import DataWarning, OptionError, YTreeError

if TYPE_CHECKING:
    from nx_ytree.model.tree import Tree

_FILE_OPTIONS = ("format", "encoding", "delimiter", "decimal", "header")
TREE_OPTIONS = ("weight", "default_length", "tree_index", *(f"tree_{n}" for n in _FILE_OPTIONS))
RANKINGS_OPTIONS = ("incomplete", "layout", "voter", "ignore", *_FILE_OPTIONS)


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of the options that the user gave, so that the library's defaults hold for the rest."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def read_tree_file(args: argparse.Namespace, path: str) -> nx.Graph[Hashable]:
    options = {k.removeprefix("tree_"): v for k, v in given(args, *TREE_OPTIONS).items()}
    if "index" in options:
        options["index"] -= 1
    with _naming_tree_flags(path):
        return nxy.read_tree(path, **options)


@contextmanager
def _naming_tree_flags(path: str) -> Iterator[None]:
    """Both readers take `encoding=` and the like, so only here is it known which flag is meant."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            yield
    except YTreeError as error:
        error.args = (with_flags(str(error), [path], TREE_FLAGS),)
        raise
    for warning in caught:
        message = with_flags(str(warning.message), [path], TREE_FLAGS)
        warnings.warn(message, DataWarning, stacklevel=1)


def read_rankings_file(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None
) -> nxy.Profile[Hashable]:
    return nxy.read_rankings(path, tree=tree, **given(args, *RANKINGS_OPTIONS))


def opened_store(args: argparse.Namespace, location: str, *, create: bool = False) -> nxy.Store:
    auth = None if args.user is None else (args.user, _password(args.user))
    return nxy.open_store(location, auth=auth, create=create, **given(args, "database", "timeout"))


def _password(user: str) -> str:
    """Never an argument, which other users of the machine could see."""
    if PASSWORD_VARIABLE in os.environ:
        return os.environ[PASSWORD_VARIABLE]
    if not sys.stdin.isatty():
        raise OptionError(f"--user needs a password: set the variable {PASSWORD_VARIABLE}.")
    from getpass import getpass

    return getpass(f"Password for {user}: ")
