"""The table of metrics, which connects a ``metric=`` argument to its implementation.

`pairwise_distances`, `paired_distances`, `nearest`, `similarity_graph`, `k_medoids` and `consensus`
all find their metric here. To add one, make a package beside `swaps/` and `transport/`, and:

1. Subclass `Kernel` (in `pairwise/kernel.py`) to compute the distances between blocks of encoded
   rankings. `PairByPair` in `transport/exact_kernels.py` is a short example.
2. Subclass `Measure` (in `pairwise/measure.py`), with `prepare` and `hint_for_short_lists`.
   `prepare` receives two `CodedProfile`s, and returns them, encoded, in a `Comparison` with the
   kernel. See `SwapMeasure` in `swaps/matrix.py`.
3. Add a row to `METRICS` below. A consensus function is optional.
4. Add the name to `MetricName` in `model/metrics.py`, which the command line and the store use,
   and its caption to `DISTANCE_NAMES` in `drawing/_blocs.py`.
5. Write the public function for one pair, and call it in `cli/commands/distance.py`. Check
   `cli/options.py`, which assumes that every metric but swaps is exact and accepts ties.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree._options import bad_option, check_bound, check_on, checked_effort
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Bound, On
from nx_ytree.pairwise.measure import Coded, ConsensusOptions, Measure
from nx_ytree.swaps.consensus import swap_consensus
from nx_ytree.swaps.matrix import SwapMeasure
from nx_ytree.transport.consensus import transport_consensus
from nx_ytree.transport.matrix import TransportMeasure

_FindConsensus = Callable[[Any, Coded, ConsensusOptions], Consensus[Hashable, object]]


class MetricInfo(NamedTuple):
    """One row of the table: everything that the functions on many rankings need from a metric.

    Attributes
    ----------
    measure : subclass of Measure
        Encodes the rankings, and chooses the kernel that compares them.
    consensus : callable, optional
        ``consensus(measure, profile, options)`` finds the median ranking of a profile. Without
        it, the public `consensus` function raises an error for this metric.
    has_bounds : bool
        Whether the metric takes ``bound=``, because its exact value can be too slow to compute.
    """

    measure: type[Measure]
    consensus: _FindConsensus | None = None
    has_bounds: bool = False


METRICS = {
    "swaps": MetricInfo(SwapMeasure, swap_consensus, has_bounds=True),
    "displacement": MetricInfo(TransportMeasure, transport_consensus),
    "footrule": MetricInfo(TransportMeasure, transport_consensus),
}


def metric_info(metric: Metric) -> MetricInfo:
    """Look up a ``metric=`` argument in the table. Raises `OptionError` if it is unknown."""
    name = "footrule" if isinstance(metric, Footrule) else metric
    if not isinstance(name, str) or name not in METRICS:
        raise bad_option("metric", f"one of {listed(METRICS)}, or a Footrule", metric)
    return METRICS[name]


def consensus_function(metric: Metric) -> _FindConsensus:
    """Look up a metric's consensus function. Raises `OptionError` if it has none."""
    if (function := metric_info(metric).consensus) is None:
        raise OptionError(f"There is no consensus for the metric {shown(metric)}.")
    return function


def as_measure(
    tree: NumberedTree[Any],
    metric: Metric,
    on: On = "items",
    bound: Bound | None = None,
    effort: float = 1.0,
) -> Measure:
    """Validate the options of a public function, and build the `Measure` for its metric."""
    info = metric_info(metric)
    check_on(on)
    check_bound(bound)
    if bound is not None and not info.has_bounds:
        name = "footrule" if isinstance(metric, Footrule) else metric
        raise OptionError(
            Message(f"The {name} is exact on any tree, so leave out ", Option("bound"), ".")
        )
    return info.measure(tree, metric, on, bound, checked_effort(effort))
