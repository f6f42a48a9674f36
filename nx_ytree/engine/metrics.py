"""The table of metrics."""

from typing import Any

from nx_ytree._messages import bad_option, listed
from nx_ytree._remedies import Message, Option
from nx_ytree.engine.cuts.measure import CutMeasure
from nx_ytree.engine.measure import Measure
from nx_ytree.engine.options import check_bound, check_on, checked_effort
from nx_ytree.engine.swaps.measure import SwapMeasure
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import Bound, On

MEASURES: dict[str, type[Measure]] = {
    "swaps": SwapMeasure,
    "displacement": CutMeasure,
    "footrule": CutMeasure,
}


def as_measure(
    tree: NumberedTree[Any],
    metric: Metric,
    on: On = "items",
    bound: Bound | None = None,
    effort: float = 1.0,
) -> Measure:
    """A public function's options, checked, as the object that acts on them."""
    name = "footrule" if isinstance(metric, Footrule) else metric
    if not isinstance(name, str) or name not in MEASURES:
        raise bad_option("metric", f"one of {listed(MEASURES)}, or a Footrule", metric)
    check_on(on)
    check_bound(bound)
    if bound is not None and name != "swaps":
        raise OptionError(
            Message(f"The {name} is exact on any tree, so leave out ", Option("bound"), ".")
        )
    return MEASURES[name](tree, metric, on, bound, checked_effort(effort))
