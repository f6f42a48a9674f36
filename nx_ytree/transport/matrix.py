"""Footrule and displacement matrices: the routes, and the cost model that chooses among them.

A public function such as `pairwise_distances` calls `TransportMeasure.prepare`. That describes the
call as a `Problem`, and `choose_kernel` picks a route. `nx_ytree.pairwise` then divides the matrix
into tiles, and calls the kernel's `fill` on each. The first route that applies is taken:

Strict rankings (every item, no tie), with integer p(k) and no normalization. The results are
exact, or rounded once.

1. The displacement uses `CompleteDisplacement`.
2. The footrule uses `CityblockKernel` on `BySortedPlaces` vectors. If they are too long, or p(k)
   is too large, it goes straight to 6, since 3 to 5 may round.

Ties, short rankings, fractional p(k) or ``normalized=True``. The results are floats.

3. The footrule of complete rankings uses the same vectors as 2, if they keep enough precision.
4. `CityblockKernel` on the vectors of the definition (`ByPlace`, or on positions `ByItem`), if
   `CostModel.prefers_vectors`. This is the usual route for ballots.
5. `TopKKernel`, which needs no vectors, if there is enough work to repay compiling it. This is the
   usual route for top-k lists on a large tree, and for ratings of hundreds of items.

Anything else:

6. `PairByPair` calls the exact algorithm for one pair, in plain Python.

Routes 1 to 4 run in NumPy for a small job, and compiled for a large one (see `nx_ytree._routes`).
"""

import math
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple, Self

import numpy as np

from nx_ytree import _routes
from nx_ytree._remedies import Advice, Message
from nx_ytree._trees import edge_lengths, rooted_subtree
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.pairwise.kernel import Comparison, Kernel, Rows
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.transport.cityblock import (
    FLOAT32_EXACT_LIMIT,
    MAX_STORED_BYTES,
    SIMD_SPEEDUP,
    ByItem,
    ByPlace,
    BySortedPlaces,
    CityblockKernel,
    Encoding,
)
from nx_ytree.transport.complete_displacement import CompleteDisplacement
from nx_ytree.transport.definitions import (
    TransportMetric,
    has_integer_weights,
    is_normalized,
    transport_metric,
)
from nx_ytree.transport.exact_kernels import (
    FLOAT64_EXACT_BITS,
    LimbKernel,
    PairByPair,
    exact_kernel,
)
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.shares import Grid
from nx_ytree.transport.top_k_lists import top_k_kernel
from nx_ytree.transport.universe import (
    ITEMS_HINT,
    ItemSet,
    check_all_or_none_within,
    check_same_normalizer,
)

# The cost model's estimates, in nanoseconds. A *feature* is one entry of a ranking's vector, and
# comparing one in NumPy is taken as 1. They affect the route and the size of tiles.
_ENCODING_WORK_PER_FEATURE = 4
_DISPLACEMENT_WORK_PER_ITEM = 8  # Route 1 in NumPy, for each pair.
_TOP_K_WORK_PER_PAIR = 400  # Route 5: the fixed cost of a pair's induced subtree.
_TOP_K_WORK_PER_EDGE = 20  # Route 5: finding one edge of that subtree.
_TOP_K_WORK_PER_PLACE, _TOP_K_WORK_PER_RUN = 0.25, 3  # Route 5: one edge at a place, or in a run.
_PAIRS_PER_ENCODING = 16  # Route 4, if the vectors are not stored and each tile makes its own.
_PYTHON_WORK_PER_PLACE = 15_000  # Route 6, for each pair.

# Limits on size.
_FEW_FEATURES = 1024  # Vectors this short are always used: no other route could save much.
_MAX_FEATURES = 2**20  # Longer vectors take too much memory: 8 MiB for each ranking.
_MAX_FEATURES_PER_ITEM = 8  # But `BySortedPlaces` may be longer, if it is linear in the input.
_MAX_TOP_K_RUNS = 4096  # Route 5 is quadratic in the runs of places, and route 6 usually is not.

