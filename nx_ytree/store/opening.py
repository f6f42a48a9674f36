"""Opening a store: validates the arguments, and chooses the engine for the location."""

import math
import os
from numbers import Real
from pathlib import Path

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import bad_option
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.store.access import Access
from nx_ytree.store.locations import LOGIN, is_server
from nx_ytree.store.schema.values import is_unicode
from nx_ytree.store.store import Store


def open_store(
    location: str | os.PathLike[str],
    *,
    auth: tuple[str, str] | None = None,
    database: str | None = None,
    create: bool = True,
    read_only: bool = False,
    timeout: float = 30.0,
) -> Store:
    """Open a graph database of trees and rankings.

    Parameters
    ----------
    location : str or path
        A file, for embedded LadybugDB (the ``db`` extra); or the ``bolt://`` or ``neo4j://`` URL
        of a server (the ``bolt`` extra).
    auth : (user, password), optional
        The login for a server.
    database : str, optional
        The name of a database on the server. By default, the server's default database.
    create : bool
        Whether to create a missing file. Opening a server never writes to it.
    read_only : bool
        If True, every write raises an error. Any number of processes can then have a file open at
        once. The file need not be writable, and is never created or changed.
    timeout : float
        How many seconds to wait for a file that another process has open, or for a server that
        is busy or unreachable.

    Returns
    -------
    Store

    Raises
    ------
    StoreFormatError
        The file is not a store, or the store is of a newer format. It is left untouched.
    MissingFileError, StoreBusyError, StoreConnectionError, MissingExtraError

    See Also
    --------
    Store : The methods for saving, loading and querying.

    Examples
    --------
    >>> with nxy.open_store("example.db") as store:
    ...     store.save_tree("line", nx.path_graph("abc"))
    ...     store.list_trees()
    [TreeInfo(name='line', nodes=3)]
    """
    text = os.fspath(location) if isinstance(location, os.PathLike) else location
    if not isinstance(text, str):
        raise WrongTypeError(f"location must be a path or a URL, not a {type(location).__name__}.")
    if not isinstance(timeout, Real) or not 0 <= float(timeout) < math.inf:
        raise bad_option("timeout", "a number of seconds, 0 or more", timeout)
    if is_server(text):
        return _open_server(text.strip(), auth, database, read_only, float(timeout))
    if auth is not None or database is not None:
        raise OptionError(
            Message(
                LOGIN,
                " and ",
                Option("database"),
                " are for a server, but the location is a file. "
                "A server's URL starts with bolt:// or neo4j://.",
            )
        )
    if text in ("", ":memory:") or "\0" in text:
        raise OptionError(f"A store needs the path of a file, not {shown(text)}.")
    require_extra("db", "An embedded store")
    from nx_ytree.store.engines.ladybug.engine import EmbeddedEngine

    engine = EmbeddedEngine(Path(text), create, read_only, float(timeout))
    return Store(Access(engine, read_only, float(timeout)))


def _open_server(
    url: str, auth: tuple[str, str] | None, database: str | None, read_only: bool, timeout: float
) -> Store:
    if auth is not None:
        if not isinstance(auth, tuple | list) or [type(part) for part in auth] != [str, str]:
            raise WrongTypeError("auth must be a pair of strings: (user, password).")
        if not is_unicode(auth[0] + auth[1]):
            raise OptionError("The user name or the password is not valid Unicode text.")
        auth = (auth[0], auth[1])
    if database is not None and not (isinstance(database, str) and database):
        raise bad_option("database", "the name of a database", database)
    require_extra("bolt", "A store on a server")
    from nx_ytree.store.engines.bolt.engine import BoltEngine
    from nx_ytree.store.engines.bolt.server import Server

    engine = BoltEngine(Server(url, auth, database, timeout), read_only)
    return Store(Access(engine, read_only, timeout))
