"""What a matrix needs of a kernel that may give up on a pair."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from nx_ytree.engine.kernel import Kernel, Rows, Values
from nx_ytree.model.types import IntArray

UNKNOWN = -1


class SearchingKernel(Kernel):
    """It raises `SearchLimitError` for a pair that is past its limit."""

    @abstractmethod
    def for_a_matrix(self, patience: int, *, marks_unknown: bool) -> "SearchingKernel":
        """The same with `patience` times the limit, and maybe writing `UNKNOWN` past that."""

    def probe(self, rows: Rows, others: Rows) -> None:
        """Raise, as soon as can be, if some row is out of reach of the other with its number."""
        self.paired(rows, others)


class WithFallback(NamedTuple):
    """A kernel that writes `UNKNOWN`, and another for the bound to put there."""

    exact: Kernel
    bound: Kernel

    def block(self, rows: Rows, others: Rows, firsts: IntArray) -> tuple[Values, Values]:
        """As `Kernel.block`, and which of its values are exact."""
        values = self.exact.block(rows, others, firsts)
        is_exact = values != UNKNOWN
        for i in np.flatnonzero(~is_exact.all(axis=1)).tolist():
            unknown = np.flatnonzero(~is_exact[i])
            values[i, unknown] = self.bound.block(rows[i : i + 1], others[unknown])[0]
        return values, is_exact