# Limits on precision.
_MIN_LIMB_BITS = 8  # Route 2 needs this many bits of a float to be left for the lengths.
_MAX_FLOAT_FACTOR = 2**300  # A product of three such numbers cannot overflow or underflow.
# Route 3 finds a weight as the difference of two sums of weights. The difference keeps 12 digits if
# neither sum is more than this many times larger.
_MAX_CANCELLATION = 1000


class TransportMeasure(Measure):
    """The footrule or the displacement, for the functions on many rankings."""

    _normalizer: Fraction | None = None  # From the previous chunk, if the rankings are a stream.

    @property
    def transport_metric(self) -> TransportMetric:
        """The value of the caller's ``metric=``, which may have been a name."""
        return transport_metric(self.metric)

    @property
    def hint_for_short_lists(self) -> str:
        hint = Message(" If they are short rankings, name all the items with ", ITEMS_HINT)
        if isinstance(self.transport_metric, Footrule):
            depth = Advice("metric=Footrule(depth=k)", "--depth K")
            hint = Message(hint, "; if they are top-k lists, pass ", depth)
        return Message(hint, ".")

    def problem(self, *profiles: Coded) -> Problem:
        return Problem(self.tree, self.transport_metric, self.on, *profiles)

    def align(self, left: Coded, right: Coded) -> tuple[Coded, Coded]:
        if is_normalized(self.transport_metric):
            check_all_or_none_within(left, right)
            check_all_or_none_within(right, left)
        return super().align(left, right)

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        problem = self.problem(left) if right is left else self.problem(left, right)
        if is_normalized(problem.metric):
            check_same_normalizer(self._normalizer, problem.normalizer, right)
            self._normalizer = problem.normalizer
        kernel = choose_kernel(problem, pairs, as_floats)
        encoder = kernel.limbs[0] if isinstance(kernel, LimbKernel) else kernel
        rows: list[Rows] = list(problem.rankings)
        rows_are_reused = pairs > max(len(left), len(right))
        if isinstance(encoder, CityblockKernel) and rows_are_reused:
            rows = [encoder.encoded(rankings) for rankings in problem.rankings]
        return Comparison(rows[0], rows[-1], kernel, self.tree.scale)


