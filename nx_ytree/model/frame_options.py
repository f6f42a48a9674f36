"""The options that `read_rankings` and `Profile.from_frame` share, for their signatures."""

from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias, TypedDict

Layout: TypeAlias = Literal["orderings", "ranks", "scores", "long"]
Incomplete: TypeAlias = Literal["error", "keep", "drop", "fill"]
Unknown: TypeAlias = Literal["error", "skip", "keep"]
Best: TypeAlias = Literal["highest", "lowest"]
Skipped: TypeAlias = Literal["pass", "stop", "stop-at-two", "error"]
Overvotes: TypeAlias = Literal["stop", "pass", "tie", "error"]
Repeats: TypeAlias = Literal["first", "stop", "error"]
OneOrMore: TypeAlias = str | float | Iterable[Hashable]


class FrameOptions(TypedDict, total=False):
    columns: OneOrMore | None
    voter: Hashable
    count: Hashable
    ignore: OneOrMore
    missing: OneOrMore
    unknown: Unknown
    transpose: bool | None
    best: Best | None
    skipped: Skipped
    overvotes: Overvotes | None
    repeats: Repeats | None
    decimal: Literal[".", ","] | None
