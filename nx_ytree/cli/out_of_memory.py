"""Reports that memory ran out, with none left to do it in."""

import errno
import os
import sys

# The advice for the first of these packages that was at work.
_ADVICE = {
    "nx_ytree.readwrite.trees": " to read the tree. An edge list in CSV takes the least memory",
    "nx_ytree.readwrite.rankings": " to read the rankings. Split the file, or give equal "
    "rankings one row with a count",
    "nx_ytree.algorithms.builders": " to build the tree. Use fewer items",
    "nx_ytree.model.tree": " to prepare the tree. Use a smaller one, or whole numbers as lengths",
    "nx_ytree.store": " for the store. Save or load fewer rankings at a time",
    "nx_ytree.drawing": " to draw the picture. Draw fewer items or rankings",
    "matplotlib": " to save the picture. Use a lower --dpi",
    "nx_ytree.cli.output.matrix_files": " for the matrix. Write it to a file, with -o FILE.npy",
    "nx_ytree.algorithms": " for the computation. Use fewer rankings or items",
}


def _line(advice: str) -> bytes:
    return f"nx-ytree: error: There is not enough memory{advice}.\n".encode()


# Made beforehand, as there may be no room for them later.
_LINES = [(package, _line(advice)) for package, advice in _ADVICE.items()]
_GENERAL_LINE = _line(". Use smaller inputs, or a larger machine")
# What a failed allocation looks like when a library is loaded or a thread is started.
_SIGNS = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError):
        return True
    if isinstance(error, OSError) and error.errno is not None:
        return error.errno == errno.ENOMEM
    return any(sign in str(error).lower() for sign in _SIGNS)


def line_for(error: BaseException) -> bytes:
    """The report that fits the work that failed."""
    try:
        entry = error.__traceback__
        while entry is not None:
            module = entry.tb_frame.f_globals.get("__name__", "")
            for package, line in _LINES:
                if module.startswith(package):
                    return line
            entry = entry.tb_next
    except MemoryError:
        pass
    return _GENERAL_LINE


def write(line: bytes) -> None:
    try:
        sys.stderr.write(line.decode())
    except MemoryError:
        os.write(2, line)
