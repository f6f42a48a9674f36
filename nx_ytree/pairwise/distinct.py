"""The distinct rankings of a profile, in a canonical order.

A randomised search depends on the order of its input. After `canonical_distinct`, nothing is left
of the order of the rows, or of the order in which they first mention the items.
"""

from array import array
from collections.abc import Hashable, Sequence
from itertools import pairwise
from numbers import Real

import numpy as np

from nx_ytree.model.coded import CodedProfile, code_array, row_starts
from nx_ytree.model.types import IntArray
from nx_ytree.pairwise.measure import Coded, Measure


def canonical_distinct(measure: Measure, profile: Coded) -> tuple[Coded, IntArray]:
    """Return the distinct rankings in lexicographic order, and each row's index among them.

    The result's items are sorted, as are the items within a tie. Its counts are all 1.
    """
    item_order = _label_order(measure, profile.items)
    new_code = np.argsort(item_order).astype(np.min_scalar_type(2 * len(item_order)))
    codes, places = new_code[np.asarray(profile.codes)], profile.places
    if places is not None:
        place_order = _label_order(measure, places)
        codes = codes.reshape(len(profile), len(places))[:, place_order].ravel()
        places = tuple(places[place] for place in place_order)
    tied = np.frombuffer(profile.tied or bytes(len(codes)), np.bool_)
    if profile.tied:
        codes = codes[np.lexsort((codes, np.cumsum(~tied)))]

    # As big-endian bytes, rows compare in lexicographic order. The lowest bit marks a tie.
    entry = codes.dtype.newbyteorder(">")
    data, size = (2 * codes + tied).astype(entry).tobytes(), entry.itemsize
    keys = [data[size * begin : size * end] for begin, end in pairwise(profile.starts)]
    index = {key: number for number, key in enumerate(sorted(set(keys)))}
    of_row = np.fromiter(map(index.__getitem__, keys), np.int64, len(keys))
    entries = np.frombuffer(b"".join(index), entry)
    distinct = CodedProfile(
        [profile.items[code] for code in item_order],
        as_code_array(len(item_order), entries >> 1),
        row_starts(len(key) // size for key in index),
        (entries & 1).astype(np.bool_).tobytes(),
        item_source=profile.item_source,
        places=places,
        row_name=lambda number: profile.row_name(int((of_row == number).argmax())),
    )
    return distinct, of_row


def as_code_array(item_count: int, codes: IntArray) -> "array[int]":
    """Convert NumPy's codes to the array type of a `CodedProfile`."""
    converted = code_array(item_count)
    converted.frombytes(codes.astype(converted.typecode).tobytes())
    return converted


def _label_order(measure: Measure, labels: Sequence[Hashable]) -> list[int]:
    """Return the indices that sort `labels`, which need not be comparable."""

    def key(index: int) -> tuple[str, int, str]:
        # The text of other objects can hold an address, which changes from run to run.
        label = labels[index]
        text = str(label) if isinstance(label, str | Real) else ""
        return text, measure.tree.index.get(label, -1), repr(label)

    return sorted(range(len(labels)), key=key)
