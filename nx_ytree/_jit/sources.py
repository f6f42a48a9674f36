"""Finds what an entry point can call, and the source files that its machine code depends on."""

import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from nx_ytree._jit.decorators import MACHINE_CODED

_ROOT = Path(__file__).parents[2]
_KERNEL_IMPORT = re.compile(
    r"^from (nx_ytree\.(?:_jit|_trees|swaps|transport)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE
)


def callees(entry: FunctionType) -> list[FunctionType]:
    """This package's functions that `entry` names, directly or through others."""
    found = [entry]
    for function in found:
        if function not in MACHINE_CODED:
            found += [other for other in dict.fromkeys(_named_by(function)) if other not in found]
    return found[1:]


def _named_by(function: FunctionType) -> Iterator[FunctionType]:
    names = list(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    for module in [value for value in values if isinstance(value, ModuleType)]:
        values += [vars(module).get(name) for name in names]
    for value in values:
        if isinstance(value, FunctionType) and value.__module__.startswith("nx_ytree."):
            yield value


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def source_files(entry: FunctionType) -> list[Path]:
    """Those of its functions, and the kernels that they import for constants and tuple types."""
    functions = [entry, *callees(entry)]
    files = {Path(function.__code__.co_filename) for function in functions}
    files |= {_file_of(MACHINE_CODED[f]) for f in functions if f in MACHINE_CODED}
    unread = list(files)
    while unread:
        for module, names in _KERNEL_IMPORT.findall(unread.pop().read_text(encoding="utf-8")):
            modules = [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
            imported = {file for file in map(_file_of, modules) if file.exists()} - files
            files |= imported
            unread += imported
    return sorted(files)


def _file_of(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


def source_digest(entry: FunctionType) -> str:
    text = b"".join(file.read_bytes() for file in source_files(entry))
    return hashlib.sha256(text).hexdigest()[:12]
