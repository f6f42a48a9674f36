"""Keywords that overloads pass over, since no result's type depends on them."""

from typing import Generic, TypedDict

from nx_ytree.model.types import Node, Progress, Weight


class TreeOptions(TypedDict, Generic[Node], total=False):
    weight: Weight[Node]
    backend: str | None


class WorkOptions(TreeOptions[Node], total=False):
    effort: float
    progress: Progress | None
