"""From format 1 to format 2. Every node keeps its id, and so a user's relationships to it.

An open engine, on which each read sees one version of the store and each write is whole.
"""

import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count
from typing import TypeVar

import attrs

from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import (
    NotATreeError,
    QueryError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
    UnknownNodeError,
    WrongTypeError,
)
from nx_ytree.store.draft import Draft
from nx_ytree.store.engines.cypher import checked_parameter
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, Engine
from nx_ytree.store.rows.profiles import item_steps, ranking_relationships
from nx_ytree.store.rows.trees import encode_tree, load_tree
from nx_ytree.store.schema.catalogue import (
    Catalogue,
    Mismatch,
    Row,
    Run,
    read_catalogue,
    read_version,
)
from nx_ytree.store.schema.format_2 import HAS_NODE, HAS_RANKING, NEW_NAMES, NODE, PARENT
from nx_ytree.store.schema.values import is_unicode
from nx_ytree.store.schema.versions import FORMAT

# What was edited by hand is left as it is. Deleting it takes a write, and so this upgrade.
_DAMAGE = (Mismatch, NotATreeError, UnknownNodeError)


def plan_upgrade(draft: Draft) -> None:
    catalogue = draft.catalogue
    if catalogue.format == FORMAT:
        return
    for name, head in catalogue.trees.items():
        with suppress(*_DAMAGE):
            tree = encode_tree(load_tree(draft.run, head))
            naming = draft.name_properties(NODE, tree.plain, {}, catalogue.trees.values())
            upgraded = attrs.evolve(head, root=tree.hierarchy.root, properties=naming)
            catalogue.trees[name] = upgraded
            spans = [head.span._replace(relationship=new.name) for new in (PARENT, HAS_NODE)]
            draft.add(spans, tree.steps(upgraded, is_upgrade=True))
    for name, profile in catalogue.profiles.items():
        catalogue.profiles[name] = attrs.evolve(profile, format=FORMAT)
        spans = [profile.span._replace(relationship=HAS_RANKING.name), profile.item_span]
        relationships = ranking_relationships(profile, profile.span, len(profile.items))
        draft.add(spans, item_steps(profile) + relationships)
        with suppress(*_DAMAGE):
            draft.join_items(profile)


_Result = TypeVar("_Result")
_LEAST_ATTEMPTS = 5
_SECONDS_TO_SETTLE = 0.2  # A server shows a commit to its readers piece by piece.
_NEW_NAME = re.compile(rf"[:|]\s*`?({'|'.join(NEW_NAMES)})\b")


class _UpgradeFirst(Exception):
    """The change is acceptable, but the store is of an earlier format."""


class Access:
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
        """The format and the revision."""
        return read_version(self.engine.read, self.location)

    def read(self, read: Callable[[Run, Catalogue], _Result]) -> _Result:
        """`read` may be called again, if a writer gets in its way."""

        def attempt() -> _Result:
            catalogue = self._catalogue()
            result = read(self.engine.read, catalogue)
            # Rows never change, but one that is being deleted can be seen without its properties.
            is_overtaken = self.engine.is_shared and self.version()[1] != catalogue.revision
            if is_overtaken and not catalogue.rows_last_until(self._catalogue()):
                raise Mismatch("it changed while it was read")
            return result

        return self._consistently(attempt)

    def write(self, edit: Callable[[Draft], None]) -> None:
        def plan(run: Run) -> Change:
            draft = Draft(self.engine, run)
            edit(draft)
            change = draft.change()
            if change.is_upgrade:
                raise _UpgradeFirst
            draft.warn_of_surprises()
            return change

        try:
            return self._write(plan)
        except _UpgradeFirst:
            pass
        try:
            self.upgrade()
        except BaseException as error:
            if SAVED_NOTE in getattr(error, "__notes__", ()):
                error.__notes__.remove(SAVED_NOTE)  # It speaks only of the upgrade.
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
        """The column names and rows of a user's statement."""
        parameters = {} if parameters is None else parameters
        if not (
            isinstance(cypher, str)
            and isinstance(parameters, Mapping)
            and all(isinstance(name, str) for name in parameters)
        ):
            raise WrongTypeError("A query is a str, and its parameters are a dict by name.")
        if not cypher.strip():
            raise QueryError("The query is empty.")
        if not is_unicode(cypher):
            raise QueryError("The query is not valid Unicode text.")
        # A server would answer that nothing matches.
        if (new := _NEW_NAME.search(cypher)) and self.version()[0] < FORMAT:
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
        self._consistently(lambda: self.engine.write(plan))

    def _catalogue(self) -> Catalogue:
        """It takes several queries, and a server isolates neither them nor each one's rows."""
        catalogue = read_catalogue(self.engine.read, self.location)
        if self.engine.is_shared and catalogue != read_catalogue(self.engine.read, self.location):
            raise Mismatch("its list of contents keeps changing")
        return catalogue

    def _consistently(self, action: Callable[[], _Result]) -> _Result:
        """A mismatch that comes twice at one revision is damage."""
        revision, deadline, attempts = None, time.monotonic() + self._timeout, count(1)
        while next(attempts) <= _LEAST_ATTEMPTS or time.monotonic() < deadline:
            try:
                return action()
            except Mismatch as fault:
                before, revision = revision, self.version()[1]
                if before == revision:
                    raise self._damaged(fault) from None
            if self.engine.is_shared:
                time.sleep(_SECONDS_TO_SETTLE)
        raise StoreBusyError(f"Another writer kept changing {self.location}. Try again later.")

    def _damaged(self, fault: Mismatch) -> StoreFormatError:
        return StoreFormatError(
            Message(
                f"{self.location} is damaged: {fault}. Were the store's own nodes edited? "
                "Save that data again with ",
                Option("replace", True),
                ", or delete it.",
            )
        )
