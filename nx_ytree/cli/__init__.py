"""The `nx-ytree` command.

`runner` runs one command and reports its errors. `parser` builds the argument parser from the
modules in `commands`. The commands read their arguments with `inputs` and `options`, call the
library, and print or write the result with `output`.
"""

import signal
import sys
from collections.abc import Sequence

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, by default on `sys.argv`, and return its exit code."""
    try:
        # Imported here so that Ctrl-C is quiet while NetworkX loads, too.
        from nx_ytree.cli.runner import run

        return run(sys.argv[1:] if argv is None else list(argv))
    except KeyboardInterrupt:
        print("nx-ytree: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
