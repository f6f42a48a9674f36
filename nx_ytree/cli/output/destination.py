"""Checks on the file that `-o` names, made before any work is done."""

import argparse
import os
from collections.abc import Collection, Iterable
from contextlib import suppress

from nx_ytree.exceptions import OptionError


def output_suffix(
    args: argparse.Namespace, suffixes: Collection[str], inputs: Iterable[str]
) -> str:
    """The output's suffix, which must be known. The output may not be one of the inputs."""
    suffix: str = os.path.splitext(args.output)[1].lower()
    if suffix not in suffixes:
        raise OptionError(
            f"The name {args.output} does not say which format to write. "
            f"End it in one of {', '.join(suffixes)}."
        )
    for name in [args.tree, *inputs] if args.store is None else [args.store]:
        with suppress(OSError):
            if os.path.samefile(os.path.expanduser(name), os.path.expanduser(args.output)):
                raise OptionError(f"{args.output} is one of the inputs. Give -o another name.")
    return suffix
