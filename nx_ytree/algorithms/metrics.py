"""The table of metrics."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from nx_ytree._messages import listed
from nx_ytree._options import bad_option, check_bound, check_on, checked_effort
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Bound, On, Progress
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.swaps.consensus import swap_consensus
from nx_ytree.swaps.matrix import SwapMeasure
from nx_ytree.transport.consensus import transport_consensus
from nx_ytree.transport.matrix import TransportMeasure


class MetricInfo(NamedTuple):
    """What the functions on many rankings need from a metric."""

    measure: type[Measure]  # Encodes rankings, and chooses the kernel that compares them.
    consensus: Callable[[Any, Coded, Progress | None], Consensus[Hashable, object]] | None = None
    has_bounds: bool = False  # Whether it takes ``bound=``, since it is not always exact.


METRICS = {
    "swaps": MetricInfo(SwapMeasure, swap_consensus, has_bounds=True),
    "displacement": MetricInfo(TransportMeasure, transport_consensus),
    "footrule": MetricInfo(TransportMeasure, transport_consensus),
}


def metric_info(metric: Metric) -> MetricInfo:
    """The table's row for the value of a ``metric=`` argument."""
    name = "footrule" if isinstance(metric, Footrule) else metric
    if not isinstance(name, str) or name not in METRICS:
        raise bad_option("metric", f"one of {listed(METRICS)}, or a Footrule", metric)
    return METRICS[name]


def as_measure(
    tree: NumberedTree[Any],
    metric: Metric,
    on: On = "items",
    bound: Bound | None = None,
    effort: float = 1.0,
) -> Measure:
    """A public function's options, checked, as the object that acts on them."""
    info = metric_info(metric)
    check_on(on)
    check_bound(bound)
    if bound is not None and not info.has_bounds:
        name = "footrule" if isinstance(metric, Footrule) else metric
        raise OptionError(
            Message(f"The {name} is exact on any tree, so leave out ", Option("bound"), ".")
        )
    return info.measure(tree, metric, on, bound, checked_effort(effort))
