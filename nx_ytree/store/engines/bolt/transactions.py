"""Transactions that take turns, by locking the store's own node first."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import neo4j

from nx_ytree.store.engines.bolt.server import Occupied, Server, has_code
from nx_ytree.store.schema.catalogue import Row, Run
from nx_ytree.store.schema.spans import NO_GARBAGE
from nx_ytree.store.schema.versions import FORMAT, MATCH_STORE, check_format

_Result = TypeVar("_Result")
LEASE_SECONDS = 10.0
_LEAST_SECONDS = 0.5
_STATE = (
    "RETURN s.format, s.revision, s.garbage, s.writer, s.step, timestamp() - s.lease, "
    "coalesce(s.receipts, [])"
)
_LOCK = (
    "MERGE (s:YTreeStore {id: 0}) "
    f"ON CREATE SET s.format = {FORMAT}, s.revision = 0, s.garbage = '{NO_GARBAGE}' "
    f"SET s.revision = s.revision + 0 {_STATE}"
)


class State(NamedTuple):
    """What writers tell each other."""

    revision: int = 0
    garbage: str = NO_GARBAGE
    writer: str | None = None  # The last to write in several transactions,
    step: int | None = None  # how many of them it has committed,
    silence: int | None = None  # and the milliseconds since the last. None once it is done.
    receipts: Sequence[str] = ()  # The latest writers whose changes were made.

    @property
    def is_tidy(self) -> bool:
        return self.garbage == NO_GARBAGE

    @property
    def is_leased(self) -> bool:
        """Whether the garbage is that of a writer who seems to be alive."""
        return self.silence is not None and abs(self.silence) < 1000 * LEASE_SECONDS


def _state(rows: Sequence[Row], location: str) -> State:
    for version, *fields in rows:
        check_format(version, location)
        return State(*fields)
    return State()


def read_state(run: Run) -> State:
    """The format is not checked, so that a user's queries can look at any store."""
    return next((State(*row[1:]) for row in run(f"{MATCH_STORE} {_STATE}", {})), State())


def runner(transaction: neo4j.Transaction) -> Run:
    def run(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
        return transaction.run(cypher, dict(parameters)).values()

    return run


def transact(server: Server, work: Callable[[Run], _Result], seconds: float = 0) -> _Result:
    """Commit `work`, which should take up to `seconds` once nothing is in its way.

    The only bound that a client can put on a wait for a lock is a limit on the whole transaction.
    So one that runs out of time gets more, unless it seems to have been waiting.
    """
    deadline, doubts, statements = time.monotonic() + server.timeout, 0, 0

    def attempt() -> _Result:
        nonlocal seconds, doubts, statements
        while True:
            limit, statements = max(deadline - time.monotonic(), _LEAST_SECONDS) + seconds, 0
            try:
                with server.session() as session, session.begin_transaction(timeout=limit) as own:
                    return work(counted(runner(own)))
            except neo4j.exceptions.Neo4jError as error:
                # Work that is stopped as it takes a free lock gets this code too.
                if has_code(error, "LockClientStopped", "LockAcquisitionTimeout"):
                    doubts += 1
                    if statements == 1 or doubts > 1:
                        raise Occupied("another transaction holds a lock") from None
                elif not has_code(error, "TransactionTimedOutClientConfiguration"):
                    raise
            seconds = 3 * min(limit, seconds + 1)

    def counted(run: Run) -> Run:
        def count(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
            nonlocal statements
            statements += 1
            return run(cypher, parameters)

        return count

    return server.persist(attempt)


def in_turn(server: Server, work: Callable[[Run, State], _Result], seconds: float = 0) -> _Result:
    return transact(server, lambda run: work(run, _state(run(_LOCK, {}), server.location)), seconds)
