"""Consistent reads and atomic writes on an open engine.

Reads use optimistic concurrency control: they take no lock, check afterwards that the data was not
replaced meanwhile, and start again if it was. docs/architecture.md describes the protocol.
"""

import re
import time
from collections.abc import Callable, Mapping
from itertools import count
from typing import TypeVar

from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import (
    QueryError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
    WrongTypeError,
)
from nx_ytree.store.draft import Draft, plan_upgrade
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, Engine
from nx_ytree.store.schema.catalogue import (
    Catalogue,
    InconsistentRead,
    Row,
    Run,
    read_catalogue,
    read_version,
)
from nx_ytree.store.schema.formats import FORMAT, NAMES_ADDED_IN_FORMAT_2
from nx_ytree.store.schema.values import is_unicode
from nx_ytree.store.user_queries import checked_parameter

_Result = TypeVar("_Result")
# An inconsistent read is tried at least this often, even if the timeout is 0.
_MIN_ATTEMPTS = 5
# A server's commit does not become visible to readers all at once, so wait before a retry.
_RETRY_DELAY_SECONDS = 0.2
# Finds a label or a relationship type that format 1 lacks in a user's query.
_FORMAT_2_NAME = re.compile(rf"[:|]\s*`?({'|'.join(NAMES_ADDED_IN_FORMAT_2)})\b")


class Access:
    """The connection of a `Store` to its engine. All reads and writes go through it."""

    def __init__(self, engine: Engine, read_only: bool, timeout: float) -> None:
        self.location = engine.location
        self.is_open = True
        self._engine, self._read_only, self._timeout = engine, read_only, timeout

    @property
    def engine(self) -> Engine:
        if not self.is_open:
            raise StoreError(f"The store {self.location} is closed. Open it again.")
        return self._engine

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._engine.close()

    def version(self) -> tuple[int, int]:
        """Return the store's format version and its revision."""
        return read_version(self.engine.read, self.location)

    def read(self, read: Callable[[Run, Catalogue], _Result]) -> _Result:
        """Return ``read(run, catalogue)``, computed on one consistent snapshot of the store.

        `read` is called again if another writer replaces data that it has looked up.
        """

        def attempt() -> _Result:
            catalogue = self._catalogue()
            result = read(self.engine.read, catalogue)
            # Rows never change, but one that is being deleted can be seen without its properties.
            has_changed = self.engine.is_shared and self.version()[1] != catalogue.revision
            if has_changed and not catalogue.is_still_valid_in(self._catalogue()):
                raise InconsistentRead("it changed while it was read")
            return result

        return self._retry_if_inconsistent(attempt)

    def write(self, edit: Callable[[Draft], None]) -> None:
        """Apply the edits that `edit` makes to a draft, atomically.

        A store in an earlier format is upgraded first, but only once the edits are known to be
        valid. `edit` may be called more than once.
        """

        def plan(run: Run) -> Change:
            draft = Draft(self.engine, run)
            edit(draft)
            change = draft.change()
            if change.is_upgrade:
                raise _UpgradeNeeded
            draft.warn_about_names()
            return change

        try:
            return self._write(plan)
        except _UpgradeNeeded:
            pass
        try:
            self.upgrade()
        except BaseException as error:
            if SAVED_NOTE in getattr(error, "__notes__", ()):
                error.__notes__.remove(SAVED_NOTE)  # Only the upgrade was saved.
            raise
        self._write(plan)

    def upgrade(self) -> None:
        def plan(run: Run) -> Change:
            draft = Draft(self.engine, run)
            plan_upgrade(draft)
            return draft.change()

        self._write(plan)

    def query(
        self, cypher: str, parameters: Mapping[str, object] | None
    ) -> tuple[list[str], list[Row]]:
        """Run a user's statement, and return its column names and its rows."""
        parameters = {} if parameters is None else parameters
        if not (
            isinstance(cypher, str)
            and isinstance(parameters, Mapping)
            and all(isinstance(name, str) for name in parameters)
        ):
            raise WrongTypeError(
                "The query must be a str, and its parameters a dict with str keys."
            )
        if not cypher.strip():
            raise QueryError("The query is empty.")
        if not is_unicode(cypher):
            raise QueryError("The query is not valid Unicode text.")
        # A server would return no rows for an unknown label, which looks like a valid answer.
        if (new := _FORMAT_2_NAME.search(cypher)) and self.version()[0] < FORMAT:
            raise QueryError(
                Message(
                    f"{self.location} is in format 1, which has no {new[1]}. Upgrade it with ",
                    Advice("Store.upgrade.", "nx-ytree db upgrade."),
                )
            )
        values = {name: checked_parameter(name, value) for name, value in parameters.items()}
        return self.engine.query(cypher, values)

    def check_is_writable(self) -> None:
        if self._read_only:
            raise StoreError(
                Message(
                    f"The store {self.location} is open read-only, so nothing was written.",
                    Advice(" Open it without read_only=True."),
                )
            )

    def _write(self, plan: Callable[[Run], Change]) -> None:
        self.check_is_writable()
        self._retry_if_inconsistent(lambda: self.engine.write(plan))

    def _catalogue(self) -> Catalogue:
        """Read the catalogue. On a server, read it twice and require the same result.

        Reading it takes several queries, and a server does not isolate them from other writers.
        """
        catalogue = read_catalogue(self.engine.read, self.location)
        if self.engine.is_shared and catalogue != read_catalogue(self.engine.read, self.location):
            raise InconsistentRead("its list of contents keeps changing")
        return catalogue

    def _retry_if_inconsistent(self, action: Callable[[], _Result]) -> _Result:
        """Call `action` until it reads consistent data, or the timeout has passed.

        If it fails twice at the same revision, no writer can be the cause, so the store is damaged.
        """
        revision, deadline, attempts = None, time.monotonic() + self._timeout, count(1)
        while next(attempts) <= _MIN_ATTEMPTS or time.monotonic() < deadline:
            try:
                return action()
            except InconsistentRead as error:
                before, revision = revision, self.version()[1]
                if before == revision:
                    raise self._damaged(error) from None
            if self.engine.is_shared:
                time.sleep(_RETRY_DELAY_SECONDS)
        raise StoreBusyError(f"Another writer kept changing {self.location}. Try again later.")

    def _damaged(self, error: InconsistentRead) -> StoreFormatError:
        return StoreFormatError(
            Message(
                f"{self.location} is damaged: {error}. Were the store's own nodes edited? "
                "Save that data again with ",
                Option("replace", True),
                ", or delete it.",
            )
        )


class _UpgradeNeeded(Exception):
    """The change is valid, but the store must be upgraded before it can be written."""
