"""The store's public methods, the same on every engine."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Self, TypeVar

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.exceptions import (
    NameNotFoundError,
    OptionError,
    QueryError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
    WrongTypeError,
)
from nx_ytree.model._types import Bound, Item, Node, On, Ordering, Ranking
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Neighbours
from nx_ytree.model.tree import Tree
from nx_ytree.readwrite._output import write_text
from nx_ytree.readwrite._paths import checked_path
from nx_ytree.store import _loading
from nx_ytree.store._catalogue import (
    Catalogue,
    Mismatch,
    ProfileHead,
    TreeHead,
    read_catalogue,
    read_revision,
)
from nx_ytree.store._draft import Draft
from nx_ytree.store._encoding import as_profile, encode_links, encode_profile, encode_tree
from nx_ytree.store._engine import Change, Engine, Row, Run
from nx_ytree.store._export import Contents, export_lines, read_export
from nx_ytree.store._listing import LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store._query_tree import tree_from_rows
from nx_ytree.store._values import encode

_Result = TypeVar("_Result")
_ATTEMPTS = 5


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

    def __init__(self, engine: Engine) -> None:
        if not hasattr(engine, "write"):
            raise WrongTypeError("To open a store, call open_store(location), not Store.")
        self._open_engine: Engine | None = engine
        self._location = engine.location

    @property
    def location(self) -> str:
        """The file's path, or the server's address."""
        return self._location

    def close(self) -> None:
        """Release the file or the connection. Closing twice is harmless."""
        engine, self._open_engine = self._open_engine, None
        if engine is not None:
            engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<{'Store' if self._open_engine else 'Closed store'} at {self.location}>"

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
        self._write(lambda draft: draft.put_tree(name, tree, replace))

    def load_tree(self, name: str) -> nx.Graph[Hashable]:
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
        return self._read(lambda run, heads: _loading.load_tree(run, heads.tree(name)))

    def list_trees(self) -> list[TreeInfo]:
        """The stored trees, by name."""
        trees = self._read(lambda _, heads: heads.trees)
        return [_tree_info(trees[name]) for name in sorted(trees)]

    def delete_tree(self, name: str) -> None:
        """Delete a tree.

        Raises
        ------
        NameNotFoundError
        StoreError
            A profile uses the tree, or relationships of your own are attached to it.
        """
        self._write(lambda draft: draft.delete_tree(name))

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
        self._write(lambda draft: draft.put_profile(name, rows, tree, replace))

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
        self._write(lambda draft: draft.append(name, more))

    def load_rankings(self, name: str) -> Profile[Hashable]:
        """A profile equal to the one saved, followed by the rows appended since.

        Raises
        ------
        NameNotFoundError
        """
        return self._read(lambda run, heads: _loading.load_profile(run, heads.profile(name)))

    def list_rankings(self) -> list[ProfileInfo]:
        """The stored profiles, by name.

        Examples
        --------
        >>> with nxy.open_store("example.db") as store:
        ...     store.save_rankings("poll", [["a", "b"]])
        ...     store.list_rankings()
        [ProfileInfo(name='poll', tree=None, rankings=1, items=2, voters=1, links=None)]
        """
        profiles = self._read(lambda _, heads: heads.profiles)
        return [_profile_info(profiles[name]) for name in sorted(profiles)]

    def delete_rankings(self, name: str) -> None:
        """Delete a profile and its links. Its tree stays.

        Raises
        ------
        NameNotFoundError
        StoreError
            Relationships of your own are attached to the profile or its rankings.
        """
        self._write(lambda draft: draft.delete_profile(name))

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
        from nx_ytree.algorithms.neighbours import nearest

        def search(run: Run, heads: Catalogue) -> Neighbours:
            head = heads.profile(name)
            G = _loading.load_tree(run, heads.tree_of(head))
            rankings = _loading.stream_rankings(run, head)
            return nearest(G, query, rankings, k=k, weight=weight, on=on, bound=bound)

        return self._read(search)

    def link_nearest(
        self,
        name: str,
        *,
        k: int = 5,
        weight: str | None = "weight",
        on: On = "items",
        bound: Bound | None = None,
        workers: int | None = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> nx.Graph[int]:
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
        from nx_ytree.algorithms.neighbours import similarity_graph

        if not isinstance(weight, str | None):
            raise OptionError(
                f"Links record their weight, so it must be a name or None, not {shown(weight)}."
            )

        def version(heads: Catalogue) -> tuple[int, int, int]:
            head = heads.profile(name)
            return head.generation, head.size, heads.tree_of(head).generation

        def load(
            run: Run, heads: Catalogue
        ) -> tuple[object, nx.Graph[Hashable], Profile[Hashable]]:
            head = heads.profile(name)
            G = _loading.load_tree(run, heads.tree_of(head))
            return version(heads), G, _loading.load_profile(run, head)

        loaded, G, profile = self._read(load)
        graph = similarity_graph(
            G, profile, k=k, weight=weight, on=on, bound=bound, workers=workers, progress=progress
        )
        info = LinkInfo(graph.number_of_edges(), int(k), weight, on, graph.graph["bound"])
        links = encode_links(graph)

        def link(draft: Draft) -> None:
            if version(draft.catalogue) != loaded:
                raise StoreBusyError(
                    f"The profile {shown(name)} or its tree changed while its links were being "
                    "computed, so they were not written. Link it again."
                )
            draft.put_links(name, links, info)

        self._write(link)
        return graph

    def load_links(self, name: str) -> nx.Graph[int]:
        """The graph that `link_nearest` last wrote for a profile.

        Raises
        ------
        NameNotFoundError
            There is no such profile, or it has no links.
        """

        def load(run: Run, heads: Catalogue) -> nx.Graph[int]:
            head = heads.profile(name)
            if head.links is None:
                raise NameNotFoundError(
                    f"The profile {shown(name)} has no links. link_nearest makes them, and they "
                    "last until its rankings or its tree change."
                )
            return _loading.load_links(run, head, head.links)

        return self._read(load)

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
        columns, rows = self._query(cypher, parameters)
        if len(set(columns)) < len(columns):
            raise QueryError("Two of the query's columns have the same name. Rename one with AS.")
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def tree_from_query(
        self, cypher: str, parameters: Mapping[str, object] | None = None
    ) -> nx.Graph[Hashable]:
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
        return tree_from_rows(*self._query(cypher, parameters))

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
        with suppress(OSError):
            if self._engine.file and self._engine.file.samefile(checked_path(path)):
                raise OptionError(f"{path} is the store itself. Export to another file.")

        def lines(run: Run, heads: Catalogue) -> Iterator[str]:
            yield from export_lines(run, heads)
            if read_revision(run, self.location) != heads.revision:
                raise Mismatch("it changed during the export")

        self._read(lambda run, heads: write_text(path, lines(run, heads)))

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
        self._import(read_export(path), replace)

    def _import(self, contents: Contents, replace: bool) -> None:
        def put(draft: Draft) -> None:
            for name, tree in contents.trees.items():
                draft.put_tree(name, tree, replace)
            for name, profile in contents.profiles.items():
                draft.put_profile(name, profile.rows, profile.tree, replace)
                if profile.links is not None:
                    draft.put_links(name, *profile.links)

        self._write(put)

    @property
    def _engine(self) -> Engine:
        if self._open_engine is None:
            raise StoreError(f"The store {self.location} is closed. Open it again.")
        return self._open_engine

    def _query(
        self, cypher: str, parameters: Mapping[str, object] | None
    ) -> tuple[list[str], list[Row]]:
        parameters = {} if parameters is None else parameters
        if not isinstance(cypher, str) or not isinstance(parameters, Mapping):
            raise WrongTypeError("A query is a str, and its parameters are a dict by name.")
        if not cypher.strip():
            raise QueryError("The query is empty.")
        try:
            encode(cypher, "the query")
        except StoreError:
            raise QueryError("The query is not valid Unicode text.") from None
        return self._engine.query(cypher, parameters)

    def _read(self, read: Callable[[Run, Catalogue], _Result]) -> _Result:
        run = self._engine.read
        return self._consistently(lambda: read(run, read_catalogue(run, self.location)))

    def _write(self, edit: Callable[[Draft], None]) -> None:
        def plan(run: Run) -> Change:
            draft = Draft(self._engine, run)
            edit(draft)
            return draft.change()

        self._consistently(lambda: self._engine.write(plan))

    def _consistently(self, action: Callable[[], _Result]) -> _Result:
        """Rows never change, so a reader that finds all of them has read one version."""
        revision = None
        for _ in range(_ATTEMPTS):
            try:
                return action()
            except Mismatch as fault:
                before, revision = revision, read_revision(self._engine.read, self.location)
                if before == revision:
                    raise StoreFormatError(
                        f"{self.location} is damaged: {fault}. Were the store's own nodes edited? "
                        "Save that data again with replace=True, or delete it."
                    ) from None
        raise StoreBusyError(f"Another writer kept changing {self.location}. Try again later.")


def _check_name_first(name: object) -> None:
    if not isinstance(name, str):
        raise WrongTypeError(f"The name comes first, and is a str, not {shown(name)}.")


def _tree_info(head: TreeHead) -> TreeInfo:
    return TreeInfo(head.name, head.size)


def _profile_info(head: ProfileHead) -> ProfileInfo:
    links = None if head.links is None else head.links.info
    return ProfileInfo(head.name, head.tree, head.size, len(head.items), head.voters, links)
