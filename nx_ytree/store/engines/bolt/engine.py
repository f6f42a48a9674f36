"""The `Engine` for a store on a Neo4j server, including the running of a user's queries."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from uuid import UUID

import neo4j
import neo4j.graph
import neo4j.time
from neo4j.exceptions import DriverError, Neo4jError

from nx_ytree._messages import warn
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import (
    QueryError,
    StoreBusyError,
    StoreConnectionError,
    StoreError,
    UncertainWriteError,
)
from nx_ytree.store.engines.bolt.server import (
    UNREACHABLE,
    Contended,
    Server,
    has_code,
    is_busy,
    transact,
)
from nx_ytree.store.engines.bolt.statements import schema_statements
from nx_ytree.store.engines.bolt.writer import State, Writer, read_state
from nx_ytree.store.engines.protocol import Change, mark_not_written
from nx_ytree.store.schema.catalogue import Row, Run, read_version
from nx_ytree.store.user_queries import commits_in_batches, only_reads


class BoltEngine:
    """A store on a server. Nothing is written to the server before the first change."""

    type_function = "type"
    is_shared = True

    def __init__(self, server: Server, read_only: bool) -> None:
        self.location = server.location
        self._server, self._read_only = server, read_only
        self._has_schema = False
        try:
            with server.errors(StoreConnectionError):
                server.retry(lambda: read_version(self._read, self.location))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._server.close()

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._server.errors():
            return self._server.retry(lambda: self._read(cypher, parameters))

    read_streaming = read

    def write(self, plan: Callable[[Run], Change], /) -> None:
        if not self._has_schema:
            try:
                self._create_schema()
            except StoreError as error:
                raise mark_not_written(error) from None
        Writer(self._server).write(plan)

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        def read() -> tuple[list[str], list[Row]]:
            """Run the query, and have it retried if a large change began while it ran."""
            before = self._wait_for_clean_state()
            result = self._run_user_query(cypher, parameters)
            if read_state(self._read).writer != before.writer:
                raise Contended("other writers keep making large changes")
            return result

        with self._server.errors(QueryError):
            if self._read_only or only_reads(cypher):
                return self._server.retry(read)
            self._server.retry(self._wait_for_clean_state)
            return self._run_user_write(cypher, parameters)

    def _run_user_write(
        self, cypher: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[Row]]:
        """Run a user's statement that may write. It leaves no receipt, so it is never retried."""
        try:
            return self._run_user_query(cypher, parameters)
        except UNREACHABLE:
            raise UncertainWriteError(
                f"Contact with {self.location} was lost during the statement, so it may or "
                "may not have taken effect. Check the data before you run it again."
            ) from None
        except Neo4jError as error:
            reason = self._server.reason(error)
            if commits_in_batches(cypher) and not self._failed_before_running(cypher, error):
                raise UncertainWriteError(
                    "The statement failed, but any batches that it had committed remain. "
                    f"Check the data before you run it again. {self.location}: {reason}."
                ) from None
            if is_busy(error):
                cause = (
                    "to end a deadlock"
                    if has_code(error, "Deadlock")
                    else "because of a temporary problem"
                )
                raise StoreBusyError(
                    f"{self.location} aborted the statement {cause}: {reason}. "
                    "Nothing was written. Run it again."
                ) from None
            raise

    def _failed_before_running(self, cypher: str, error: Neo4jError) -> bool:
        """Return whether the statement was rejected before it could commit any batch.

        The error code is not enough, since a malformed date in the last row is also a SyntaxError.
        So the statement is compiled again with EXPLAIN.
        """
        try:
            self._read(f"EXPLAIN {cypher}", {})
        except (*UNREACHABLE, Neo4jError, DriverError) as explain_error:
            return has_code(error, "SyntaxError") and has_code(explain_error, "SyntaxError")
        return has_code(error, "ParameterMissing")

    def _read(self, cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
        with self._server.session(neo4j.READ_ACCESS) as session:
            return session.run(cypher, dict(parameters)).values()

    def _run_user_query(
        self, cypher: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[Row]]:
        mode = neo4j.READ_ACCESS if self._read_only else neo4j.WRITE_ACCESS
        with self._server.session(mode) as session:
            try:
                result = session.run(
                    cypher, {k: _to_driver_value(v) for k, v in parameters.items()}
                )
            except (TypeError, ValueError, OverflowError) as error:
                raise QueryError(f"The query's parameters cannot be sent: {error}") from None
            return list(result.keys()), [list(map(_from_driver_value, record)) for record in result]

    def _wait_for_clean_state(self) -> State:
        """Return a state without garbage, so that a user's query sees only committed rows.

        Raises `Contended`, for the caller to retry, while another writer holds the lease. Abandoned
        garbage is collected; if this user may not write, there is a warning instead.
        """
        state = read_state(self._read)
        if state.is_garbage_free:
            return state
        if state.is_leased:
            raise Contended("another writer is making a large change")
        try:
            if not self._read_only:
                Writer(self._server).clean_up()
                return read_state(self._read)
        except Neo4jError as error:
            if not has_code(error, "Forbidden"):
                raise
        warn(
            f"A write to {self.location} was interrupted, so the query may see rows that are not "
            "part of the store's contents. The next write deletes them."
        )
        return state

    def _create_schema(self) -> None:
        """Create the constraints and indexes that are missing.

        Existing ones are skipped, because even IF NOT EXISTS needs privileges that most users lack.
        """
        present = {
            (listing, *labels, *properties)
            for listing in ("CONSTRAINTS", "INDEXES")
            for labels, properties in self.read(
                f"SHOW {listing} YIELD labelsOrTypes, properties WHERE properties IS NOT NULL", {}
            )
        }
        for listing, label, name, cypher in schema_statements():
            if (listing, label, name) not in present:
                with self._server.errors():
                    self._create(cypher, is_needed=listing == "CONSTRAINTS")
        self._has_schema = True

    def _create(self, cypher: str, is_needed: bool) -> None:
        """Run a schema statement. Lacking the privilege is an error only if `is_needed`."""
        try:
            transact(self._server, partial(_run_alone, cypher))
        except Neo4jError as error:
            if not has_code(error, "Forbidden"):
                raise
            if is_needed:
                raise StoreError(
                    Message(
                        f"{self.location} lacks the store's constraints, and this user may not "
                        "create them. Have an administrator run ",
                        Advice("Store.upgrade", "nx-ytree db upgrade"),
                        " once.",
                    )
                ) from None


def _run_alone(cypher: str, run: Run) -> None:
    run(cypher, {})


def _to_driver_value(value: object) -> object:
    """Convert a query parameter. Cypher has no decimal or UUID type, so these are converted."""
    if isinstance(value, dict):
        return {key: _to_driver_value(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_to_driver_value, value))
    if isinstance(value, Decimal):
        return float(value)
    return str(value) if isinstance(value, UUID) else value


def _from_driver_value(value: object) -> object:
    """Convert a result to built-in values. Nodes and relationships become dicts."""
    if isinstance(value, neo4j.graph.Path):
        return {
            "nodes": list(map(_from_driver_value, value.nodes)),
            "relationships": list(map(_from_driver_value, value.relationships)),
        }
    if isinstance(value, dict | neo4j.graph.Entity):
        return {key: _from_driver_value(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_from_driver_value, value))
    if isinstance(value, neo4j.time.Duration):  # A month is 30 days, as in LadybugDB.
        days = 30 * value.months + value.days
        return datetime.timedelta(days, value.seconds, value.nanoseconds / 1000)
    return value.to_native() if hasattr(value, "to_native") else value
