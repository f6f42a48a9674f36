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


def check_size(where: str, size: int, unit: str) -> None:
    if size > MOST[unit]:
        advice = " Split it into parts." if unit in ("bytes", "lines", "cells") else ""
        raise FormatError(f"{where}: this is past the limit of {MOST[unit]:,} {unit}.{advice}")