class CostModel(NamedTuple):
    """Estimates the time of routes 4, 5 and 6, in nanoseconds, from the problem's size alone."""

    pairs: int
    rows: int
    features: int  # The length of a vector on route 4.
    top_k_pair_work: int  # One pair on route 5.
    python_pair_work: int  # One pair on route 6.

    @classmethod
    def of(cls, problem: Problem, pairs: int) -> Self:
        places = problem.last_place
        splits = 3 * problem.item_count // 2  # A star has n, and a binary tree almost 2n.
        columns = problem.item_count if problem.on == "positions" else places + 1
        subtree_edges = min(2 * problem.longest, 4 * places)  # Roughly, for a pair of rankings.
        sum_work = min(_TOP_K_WORK_PER_PLACE * places, _TOP_K_WORK_PER_RUN * problem.most_runs)
        subtree_work = int(subtree_edges * (_TOP_K_WORK_PER_EDGE + sum_work))
        return cls(
            pairs,
            rows=sum(map(len, problem.rankings)),
            features=splits * columns,
            top_k_pair_work=_TOP_K_WORK_PER_PAIR + subtree_work,
            python_pair_work=_PYTHON_WORK_PER_PLACE * (places + 1),
        )

    @property
    def prefers_vectors(self) -> bool:
        """Whether route 4 is faster than route 5, or so fast that there is nothing to gain."""
        is_stored = 8 * self.rows * self.features <= MAX_STORED_BYTES
        encodings = self.rows if is_stored else max(self.rows, self.pairs // _PAIRS_PER_ENCODING)
        encoding_work = self.features * encodings * _ENCODING_WORK_PER_FEATURE
        numpy_work = encoding_work + self.features * self.pairs
        compiled_work = encoding_work + self.features * (self.pairs // SIMD_SPEEDUP)
        return (
            self.features <= _FEW_FEATURES
            or numpy_work <= _routes.MAX_PLAIN_WORK
            or compiled_work < self.pairs * self.top_k_pair_work
        )


def choose_kernel(problem: Problem, pairs: int, as_floats: bool) -> Kernel:
    """Return the kernel of the first route that applies, for about `pairs` distances.

    With `as_floats` the caller wants floats, so an exact kernel may round its results.
    """
    costs = CostModel.of(problem, pairs)
    if problem.is_strict and has_integer_weights(problem.metric):
        as_floats = as_floats or problem.tree.scale.kind == "float"
        denominator = problem.tree.scale.denominator if as_floats else None
        if problem.is_footrule:
            return _exact_footrule_kernel(problem, costs, denominator)
        return _exact_displacement_kernel(problem, pairs, denominator)

    if _fits_in_floats(problem):
        for route in (_sorted_places_kernel, _shares_kernel, _top_k_lists_kernel):
            if (kernel := route(problem, costs)) is not None:
                return kernel
    return _pair_by_pair_kernel(problem, costs, np.float64)


def _exact_displacement_kernel(problem: Problem, pairs: int, denominator: int | None) -> Kernel:
    """Route 1. `denominator` is as in `exact_kernel`."""
    subtree, number = rooted_subtree(problem.tree.rooted, problem.nodes)
    numpy_work = _DISPLACEMENT_WORK_PER_ITEM * pairs * problem.item_count
    build = partial(
        CompleteDisplacement,
        subtree,
        [number[node] for node in problem.nodes],
        on_positions=problem.on == "positions",
        is_compiled=_routes.is_worth_compiling("displacement", numpy_work),
    )
    max_terms = 2 * problem.coded_items.derived(_count_edges_to_root)
    return exact_kernel(build, edge_lengths(subtree), max_terms, denominator)


def _exact_footrule_kernel(problem: Problem, costs: CostModel, denominator: int | None) -> Kernel:
    """Route 2, or else route 6. `denominator` is as in `exact_kernel`."""
    splits, tail_weights = problem.splits, _tail_weights(problem)
    features = int(splits.sizes.sum())
    max_terms = features * tail_weights[0]  # No distance is over this times the longest split.
    if _is_too_long(problem, features) or max_terms >= 2 ** (FLOAT64_EXACT_BITS - _MIN_LIMB_BITS):
        if denominator is not None:
            return _pair_by_pair_kernel(problem, costs, np.float64)
        fits_int64 = sum(splits.lengths) * problem.item_count * tail_weights[0] < 2**63
        return _pair_by_pair_kernel(problem, costs, np.int64 if fits_int64 else object)
    encoding = BySortedPlaces(splits, np.array(tail_weights, float))
    is_compiled = _routes.is_worth_compiling("footrule", costs.pairs * features)

    def build(lengths: list[int], divisor: float, dtype: type) -> Kernel:
        """The kernel for these lengths: the true ones, or one limb of each if they are long."""
        weights = encoding.weights(np.array(lengths, float))
        fits_float32 = max(lengths, default=0) < FLOAT32_EXACT_LIMIT / max(max_terms, 1)
        # Several limbs share their vectors, so one of them cannot have a type of its own.
        if fits_float32 and lengths == splits.lengths:
            weights = weights.astype(np.float32)
        return CityblockKernel(encoding, weights, divisor, math.inf, dtype, is_compiled=is_compiled)

    return exact_kernel(build, splits.lengths, max_terms, denominator)


def _sorted_places_kernel(problem: Problem, costs: CostModel) -> Kernel | None:
    """Route 3, or None if it does not apply."""
    if not problem.is_strict:
        return None
    tail_weights = _tail_weights(problem)
    is_exact = problem.weight_unit == 1 and tail_weights[0] < 2**FLOAT64_EXACT_BITS
    loses_precision = not is_exact and any(
        0 < _MAX_CANCELLATION * weight < tail
        for tail, weight in zip(tail_weights, problem.weights.values, strict=False)
    )
    if loses_precision or _is_too_long(problem, int(problem.splits.sizes.sum())):
        return None
    encoding = BySortedPlaces(problem.splits, problem.float_weights(tail_weights))
    return _float_cityblock_kernel(problem, encoding, 1, costs.pairs)


def _shares_kernel(problem: Problem, costs: CostModel) -> Kernel | None:
    """Route 4, or None if it does not apply. On positions, it has no route 5 to compete with."""
    on_positions = problem.on == "positions"
    if costs.features > _MAX_FEATURES or not (on_positions or costs.prefers_vectors):
        return None
    # Every share times this is an integer. If floats cannot hold those, the shares are rounded.
    multiple = math.lcm(*problem.group_sizes())
    share_unit = multiple if multiple * problem.item_count < 2**FLOAT64_EXACT_BITS else None
    encoding: Encoding
    if on_positions:
        encoding = ByItem(problem.splits, share_unit)
    else:
        grid = Grid(problem.splits, problem.last_place, problem.is_footrule)
        weights = problem.weights.values if problem.is_footrule else [1] * grid.width
        encoding = ByPlace(problem.splits, grid, problem.float_weights(weights), share_unit)
    return _float_cityblock_kernel(problem, encoding, share_unit, costs.pairs)


def _top_k_lists_kernel(problem: Problem, costs: CostModel) -> Kernel | None:
    """Route 5, or None if it does not apply."""
    if problem.on == "positions" or problem.most_runs > _MAX_TOP_K_RUNS:
        return None
    if problem.longest**2 * problem.item_count >= 2**62:  # A difference of shares could overflow.
        return None
    if not _routes.is_worth_compiling("short lists", costs.pairs * costs.python_pair_work):
        return None
    return top_k_kernel(problem, costs.top_k_pair_work)


def _pair_by_pair_kernel(problem: Problem, costs: CostModel, dtype: type) -> Kernel:
    """Route 6."""
    _routes.log_route("pair by pair", "plain")
    return PairByPair(problem, dtype, costs.python_pair_work)


def _float_cityblock_kernel(
    problem: Problem, encoding: Encoding, share_unit: int | None, pairs: int
) -> Kernel:
    """Return the kernel of routes 3 and 4, for features that were multiplied by `share_unit`.

    If that is None, the features are rounded fractions.
    """
    weights = encoding.weights(np.array(problem.splits.lengths, float))
    are_integers = share_unit is not None and problem.weight_unit == 1
    if are_integers and weights.sum() * encoding.max_feature < FLOAT32_EXACT_LIMIT:
        weights = weights.astype(np.float32)  # Still exact, and twice as fast.
    is_compiled = _routes.is_worth_compiling("vectors", pairs * len(weights))
    divisor, max_distance = float(problem.divisor * (share_unit or 1)), problem.max_distance
    return CityblockKernel(encoding, weights, divisor, max_distance, float, is_compiled=is_compiled)


def _tail_weights(problem: Problem) -> list[int]:
    """Return, for each place, the sum of the footrule's integer weights from that place on."""
    sums = list(accumulate(reversed(problem.weights.values)))[::-1]
    return sums + [0] * max(problem.item_count - len(sums), 1)


def _is_too_long(problem: Problem, features: int) -> bool:
    """Return whether `BySortedPlaces` vectors with so many features would take too much memory."""
    return features > max(_MAX_FEATURES, _MAX_FEATURES_PER_ITEM * problem.item_count)


def _fits_in_floats(problem: Problem) -> bool:
    """Return whether the lengths and weights are all far from the ends of the range of floats."""
    discount = problem.metric.discount if isinstance(problem.metric, Footrule) else None
    weights = discount if isinstance(discount, tuple) else ()
    largest = max(problem.tree.scale.denominator, problem.tree.derived(_max_depth))
    return largest < _MAX_FLOAT_FACTOR and all(
        1 / _MAX_FLOAT_FACTOR < weight < _MAX_FLOAT_FACTOR for weight in weights if weight
    )


def _max_depth(tree: NumberedTree[Any]) -> int:
    return max(tree.rooted.depth)


def _count_edges_to_root(item_set: ItemSet) -> int:
    """Return an upper bound on the total number of edges between the items and the root."""
    return sum(item_set.item_tree.size)
