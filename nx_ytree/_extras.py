"""Check whether the optional dependencies (the package's extras) are installed."""

from functools import cache
from importlib.util import find_spec

from nx_ytree.exceptions import MissingExtraError

_MODULES_BY_EXTRA = {
    "fast": ("numpy", "scipy", "numba"),
    "db": ("ladybug", "filelock"),
    "bolt": ("neo4j",),
    "plot": ("matplotlib", "scipy"),
    "cluster": ("distributed",),
    "frames": ("narwhals", "numpy"),
    "excel": ("python_calamine",),
    "sklearn": ("sklearn", "numba", "narwhals"),
}


def has_extra(extra: str) -> bool:
    """Whether an extra is installed. Nothing is imported."""
    return not _missing(extra)


def require_extra(extra: str, purpose: str) -> None:
    """Raise `MissingExtraError` unless an extra is installed. `purpose` says what needs it.

    Several extras are written as for pip: "fast,db".
    """
    if missing := _missing(extra):
        names = " and the ".join(f"'{name}' extra" for name in extra.split(","))
        raise MissingExtraError(
            f"{purpose} needs the {names} (not installed: {', '.join(missing)}). "
            f"Install nx-ytree[{extra}]: in a clone of the project, "
            f'run pip install ".[{extra}]"'
        )


@cache
def _missing(extra: str) -> tuple[str, ...]:
    """The modules of an extra that are not installed."""
    modules = (module for name in extra.split(",") for module in _MODULES_BY_EXTRA[name])
    return tuple(module for module in modules if not _is_installed(module))


def _is_installed(module: str) -> bool:
    try:
        return find_spec(module) is not None
    except (ImportError, ValueError):
        return False
