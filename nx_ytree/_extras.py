"""Checks for the optional dependencies."""

from functools import cache
from importlib.util import find_spec

from nx_ytree.exceptions import MissingExtraError

_MODULES = {
    "fast": ("numpy", "scipy", "numba"),
    "db": ("ladybug", "filelock"),
    "bolt": ("neo4j",),
    "plot": ("matplotlib", "scipy"),
    "cluster": ("distributed",),
    "frames": ("narwhals", "numpy"),
    "excel": ("python_calamine",),
    "sklearn": ("sklearn", "numba", "narwhals"),
}


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False


@cache
def _missing(extra: str) -> tuple[str, ...]:
    return tuple(module for module in _MODULES[extra] if not _is_installed(module))


def has_extra(extra: str) -> bool:
    """Whether an extra is installed. Nothing is imported."""
    return not _missing(extra)


def require_extra(extra: str, purpose: str) -> None:
    """Raise an error that names the extra, unless it is installed."""
    if missing := _missing(extra):
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra (not installed: {', '.join(missing)}). "
            f"Install nx-ytree[{extra}]: in a clone of the project, "
            f'run pip install ".[{extra}]"'
        )
