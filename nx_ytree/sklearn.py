"""Rankings as features, for scikit-learn. Needs the ``sklearn`` extra."""

from nx_ytree._extras import require_extra

require_extra("sklearn", "nx_ytree.sklearn")

from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from typing import Any, Literal, Self, cast

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from nx_ytree._messages import listed
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, message_of
from nx_ytree.algorithms.embedding import SparseArray, transport_measure
from nx_ytree.algorithms.orderings import from_ranks, from_scores
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.arrays import cells_and_headers
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.metrics import Metric
from nx_ytree.model.orderings import distinct
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree, TreeMetric, as_tree
from nx_ytree.model.types import Array, FloatArray, Node, Weight
from nx_ytree.model.validation import is_frame
from nx_ytree.transport.definitions import Displacement
from nx_ytree.transport.embedding import Embedding

__all__ = ["RankingEmbedder"]


class RankingEmbedder(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """A transformer from rankings to vectors whose cityblock distances are the metric.

    Pass ``metric="manhattan"`` to the next step of the pipeline. Fitting only chooses the items and
    the columns. Rankings may have ties and unranked items, and each gives one vector.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree, whose nodes include the items.
    metric : "footrule", "displacement" or Footrule
        The distance.
    layout : {"orderings", "ranks", "scores"}, optional
        What a row of X holds: the items, best first; or each item's rank; or each item's score,
        highest first. NaN means unranked. It is required for a frame whose columns are items.
    items : sequence, optional
        All the items that could have been ranked, if X does not declare them. For an array of ranks
        or scores, it gives the item of each column. A frame's column names do that already.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.

    Attributes
    ----------
    items_ : tuple or None
        The items. None for top-k lists, which may hold any of the tree's nodes.

    See Also
    --------
    nx_ytree.embed : The same vectors, without scikit-learn.

    Examples
    --------
    >>> import pandas as pd
    >>> from nx_ytree.sklearn import RankingEmbedder
    >>> ratings = pd.DataFrame({"a1": [5, 1], "a2": [1, 5], "b1": [3, 3]})
    >>> X = RankingEmbedder(nxy.y_tree(2, 1, 1), layout="scores").fit_transform(ratings)
    >>> float(abs(X[0] - X[1]).sum())
    2.0
    """

    def __init__(
        self,
        G: Tree[Node],
        metric: Metric = "footrule",
        *,
        layout: Literal["orderings", "ranks", "scores"] | None = None,
        items: Iterable[Hashable] | None = None,
        weight: Weight[Node] = "weight",
    ) -> None:
        self.G: Tree[Any] = G
        self.metric = metric
        self.layout = layout
        self.items = items
        self.weight: Weight[Any] = weight

    def fit(self, X: AnyRankings[Hashable], y: object = None) -> Self:
        """Choose the items and the columns.

        Parameters
        ----------
        X : Profile, iterable of rankings, 2-D array or frame
            A ranking in each row.
        y : ignored
        """
        tree = TreeMetric.from_graph(self.G, self.weight)
        rankings, self._columns = self._read(X)
        measure = transport_measure(as_tree(tree), self.metric, "items")
        profile = measure.read(rankings, items=self.items)
        if not len(profile):
            raise RankingError("X has no rankings to fit.")
        # The columns depend only on the shortest and the longest row. They are stored as plain
        # values, so that a pickle still loads after the private classes change.
        lengths = np.diff(profile.starts)
        shortest_and_longest = profile.take([int(lengths.argmin()), int(lengths.argmax())])
        rows = (
            tuple(shortest_and_longest.items),
            shortest_and_longest.codes,
            shortest_and_longest.starts,
        )
        source = shortest_and_longest.item_source
        if source == "mentioned" and isinstance(measure.transport_metric, Displacement):
            source = "declared"  # So that later ballots may have other lengths.
        self._fit = tree, self.metric, rows, source
        self.__dict__.pop("_embedding", None)
        self.items_ = None if self._embedding.known_items is None else tuple(profile.items)
        return self

    def transform(self, X: AnyRankings[Hashable]) -> FloatArray | SparseArray:
        """Return a vector for each ranking, as `embed` does.

        Parameters
        ----------
        X : Profile, iterable of rankings, 2-D array or frame
            A ranking in each row.
        """
        check_is_fitted(self)
        rankings, columns = self._read(X)
        if absent := [item for item in self._columns if columns and item not in columns]:
            raise RankingError(f"X has no column for {listed(absent)}, unlike the X given to fit.")
        return self._embedding.transform(rankings)

    def get_feature_names_out(self, input_features: object = None) -> Array:
        """Return each column's name: the first and last item on one side of an edge, and a place.

        Parameters
        ----------
        input_features : ignored
        """
        check_is_fitted(self)
        return np.array(self._embedding.column_names(), dtype=object)

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name != "_embedding"}

    def __setstate__(self, state: dict[str, object]) -> None:
        if "_fitted" in state:  # Release 0.2.0 took any set of items that it had as declared.
            state = dict(state)
            *fit, source = cast(tuple[object, ...], state.pop("_fitted"))
            state["_fit"] = (*fit, source if state["items_"] is None else "declared")
        super().__setstate__(state)

    def __sklearn_tags__(self) -> object:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    @cached_property
    def _embedding(self) -> Embedding:
        tree, metric, rows, item_source = self._fit
        measure = transport_measure(as_tree(tree), metric, "items")
        return Embedding.of(measure, CodedProfile(*rows, item_source=item_source))

    def _read(self, X: Any) -> tuple[AnyRankings[Hashable], Collection[Hashable]]:
        """Return the rankings in X, and the items that name its columns, if any do."""
        check_choice("layout", self.layout, (None, "orderings", "ranks", "scores"))
        if self.layout in ("ranks", "scores"):
            return self._read_numbers(X)
        if self.layout is None and is_frame(X) and _are_nodes(X, self.G):
            raise OptionError(
                "The columns of X are items, so pass the layout of its numbers: "
                'layout="ranks" (1 is best) or layout="scores" (highest first).'
            )
        return X, ()

    def _read_numbers(self, X: Any) -> tuple[AnyRankings[Hashable], Collection[Hashable]]:
        """Read ranks or scores one row at a time, so that a vector never depends on other rows."""
        cells, headers = cells_and_headers(X if is_frame(X) else np.asanyarray(X, object), "X")
        if cells.ndim != 2:
            raise RankingError(f"X must have a row of {self.layout} for each ranking.")
        if headers is None and self.items is None:
            raise OptionError(f"An array of {self.layout} needs items=, the item of each column.")
        items = list((headers or ()) if self.items is None else self.items)
        read = from_ranks if self.layout == "ranks" else from_scores
        columns = () if headers is None else list(headers)
        distinct(columns, "The header of X")
        rankings = []
        for i, row in enumerate(cells.tolist()):
            numbers = row if headers is None else dict(zip(headers, row, strict=True))
            try:
                rankings.append(read(numbers, items, incomplete="keep"))
            except RankingError as error:
                raise RankingError(Message(f"Row {i} of X: ", message_of(error))) from None
        return rankings, columns


def _are_nodes(frame: Any, G: Tree[Any]) -> bool:
    """Return whether every column of a frame is named after a node of the tree."""
    names = getattr(frame, "column_names", frame.columns)  # Arrow's `columns` are the data.
    return all(name in G for name in names)
