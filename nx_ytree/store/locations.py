"""Classification of locations: file or server, and store or export file.

No error message here repeats more of an address than its scheme, host and port, because the rest
might be a password.
"""

import os
import re
from contextlib import suppress
from urllib.parse import urlsplit

from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import OptionError
from nx_ytree.readwrite.text.paths import FilePath, checked_path
from nx_ytree.store.schema.formats import EXPORT_MARK

# The option for logging in, as Python and the command line spell it.
LOGIN = Advice("auth=", "--user")
_URL = re.compile(r"\s*([A-Za-z][\w+.-]+):/")
_SERVER_SCHEME = re.compile(r"(bolt|neo4j)(\+s|\+ssc)?", re.IGNORECASE)
# Matches host:7687 and user:password@host, but not a Windows drive, which has one letter.
_BARE_ADDRESS = re.compile(r"[^/\\:]{2,}:(?:[0-9]+|.*@.*)")
_ROUTING_CONTEXT = re.compile(r"(?:policy|region)=[\w.-]+(?:&(?:policy|region)=[\w.-]+)*")
_URL_HINT = "A server's URL has the form bolt://host:7687."
_LADYBUG_MAGIC = b"LBUG"


def is_server(location: str) -> bool:
    """Return whether a location is a server's URL.

    Any other network address raises an error, so that it is not mistaken for a file name.
    """
    url = _URL.match(location)
    if url and not _SERVER_SCHEME.fullmatch(url[1]):
        raise OptionError(
            f"A store is a file, or a server at a bolt:// or neo4j:// URL, not {url[1]}://."
        )
    if not url and _BARE_ADDRESS.fullmatch(location) and not os.path.exists(location):
        raise OptionError(f"{_URL_HINT} For a file with a colon in its name, give its full path.")
    return url is not None


def server_address(url: str) -> str:
    """Validate a server's URL, and return its scheme, host and port."""
    if "@" in url:
        raise OptionError(
            Message(
                "A server's URL cannot hold a user name or password. Use ", LOGIN, " to log in."
            )
        )
    try:
        parts = urlsplit(url)
        routed = parts.scheme.startswith("neo4j") and _ROUTING_CONTEXT.fullmatch(parts.query)
        extra = parts.path.strip("/") or parts.fragment or (parts.query and not routed)
        if parts.hostname and parts.port != 0 and not extra:
            return f"{parts.scheme}://{parts.netloc}"
    except ValueError:
        pass
    raise OptionError(
        Message(
            f"{_URL_HINT} Use ", LOGIN, " to log in, and ", Option("database"), " to choose one."
        )
    )


def export_path(path: FilePath) -> str:
    """Validate the path of an export file, so that an export never overwrites a store."""
    name = checked_path(path)
    if _URL.match(name) or is_database(name):
        raise OptionError(
            f"{'That URL' if _URL.match(name) else name} is a database, not an export file, and "
            "was left as it is. To copy a store, export it to a file such as all.jsonl, and "
            "import that into the other."
        )
    return name


def is_database(path: FilePath) -> bool:
    """Return whether a file starts like a LadybugDB database."""
    return _first_bytes(path).startswith(_LADYBUG_MAGIC)


def is_export(path: FilePath) -> bool:
    """Return whether a file starts like an export file, in UTF-8 or UTF-16."""
    # ASCII text in UTF-16 differs only by its zero bytes.
    return f'"{EXPORT_MARK}"'.encode() in _first_bytes(path).replace(b"\0", b"")


def _first_bytes(path: FilePath) -> bytes:
    """Return the start of a regular file, or no bytes if it cannot be read.

    A pipe is not read, because its content could not be read a second time.
    """
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return file.read(256)
    return b""
