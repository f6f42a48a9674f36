"""Errors and warnings.

Every error derives from `YTreeError`, and also from the built-in or NetworkX error that a caller
would try to catch.
"""

import networkx as nx

__all__ = [
    "CycleKindError",
    "DataWarning",
    "EmptyTreeError",
    "FileAccessError",
    "FormatError",
    "IncompleteRankingError",
    "InternalError",
    "MissingExtraError",
    "MissingFileError",
    "NameExistsError",
    "NameNotFoundError",
    "NotATreeError",
    "NotAYTreeError",
    "OptionError",
    "PermutationError",
    "QueryError",
    "RankingError",
    "ResultOverflowError",
    "SearchLimitError",
    "StoreBusyError",
    "StoreConnectionError",
    "StoreError",
    "StoreFormatError",
    "TooLargeError",
    "UncertainWriteError",
    "UnknownNodeError",
    "UnstorableError",
    "UnsupportedGraphError",
    "WeightError",
    "WrongTypeError",
    "YTreeError",
]


class YTreeError(nx.NetworkXException):
    """The base class of this package's errors."""


class DataWarning(UserWarning):
    """Some input was dropped or filled in, or is ambiguous and may have been misread."""


class OptionError(YTreeError, ValueError):
    """An argument has a value that the function does not take."""


class WrongTypeError(YTreeError, TypeError):
    """An argument is not of a type that the function takes."""


class MissingExtraError(YTreeError, ImportError):
    """An optional dependency is not installed."""


class InternalError(YTreeError, nx.NetworkXAlgorithmError, RuntimeError):
    """A result failed an internal check, so it was not returned. This is a bug in the package."""


class UnsupportedGraphError(YTreeError, nx.NetworkXNotImplemented):
    """The graph is a multigraph, or is directed and not a tree with one root."""


class NotATreeError(YTreeError, nx.NotATree, ValueError):
    """The graph has a cycle or is not connected."""


class EmptyTreeError(NotATreeError, nx.NetworkXPointlessConcept):
    """The graph has no nodes."""


class NotAYTreeError(YTreeError, nx.NetworkXError, ValueError):
    """The tree is neither a path nor a Y-tree."""


class WeightError(YTreeError, ValueError):
    """An edge's weight is negative, not finite or not a number."""


class RankingError(YTreeError, ValueError):
    """Rankings repeat an item, have different items, or do not match their counts."""


class UnknownNodeError(RankingError, nx.NodeNotFound):
    """An item or place is not a node of the tree."""


class PermutationError(YTreeError, ValueError):
    """The input does not describe a permutation."""


class CycleKindError(PermutationError):
    """One of the paper's algorithms was given a cycle of another kind."""


class SearchLimitError(YTreeError, nx.ExceededMaxIterations):
    """The exact distance needs a longer search than the limit allows.

    The attributes `lower` and `upper` are bounds on the distance, or None if they are unknown.
    """

    def __init__(
        self, message: str, lower: float | None = None, upper: float | None = None
    ) -> None:
        super().__init__(message)
        self.lower = lower
        self.upper = upper


class ResultOverflowError(YTreeError, OverflowError):
    """A result does not fit the number type that must hold it."""


class TooLargeError(YTreeError, MemoryError):
    """A result would not fit in memory or on disk."""


class FormatError(YTreeError, ValueError):
    """A file is malformed, ambiguous or past a size limit, or its format cannot hold the data."""


class IncompleteRankingError(FormatError, RankingError):
    """A file holds incomplete or tied rankings, and no rule for them was chosen."""


class FileAccessError(YTreeError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file or its folder does not exist."""


class StoreError(YTreeError):
    """The graph database failed."""


class StoreBusyError(StoreError, TimeoutError):
    """Another process has locked the store."""


class StoreConnectionError(StoreError, ConnectionError):
    """The server cannot be reached or refused the login."""


class UncertainWriteError(StoreConnectionError):
    """It is not known whether a write happened, as when contact is lost during a commit.

    A save is atomic, so it happened either completely or not at all. A Cypher statement of your own
    may have been applied in part. Any other error means that nothing was written.
    """


class StoreFormatError(StoreError, ValueError):
    """The location is not a store, or is of a newer format."""


class NameExistsError(StoreError, ValueError):
    """The store already holds something under that name."""


class NameNotFoundError(StoreError, KeyError):
    """The store holds nothing under that name."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # KeyError would put the message in quotes.


class UnstorableError(StoreError, TypeError, ValueError):
    """A label, weight or attribute would change if it were stored, so nothing was written."""


class QueryError(StoreError, ValueError):
    """The database rejected a Cypher query, or its result has the wrong shape."""
