"""An open engine, on which each read sees one version of the store and each write is whole."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import (
    QueryError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
    WrongTypeError,
)
from nx_ytree.store.draft import Draft
from nx_ytree.store.engines.parameters import checked_parameter
from nx_ytree.store.engines.protocol import Change, Engine, Row, Run
from nx_ytree.store.schema.catalogue import Catalogue, Mismatch, read_catalogue, read_revision
from nx_ytree.store.schema.values import is_unicode

_Result = TypeVar("_Result")
_ATTEMPTS = 5


class Access:
    def __init__(self, engine: Engine) -> None:
        self.location = engine.location
        self.is_open = True
        self._engine = engine

    @property
    def engine(self) -> Engine:
        if not self.is_open:
            raise StoreError(f"The store {self.location} is closed. Open it again.")
        return self._engine

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self._engine.close()

    def read(self, read: Callable[[Run, Catalogue], _Result]) -> _Result:
        """`read` may be called again, if a writer gets in its way."""
        run = self.engine.read
        return self._consistently(lambda: read(run, read_catalogue(run, self.location)))

    def write(self, edit: Callable[[Draft], None]) -> None:
        def plan(run: Run) -> Change:
            draft = Draft(self.engine, run)
            edit(draft)
            return draft.change()

        self._consistently(lambda: self.engine.write(plan))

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
        values = {name: checked_parameter(name, value) for name, value in parameters.items()}
        return self.engine.query(cypher, values)

    def _consistently(self, action: Callable[[], _Result]) -> _Result:
        """Rows never change, so a reader that finds all of them has read one version."""
        revision = None
        for _ in range(_ATTEMPTS):
            try:
                return action()
            except Mismatch as fault:
                before, revision = revision, read_revision(self.engine.read, self.location)
                if before == revision:
                    raise StoreFormatError(
                        Message(
                            f"{self.location} is damaged: {fault}. Were the store's own nodes ",
                            "edited? Save that data again with ",
                            Option("replace", True),
                            ", or delete it.",
                        )
                    ) from None
        raise StoreBusyError(f"Another writer kept changing {self.location}. Try again later.")
