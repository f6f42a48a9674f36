"""The store operations that the command line needs beyond the public methods of `Store`."""

from collections.abc import Callable
from typing import TypeVar

from nx_ytree.store.export_file import Contents, read_export
from nx_ytree.store.locations import export_path, is_export
from nx_ytree.store.rows.profiles import StoredRankings
from nx_ytree.store.store import Store
from nx_ytree.store.user_queries import only_reads

__all__ = [
    "Contents",
    "StoredRankings",
    "is_export_file",
    "only_reads",
    "read_export",
    "read_in_chunks",
    "save_contents",
]

_Result = TypeVar("_Result")


def is_export_file(path: str) -> bool:
    """Return whether a file is an export file, judging by its content or its extension."""
    return is_export(export_path(path)) or path.lower().endswith(".jsonl")


def save_contents(store: Store, contents: Contents, replace: bool) -> None:
    """Save several trees and profiles in one atomic write."""
    store._access.write(lambda draft: contents.put(draft, replace))


def read_in_chunks(store: Store, name: str, use: Callable[[StoredRankings], _Result]) -> _Result:
    """Call `use` on a consistent view of the profile `name`, which is read in chunks."""
    run = store._access.engine.read_streaming
    return store._access.read(
        lambda _, catalogue: use(StoredRankings(run, catalogue.profile(name)))
    )
