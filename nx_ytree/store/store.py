"""The `Store` class, whose public methods behave the same on every engine."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from typing import Self

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.algorithms.clusters import k_medoids
from nx_ytree.algorithms.neighbours import nearest, similarity_graph
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRanking, AnyRankings
from nx_ytree.model.profile import Profile, profile_of
from nx_ytree.model.results import Clusters, Neighbours
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Bound, Graph, Item, Node, On, Place, Progress
from nx_ytree.store import similarity
from nx_ytree.store.access import Access
from nx_ytree.store.export_file import read_export, write_export
from nx_ytree.store.listing import LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.rows.derived import encode_links
from nx_ytree.store.rows.profiles import (
    encode_rankings,
    load_attributes,
    load_profile_with_attributes,
)
from nx_ytree.store.rows.trees import encode_tree, load_tree
from nx_ytree.store.rows.voters import VoterAttributes
from nx_ytree.store.user_queries import check_column_names, graph_from_rows, tree_from_rows


class Store:
    """Named trees and profiles of rankings in a graph database. Get one from `open_store`.

    Every write is atomic. If a method raises an error other than `UncertainWriteError`, it wrote
    nothing. Close the store, or use it in a ``with`` block, because other processes must wait
    while a file is open.

    See Also
    --------
    open_store : Open or create a store.

    Examples
    --------
    >>> with nxy.open_store("example.db") as store:
    ...     store.save_tree("line", nx.path_graph("abc"))
    ...     store.save_rankings("poll", [["a", "b", "c"], ["c", "b", "a"]], tree="line")
    ...     store.load_rankings("poll")
    <Profile of 2 rankings of 3 items, 2 voters>
    """

    def __init__(self, access: Access) -> None:
        if not isinstance(access, Access):
            raise WrongTypeError("To open a store, call open_store(location), not Store.")
        self._access = access

    @property
    def location(self) -> str:
        """The file's path, or the server's address."""
        return self._access.location

    @property
    def format(self) -> int:
        """The version of the store's format. The first write upgrades it to the current one."""
        return self._access.version()[0]

    def upgrade(self) -> None:
        """Upgrade the store to the current format, atomically. Any other write also does this.

        On a server, this also creates any constraint or index that is missing.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.upgrade()
        ...     store.format
        2
        """
        self._access.upgrade()

    def close(self) -> None:
        """Release the file or the connection. Closing twice is harmless."""
        self._access.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{'Store' if self._access.is_open else 'Closed store'} at {self.location}>"

    def save_tree(
        self, name: str, G: Tree[Node], *, root: Node | None = None, replace: bool = False
    ) -> None:
        """Save a tree, with its graph, node and edge attributes.

        Profiles that use a replaced tree use the new one. They keep their links and clusters if
        the edges and their attributes are the same, as when only node attributes have changed.

        Parameters
        ----------
        name : str
            The tree's name in the store.
        G : nx.Graph, nx.DiGraph or TreeMetric
        root : node, optional
            The root of the ``YTREE_PARENT`` relationships. By default it is a directed tree's own
            root, or else ``G.graph["root"]``, or else the first node. If that first node is a leaf,
            the centre of the tree is used instead.
        replace : bool
            Whether to overwrite stored data of the same name.

        Raises
        ------
        NameExistsError
            The name is taken, and `replace` is False.
        UnstorableError
            A label or an attribute could not be loaded again as an equal value.
        UnknownNodeError
            A profile that uses this name would not fit the new tree.
        NotATreeError, WeightError

        See Also
        --------
        load_tree, delete_tree

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph(3))
        ...     store.save_tree("line", nx.path_graph(4), replace=True)
        """
        _check_name_first(name)
        tree = encode_tree(G, root)
        self._access.write(lambda draft: draft.put_tree(name, tree, replace))

    def load_tree(self, name: str) -> Graph[Hashable]:
        """Load a tree as a NetworkX graph, with its nodes and edges in their saved order.

        The result is an ``nx.DiGraph`` if the saved tree was directed.

        Parameters
        ----------
        name : str
            The tree's name in the store.

        Raises
        ------
        NameNotFoundError

        See Also
        --------
        save_tree, tree_from_query

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("pair", nx.Graph([(1, "1", {"weight": 2.5})]))
        ...     list(store.load_tree("pair").edges(data=True))
        [(1, '1', {'weight': 2.5})]
        """
        return self._access.read(lambda run, catalogue: load_tree(run, catalogue.tree(name)))

    def list_trees(self) -> list[TreeInfo]:
        """List the stored trees, sorted by name."""
        trees = self._access.read(lambda _, catalogue: catalogue.trees)
        return [trees[name].info for name in sorted(trees)]

    def delete_tree(self, name: str) -> None:
        """Delete a tree.

        Parameters
        ----------
        name : str
            The tree's name in the store.

        Raises
        ------
        NameNotFoundError
        StoreError
            A profile uses the tree, or relationships of your own are attached to it.
        """
        self._access.write(lambda draft: draft.delete_tree(name))

    def save_rankings(
        self,
        name: str,
        rankings: AnyRankings[Item],
        *,
        tree: str | None = None,
        attributes: VoterAttributes[Place] | None = None,
        replace: bool = False,
    ) -> None:
        """Save a `Profile`, with its counts, row labels and attributes, or any other rankings.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        rankings : Profile, iterable of rankings, 2-D array or frame
            One ranking a row. Ties and gaps are kept.
        tree : str, optional
            The stored tree that distances are measured on. It must have a node for each item, or
            for each place from 0.
        attributes : list of dicts, dict or frame, optional
            The attributes of each row's voters. Give a dict for each row, a mapping from row labels
            to such dicts, a list of values for each attribute, or a frame (matched by label if it
            has an index). Queries see text, numbers and booleans as properties of the ranking.
            They are added to a profile's own attributes, and replace any of the same name.
        replace : bool
            Whether to overwrite stored data of the same name.

        Raises
        ------
        NameExistsError
            The name is taken, and `replace` is False.
        NameNotFoundError, UnknownNodeError
            The tree is not in the store, or does not fit the rankings.
        RankingError, UnstorableError

        See Also
        --------
        append_rankings, load_rankings, load_attributes, delete_rankings

        Examples
        --------
        >>> profile = nxy.Profile.from_rankings([["a", "b"], ["b", "a"]], counts=[3, 1])
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", profile)
        ...     store.load_rankings("poll") == profile
        True
        """
        _check_name_first(name)
        rows = encode_rankings(rankings, attributes)
        self._access.write(lambda draft: draft.put_profile(name, rows, tree, replace))

    def append_rankings(
        self,
        name: str,
        rankings: AnyRankings[Item],
        *,
        attributes: VoterAttributes[Place] | None = None,
    ) -> None:
        """Add rows to the end of a stored profile. Its links and clusters are deleted.

        The new rows must rank the same items, although short rankings may omit some. They must have
        labels if and only if the stored rows do.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        rankings : Profile, iterable of rankings, 2-D array or frame
            One ranking a row. Ties and gaps are kept.
        attributes : list of dicts, dict or frame, optional
            The attributes of the new rows, as in `save_rankings`.

        Raises
        ------
        NameNotFoundError, RankingError, UnstorableError

        See Also
        --------
        save_rankings

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a", "b"]])
        ...     store.append_rankings("poll", [["b", "a"]])
        ...     store.load_rankings("poll").rankings
        (('a', 'b'), ('b', 'a'))
        """
        _check_name_first(name)
        more = encode_rankings(rankings, attributes)
        self._access.write(lambda draft: draft.append(name, more))

    def load_rankings(self, name: str) -> Profile[Hashable]:
        """Load a profile: the rows that were saved, followed by any that were appended.

        A row that has a tie or a gap is a `PartialRanking`. The voter attributes become
        `Profile.attributes`, except any that hold lists, sets or dicts: see `load_attributes`.

        Parameters
        ----------
        name : str
            The profile's name in the store.

        Raises
        ------
        NameNotFoundError

        See Also
        --------
        save_rankings, load_attributes
        """
        return self._access.read(
            lambda run, catalogue: profile_of(
                load_profile_with_attributes(run, catalogue.profile(name))
            )
        )

    def load_attributes(self, name: str) -> list[dict[str, object]]:
        """Load the voter attributes that were saved with a profile, as a dict for each row.

        Parameters
        ----------
        name : str
            The profile's name in the store.

        Raises
        ------
        NameNotFoundError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a"], ["a"]], attributes={"age": [67, 30]})
        ...     store.load_attributes("poll")
        [{'age': 67}, {'age': 30}]
        """
        return self._access.read(
            lambda run, catalogue: load_attributes(run, catalogue.profile(name))
        )

    def list_rankings(self) -> list[ProfileInfo]:
        """List the stored profiles, sorted by name.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a", "b"]])
        ...     store.list_rankings()
        [ProfileInfo(name='poll', tree=None, rankings=1, items=2, voters=1, links=None,
                     clusters=None)]
        """
        profiles = self._access.read(lambda _, catalogue: catalogue.profiles)
        return [profiles[name].info for name in sorted(profiles)]

    def delete_rankings(self, name: str) -> None:
        """Delete a profile, with its links and clusters. Its tree stays.

        Parameters
        ----------
        name : str
            The profile's name in the store.

        Raises
        ------
        NameNotFoundError
        StoreError
            Relationships of your own are attached to the profile or its rankings.
        """
        self._access.write(lambda draft: draft.delete_profile(name))

    def nearest(
        self,
        name: str,
        query: AnyRanking[Item],
        *,
        k: int = 5,
        metric: Metric = "swaps",
        weight: str | None = "weight",
        on: On = "items",
        bound: Bound | None = None,
        effort: float = 1.0,
    ) -> Neighbours:
        """Find the `k` rows of a stored profile that are nearest to `query`, on its tree.

        The result is that of `nx_ytree.nearest`. The rows are read in chunks.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        query : ranking
        k : int
            The number of neighbours to find.
        metric : "swaps", "displacement", "footrule" or Footrule
            The distance. Only the swap distance needs strict, complete rankings.
        weight : str or None
            The edge attribute that holds the lengths, or None for 1 on every edge.
        on : "items" or "positions"
            Whether the tree's nodes are the items, or the places 0, 1, ...
        bound : "lower" or "upper", optional
            For swaps: use this bound from `distance_bounds`, which is fast on any tree.
        effort : float
            For swaps on a tree that is not a path or a Y-tree: scales the search limit per pair.

        Raises
        ------
        NameNotFoundError, RankingError
        OptionError
            The profile has no tree.

        See Also
        --------
        link_nearest : Find and save the neighbours of every row.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.save_rankings("poll", [list("cba"), list("bac")], tree="line")
        ...     store.nearest("poll", list("abc"), k=1)
        [Neighbour(row=1, distance=1)]
        """
        return similarity.compute_streaming(
            self._access,
            name,
            lambda G, rows: nearest(
                G, query, rows, k=k, metric=metric, weight=weight, on=on, bound=bound, effort=effort
            ),
        )

    def link_nearest(
        self,
        name: str,
        *,
        k: int = 5,
        metric: Metric = "swaps",
        weight: str | None = "weight",
        on: On = "items",
        bound: Bound | None = None,
        effort: float = 1.0,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> Graph[int]:
        """Join each row of a profile to its `k` nearest, with ``YTREE_SIMILAR`` relationships.

        They replace the profile's earlier links. The graph returned is that of
        `nx_ytree.similarity_graph`. Where distances are bounds, each relationship says so.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        k : int
            The number of neighbours to link each ranking to.
        metric : "swaps", "displacement", "footrule" or Footrule
            The distance. Only the swap distance needs strict, complete rankings.
        weight : str or None
            The edge attribute that holds the lengths, or None for 1 on every edge.
        on : "items" or "positions"
            Whether the tree's nodes are the items, or the places 0, 1, ...
        bound : "lower" or "upper", optional
            For swaps: use this bound from `distance_bounds`, which is fast on any tree.
        effort : float
            For swaps on a tree that is not a path or a Y-tree: scales the search limit per pair.
        workers : int, optional
            The maximum number of threads. By default, one for each core.
        progress : callable, optional
            Called with the amount of work done and its total.

        Raises
        ------
        NameNotFoundError
        OptionError
            The profile has no tree.
        StoreBusyError
            Another writer changed the profile or its tree during the computation.

        See Also
        --------
        load_links, nearest

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.save_rankings("poll", [list("abc"), list("bac")], tree="line")
        ...     links = store.link_nearest("poll", k=1)
        ...     store.query("MATCH ()-[s:YTREE_SIMILAR]->() RETURN s.distance AS distance")
        [{'distance': 1.0}]
        """
        similarity.check_weight(weight)
        (G, profile), write = similarity.load_for_computation(self._access, name, "Link it again.")
        graph = similarity_graph(
            G,
            profile,
            k=k,
            metric=metric,
            weight=weight,
            on=on,
            bound=bound,
            effort=effort,
            workers=workers,
            progress=progress,
        )
        info = LinkInfo(graph.number_of_edges(), int(k), weight, on, graph.graph["bound"], metric)
        links = encode_links(graph, info)
        write(lambda draft: draft.put_links(name, links))
        return graph

    def load_links(self, name: str) -> Graph[int]:
        """Load the similarity graph that `link_nearest` last saved for a profile.

        Parameters
        ----------
        name : str
            The profile's name in the store.

        Raises
        ------
        NameNotFoundError
            There is no such profile, or it has no links.

        See Also
        --------
        link_nearest
        """
        return similarity.load_links(self._access, name)

    def link_clusters(
        self,
        name: str,
        k: int,
        *,
        metric: Metric = "footrule",
        seed: int = 0,
        weight: str | None = "weight",
        on: On = "items",
        effort: float = 1.0,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> Clusters:
        """Divide a profile into `k` clusters with `nx_ytree.k_medoids`, and save them.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        k : int
            The number of clusters.
        metric : "swaps", "displacement", "footrule" or Footrule
            The distance. Only the swap distance needs strict, complete rankings.
        seed : int
            The same seed and rankings give the same clusters.
        weight : str or None
            The edge attribute that holds the lengths, or None for 1 on every edge.
        on : "items" or "positions"
            Whether the tree's nodes are the items, or the places 0, 1, ...
        effort : float
            For swaps on a tree that is not a path or a Y-tree: scales the search limit per pair.
        workers : int, optional
            The maximum number of threads. By default, one for each core.
        progress : callable, optional
            Called with the amount of work done and its total.

        Raises
        ------
        NameNotFoundError
        OptionError
            The profile has no tree.
        StoreBusyError
            Another writer changed the profile or its tree during the computation.

        See Also
        --------
        save_clusters, load_clusters

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.save_rankings("poll", [list("abc"), list("abc"), list("cba")], tree="line")
        ...     store.link_clusters("poll", 2).sizes
        (2, 1)
        """
        (G, profile), write = similarity.load_for_computation(
            self._access, name, "Cluster it again."
        )
        clusters = k_medoids(
            G,
            profile,
            k,
            metric=metric,
            seed=seed,
            weight=weight,
            on=on,
            effort=effort,
            workers=workers,
            progress=progress,
        )
        write(lambda draft: similarity.put_clusters(draft, name, clusters))
        return clusters

    def save_clusters(self, name: str, clusters: Clusters) -> None:
        """Save clusters as ``YTreeCluster`` nodes, joined to their rows with ``YTREE_IN``.

        They replace any earlier clusters, and are deleted when the rankings or the edges change.

        Parameters
        ----------
        name : str
            The profile's name in the store.
        clusters : Clusters
            The result of `nx_ytree.k_medoids` for the rows of that profile.

        Raises
        ------
        NameNotFoundError
        RankingError
            The clusters do not match the profile's rows or their counts.

        See Also
        --------
        link_clusters, load_clusters
        """
        self._access.write(lambda draft: similarity.put_clusters(draft, name, clusters))

    def load_clusters(self, name: str) -> Clusters:
        """Load the clusters that were last saved for a profile.

        Parameters
        ----------
        name : str
            The profile's name in the store.

        Raises
        ------
        NameNotFoundError
            There is no such profile, or it has no clusters.

        See Also
        --------
        link_clusters, save_clusters
        """
        return similarity.load_clusters(self._access, name)

    def query(
        self, cypher: str, parameters: Mapping[str, object] | None = None
    ) -> list[dict[str, object]]:
        """Run one Cypher statement, and return a dict for each row.

        Nodes and relationships come back as dicts of their properties. The statement may write
        data of your own; it must not change the store's own nodes.

        Parameters
        ----------
        cypher : str
            One statement.
        parameters : dict, optional
            The value of each ``$name`` in it.

        Raises
        ------
        QueryError

        See Also
        --------
        graph_from_query, tree_from_query

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.query("MATCH (t:YTree {name: $n}) RETURN t.size AS size", {"n": "line"})
        [{'size': 3}]
        """
        columns, rows = self._access.query(cypher, parameters)
        check_column_names(columns)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def graph_from_query(
        self,
        cypher: str,
        parameters: Mapping[str, object] | None = None,
        *,
        create_using: type[Graph[Hashable]] | None = None,
    ) -> Graph[Hashable]:
        """Build a NetworkX graph from a query that returns an edge in each row. Nothing is saved.

        The first two columns are the edge's ends, and the others are its attributes, except where
        they are null. A row with one null end adds just the other node. Equal values are one node,
        so to keep a voter apart from an item of the same name, return lists such as
        ``['voter', r.name]``, which become tuples.

        Parameters
        ----------
        cypher : str
            One statement.
        parameters : dict, optional
            The value of each ``$name`` in it.
        create_using : NetworkX graph class, optional
            Such as ``nx.DiGraph`` or ``nx.MultiGraph``; by default ``nx.Graph``.

        Raises
        ------
        QueryError
            Also if an edge comes twice with different attributes, unless in a multigraph.

        See Also
        --------
        query, tree_from_query, load_links

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     G = store.graph_from_query("UNWIND [1, 2] AS n RETURN 'hub', n, 10 * n AS weight")
        >>> list(G.edges(data=True))
        [('hub', 1, {'weight': 10}), ('hub', 2, {'weight': 20})]
        """
        kind = nx.Graph if create_using is None else create_using
        if not (isinstance(kind, type) and issubclass(kind, nx.Graph)):
            raise WrongTypeError(
                f"create_using must be a class, such as nx.DiGraph, not {shown(kind)}."
            )
        return graph_from_rows(*self._access.query(cypher, parameters), kind())

    def tree_from_query(
        self, cypher: str, parameters: Mapping[str, object] | None = None
    ) -> Graph[Hashable]:
        """Build a tree from a query that returns an edge in each row. Nothing is saved.

        The columns are two node labels and, optionally, a weight. A row with one null label adds
        just the other node, and a list becomes a tuple.

        Parameters
        ----------
        cypher : str
            One statement.
        parameters : dict, optional
            The value of each ``$name`` in it.

        Raises
        ------
        QueryError, NotATreeError, WeightError

        See Also
        --------
        query, graph_from_query, save_tree

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     G = store.tree_from_query("UNWIND ['cat', 'dog'] AS pet RETURN 'pets', pet, 2")
        >>> list(G.edges(data="weight"))
        [('pets', 'cat', 2), ('pets', 'dog', 2)]
        """
        return tree_from_rows(*self._access.query(cypher, parameters))

    def export_to(self, path: str | os.PathLike[str]) -> None:
        """Write every tree and profile to a JSON Lines file that any engine can import.

        Attributes, links and clusters are included. Data in your own schema is not.

        Parameters
        ----------
        path : str or path
            The file to write, or to replace.

        Raises
        ------
        FileAccessError

        See Also
        --------
        import_from

        Examples
        --------
        >>> with nxy.open_store("old.db") as old, nxy.open_store("new.db") as new:
        ...     old.save_tree("line", nx.path_graph(3))
        ...     old.export_to("all.jsonl")
        ...     new.import_from("all.jsonl")
        ...     new.list_trees()
        [TreeInfo(name='line', nodes=3)]
        """
        write_export(self._access, path)

    def import_from(self, path: str | os.PathLike[str], *, replace: bool = False) -> None:
        """Add everything in a file that `export_to` wrote, in one atomic write.

        Parameters
        ----------
        path : str or path
            An export file, of this or any earlier format.
        replace : bool
            Whether to overwrite stored trees and profiles of the same names.

        Raises
        ------
        NameExistsError
            One of its names is taken, and `replace` is False.
        StoreFormatError
            It is not an export file, or is of a newer format.
        FormatError
            It is malformed or cut short.
        FileAccessError

        See Also
        --------
        export_to
        """
        contents = read_export(path)
        self._access.write(lambda draft: contents.put(draft, replace))


def _check_name_first(name: object) -> None:
    """Catch swapped arguments before the data is encoded, which would give a confusing error."""
    if not isinstance(name, str):
        raise WrongTypeError(f"The name comes first, and must be a str, not {shown(name)}.")
