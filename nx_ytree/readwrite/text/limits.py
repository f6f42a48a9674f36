"""Size limits. Each is checked by counting, before the work that it guards."""

from nx_ytree.exceptions import FormatError

MOST = {
    "bytes": 512 * 2**20,
    "lines": 20_000_000,
    "cells": 100_000_000,  # Of a table, of JSON, or of rankings once they are filled.
    "nodes": 5_000_000,
    "levels of groups": 100,
    "unnamed alternatives": 1_000_000,
}


_BYTES_PER_NODE = 2_000
_NODES_STEP = 100_000


def check_size(where: str, size: int, unit: str) -> None:
    if size > MOST[unit]:
        advice = " Split it into parts." if unit in ("bytes", "lines", "cells") else ""
        raise FormatError(f"{where}: this is past the limit of {MOST[unit]:,} {unit}.{advice}")


def check_nodes(where: str, nodes: int) -> None:
    """Refuse a tree that is past the limit, or past what can be read and used in this memory."""
    check_size(where, nodes, "nodes")
    if nodes > _NODES_STEP:
        from nx_ytree.engine.memory import check_room

        way_out = "Keep only the part of the tree that holds the ranked items."
        check_room(nodes * _BYTES_PER_NODE, f"{where}: a tree of {nodes:,} nodes", way_out)
