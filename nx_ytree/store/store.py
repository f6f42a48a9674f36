"""The store's public methods, the same on every engine."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Self

from nx_ytree._messages import shown
from nx_ytree.exceptions import QueryError, WrongTypeError
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Neighbours
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Bound, Graph, Item, Node, On, Ordering, Progress, Ranking
from nx_ytree.store import similarity
from nx_ytree.store.access import Access
from nx_ytree.store.listing import ProfileInfo, TreeInfo
from nx_ytree.store.query_tree import tree_from_rows
from nx_ytree.store.rows import loading
from nx_ytree.store.rows.encoding import as_profile, encode_profile, encode_tree
from nx_ytree.store.transfer.exporting import write_export
from nx_ytree.store.transfer.importing import read_export


class Store:
    """Named trees and profiles of rankings in a graph database. Get one from `open_store`.

    Each method that writes does so whole or not at all. Close the store, or use it in a ``with``
    block: an open file keeps other processes waiting.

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

    def close(self) -> None:
        """Release the file or the connection. Closing twice is harmless."""
        self._access.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{'Store' if self._access.is_open else 'Closed store'} at {self.location}>"

    def save_tree(self, name: str, G: Tree[Node], *, replace: bool = False) -> None:
        """Save a tree, with its graph, node and edge attributes.

        Profiles that use a replaced tree use the new one, and lose their links.

        Raises
        ------
        NameExistsError
            The name is taken, and `replace` is False.
        UnstorableError
            A label or attribute would not come back equal.
        UnknownNodeError
            A profile that uses this name would not fit the new tree.
        NotATreeError, WeightError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph(3))
        ...     store.save_tree("line", nx.path_graph(4), replace=True)
        """
        _check_name_first(name)
        tree = encode_tree(G)
        self._access.write(lambda draft: draft.put_tree(name, tree, replace))

    def load_tree(self, name: str) -> Graph[Hashable]:
        """A plain graph equal to the one saved, with its nodes and edges in the same order.

        Raises
        ------
        NameNotFoundError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("pair", nx.Graph([(1, "1", {"weight": 2.5})]))
        ...     list(store.load_tree("pair").edges(data=True))
        [(1, '1', {'weight': 2.5})]
        """
        return self._access.read(lambda run, heads: loading.load_tree(run, heads.tree(name)))

    def list_trees(self) -> list[TreeInfo]:
        """The stored trees, by name."""
        trees = self._access.read(lambda _, heads: heads.trees)
        return [trees[name].info for name in sorted(trees)]

    def delete_tree(self, name: str) -> None:
        """Delete a tree.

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
        rankings: Iterable[Ordering[Item]],
        *,
        tree: str | None = None,
        replace: bool = False,
    ) -> None:
        """Save a `Profile`, with its counts and row labels, or any iterable of orderings.

        `tree` names the stored tree that `nearest` and `link_nearest` measure on. It must have a
        node for each item, or for each place from 0.

        Raises
        ------
        NameExistsError
            The name is taken, and `replace` is False.
        NameNotFoundError, UnknownNodeError
            The tree is not in the store, or does not fit the rankings.
        RankingError, UnstorableError

        Examples
        --------
        >>> profile = nxy.Profile.from_rankings([["a", "b"], ["b", "a"]], counts=[3, 1])
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", profile)
        ...     store.load_rankings("poll") == profile
        True
        """
        _check_name_first(name)
        rows = encode_profile(as_profile(rankings))
        self._access.write(lambda draft: draft.put_profile(name, rows, tree, replace))

    def append_rankings(self, name: str, rankings: Iterable[Ordering[Item]]) -> None:
        """Add rows to the end of a stored profile. Its links, now out of date, are deleted.

        The new rows rank the same items, and have labels if and only if the stored rows do.

        Raises
        ------
        NameNotFoundError, RankingError, UnstorableError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a", "b"]])
        ...     store.append_rankings("poll", [["b", "a"]])
        ...     store.load_rankings("poll").rankings
        (('a', 'b'), ('b', 'a'))
        """
        _check_name_first(name)
        more = as_profile(rankings)
        self._access.write(lambda draft: draft.append(name, more))

    def load_rankings(self, name: str) -> Profile[Hashable]:
        """A profile equal to the one saved, followed by the rows appended since.

        Raises
        ------
        NameNotFoundError
        """
        return self._access.read(lambda run, heads: loading.load_profile(run, heads.profile(name)))

    def list_rankings(self) -> list[ProfileInfo]:
        """The stored profiles, by name.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a", "b"]])
        ...     store.list_rankings()
        [ProfileInfo(name='poll', tree=None, rankings=1, items=2, voters=1, links=None)]
        """
        profiles = self._access.read(lambda _, heads: heads.profiles)
        return [profiles[name].info for name in sorted(profiles)]

    def delete_rankings(self, name: str) -> None:
        """Delete a profile and its links. Its tree stays.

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
        query: Ranking[Item],
        *,
        k: int = 5,
        weight: str | None = "weight",
        on: On = "items",
        bound: Bound | None = None,
    ) -> Neighbours:
        """The `k` rows of a stored profile nearest to `query`, on the profile's tree.

        The result and the options are those of `nx_ytree.nearest`. The rows are read in chunks.

        Raises
        ------
        NameNotFoundError, RankingError
        OptionError
            The profile has no tree.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.save_rankings("poll", [list("cba"), list("bac")], tree="line")
        ...     store.nearest("poll", list("abc"), k=1)
        [Neighbour(row=1, distance=1)]
        """
        return similarity.nearest(self._access, name, query, k, weight, on, bound)

    def link_nearest(
        self,
        name: str,
        *,
        k: int = 5,
        weight: str | None = "weight",
        on: On = "items",
        bound: Bound | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> Graph[int]:
        """Join each row of a profile to its `k` nearest, with ``YTREE_SIMILAR`` relationships.

        They replace the profile's earlier links. The options and the graph returned are those of
        `nx_ytree.similarity_graph`. Where distances are bounds, each relationship says so.

        Raises
        ------
        NameNotFoundError
        OptionError
            The profile has no tree.
        StoreBusyError
            Another writer changed the profile or its tree meanwhile.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.save_rankings("poll", [list("abc"), list("bac")], tree="line")
        ...     links = store.link_nearest("poll", k=1)
        ...     store.query("MATCH ()-[s:YTREE_SIMILAR]->() RETURN s.distance AS distance")
        [{'distance': 1.0}]
        """
        return similarity.link(self._access, name, k, weight, on, bound, workers, progress)

    def load_links(self, name: str) -> Graph[int]:
        """The graph that `link_nearest` last wrote for a profile.

        Raises
        ------
        NameNotFoundError
            There is no such profile, or it has no links.
        """
        return similarity.load_links(self._access, name)

    def query(
        self, cypher: str, parameters: Mapping[str, object] | None = None
    ) -> list[dict[str, object]]:
        """Run one Cypher statement, and return a dict for each row.

        Nodes and relationships come back as dicts of their properties. The statement may write
        data of your own; the store's own nodes are only for reading.

        Raises
        ------
        QueryError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_tree("line", nx.path_graph("abc"))
        ...     store.query("MATCH (t:YTree {name: $n}) RETURN t.size AS size", {"n": "line"})
        [{'size': 3}]
        """
        columns, rows = self._access.query(cypher, parameters)
        if len(set(columns)) < len(columns):
            raise QueryError("Two of the query's columns have the same name. Rename one with AS.")
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def tree_from_query(
        self, cypher: str, parameters: Mapping[str, object] | None = None
    ) -> Graph[Hashable]:
        """Build a tree from a query that returns an edge in each row. Nothing is saved.

        The columns are two node labels and, optionally, a weight. A row with one null label adds
        just the other node, and a list becomes a tuple.

        Raises
        ------
        QueryError, NotATreeError, WeightError

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     G = store.tree_from_query("UNWIND ['cat', 'dog'] AS pet RETURN 'pets', pet, 2")
        >>> list(G.edges(data="weight"))
        [('pets', 'cat', 2), ('pets', 'dog', 2)]
        """
        return tree_from_rows(*self._access.query(cypher, parameters))

    def export_to(self, path: str | os.PathLike[str]) -> None:
        """Write every tree, profile and link to a JSON Lines file that any engine can import.

        Data in your own schema is not included.

        Raises
        ------
        FileAccessError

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
        """Add everything in a file that `export_to` wrote, or else nothing.

        Raises
        ------
        NameExistsError
            One of its names is taken, and `replace` is False.
        StoreFormatError
            It is not an export file, or is of a newer format.
        FormatError
            It is malformed or cut short.
        FileAccessError
        """
        contents = read_export(path)
        self._access.write(lambda draft: contents.put(draft, replace))


def _check_name_first(name: object) -> None:
    if not isinstance(name, str):
        raise WrongTypeError(f"The name comes first, and is a str, not {shown(name)}.")
