"""The connection to a server: waiting for it, trying again, and saying what went wrong."""

import random
import re
import ssl
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

import neo4j
from neo4j import exceptions as errors

from nx_ytree._remedies import Message
from nx_ytree.exceptions import StoreBusyError, StoreConnectionError, StoreError, YTreeError
from nx_ytree.store.locations import LOGIN, server_address
from nx_ytree.store.schema.catalogue import Row, Run

_Result = TypeVar("_Result")
UNREACHABLE = (errors.ServiceUnavailable, errors.SessionExpired, OSError)
_MIN_CONNECT_SECONDS = 2.0
# A reader gets the last when a writer deletes a node under it.
_RETRYABLE_CODES = ("AlreadyExists", "NotALeader", "ConstraintValidationFailed", "EntityNotFound")


class Contended(Exception):
    """Something else holds what is needed, for now."""


def has_code(error: BaseException, *parts: str) -> bool:
    return isinstance(error, errors.Neo4jError) and any(p in (error.code or "") for p in parts)


def is_out_of_memory(error: BaseException) -> bool:
    """Neo4j classes this as transient, though the same transaction would fail again."""
    return has_code(error, "OutOfMemory", "MemoryLimit")


def is_busy(error: Exception) -> bool:
    """Whether the fault is the moment's, rather than the statement's."""
    return _is_retryable(error) and not has_code(error, "Constraint", "AlreadyExists", "NotFound")


def _is_retryable(error: Exception) -> bool:
    if isinstance(error, YTreeError):  # Some are OSErrors too.
        return False
    is_transient = isinstance(error, errors.TransientError) and not is_out_of_memory(error)
    is_lost = isinstance(error, UNREACHABLE) or _is_acquisition_timeout(error)
    return (
        is_transient
        or is_lost
        or isinstance(error, Contended)
        or has_code(error, *_RETRYABLE_CODES)
    )


def _is_acquisition_timeout(error: Exception) -> bool:
    """Its class differs among the driver's releases."""
    return "failed to obtain a connection" in str(error)


class Server:
    def __init__(
        self, url: str, auth: tuple[str, str] | None, database: str | None, timeout: float
    ) -> None:
        self.location, self.timeout = server_address(url), timeout
        self._auth, self._database = auth, database
        # Shared by the sessions, so that a cluster shows each of them the earlier ones' writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        with self.errors(StoreConnectionError):
            self._driver = self._new_driver(url)
            try:
                # The driver logs a warning for each label that the server has yet to see.
                self._can_disable_notifications = self._protocol_version() >= (5, 2)
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._driver.close()

    def session(self, mode: str = neo4j.WRITE_ACCESS) -> neo4j.Session:
        return self._driver.session(
            database=self._database,
            default_access_mode=mode,
            bookmark_manager=self._bookmarks,
            fetch_size=-1,
            notifications_min_severity="OFF" if self._can_disable_notifications else None,
        )

    def retry(self, action: Callable[[], _Result]) -> _Result:
        """Repeat an action, for up to `timeout` seconds, while it fails in a way that may pass."""
        deadline, is_first = time.monotonic() + self.timeout, True
        while True:
            try:
                return action()
            except Exception as error:
                is_late = time.monotonic() > deadline
                if not _is_retryable(error) or (
                    is_late and (isinstance(error, Contended) or not is_first)
                ):
                    raise
            is_first = False
            time.sleep(random.SystemRandom().uniform(0.01, 0.2))

    @contextmanager
    def errors(self, failure: type[StoreError] = StoreError) -> Iterator[None]:
        """The driver's errors as ours. They are not chained, lest one hold the password."""
        try:
            yield
        except YTreeError:
            raise
        except (Contended, OSError, errors.Neo4jError, errors.DriverError) as error:
            raise self._translate_error(error, failure) from None

    def reason(self, error: Exception) -> str:
        """What the server or the driver said, without the password."""
        said = str(getattr(error, "message", None) or error).strip().rstrip(".")
        return said.replace(self._auth[1], "***") if self._auth and self._auth[1] else said

    def _translate_error(self, error: Exception, failure: type[StoreError]) -> StoreError:
        said = self.reason(error)
        if isinstance(error, errors.AuthError):
            return StoreConnectionError(
                f"{self.location} refused the login. Check the user name and the password."
                if self._auth
                else Message(f"{self.location} needs a login. Use ", LOGIN, " to log in.")
            )
        if _is_untrusted(error):
            unchecked = re.sub(r"\+s:", "+ssc:", self.location)
            return StoreConnectionError(
                f"The certificate of {self.location} is not trusted, or is for another host. To "
                "trust its issuer, name that certificate's file in the variable SSL_CERT_FILE. "
                f"{unchecked} encrypts without checking who answers. The driver said: {said}."
            )
        if isinstance(error, UNREACHABLE) or _is_acquisition_timeout(error):
            return StoreConnectionError(
                f"Cannot reach {self.location}. Check that the server is running, that the "
                "address is right, and that the scheme ends in +s or +ssc if and only if the "
                f"server uses TLS. The driver said: {said}."
            )
        if is_busy(error):
            return StoreBusyError(
                f"{self.location} was still busy after {self.timeout:g} s: {said}. Try again "
                "later or with a longer timeout."
            )
        return failure(f"{self.location}: {said}.")

    def _new_driver(self, url: str) -> neo4j.Driver:
        seconds = max(self.timeout, _MIN_CONNECT_SECONDS)
        return neo4j.GraphDatabase.driver(
            url,
            auth=self._auth,
            connection_timeout=seconds,
            connection_acquisition_timeout=seconds,
            liveness_check_timeout=0,  # Or a statement could be sent on a dropped connection.
            telemetry_disabled=True,
        )

    def _protocol_version(self) -> tuple[int, ...]:
        start = time.monotonic()
        try:
            return tuple(self._driver.get_server_info().protocol_version)
        except errors.ServiceUnavailable:
            is_prompt = time.monotonic() - start < _MIN_CONNECT_SECONDS
            if is_prompt and self.location.startswith("neo4j"):
                # A routing driver hides the cause. A direct one raises it.
                with self._new_driver(self.location.replace("neo4j", "bolt", 1)) as direct:
                    direct.verify_connectivity()
            raise


_MIN_TRANSACTION_SECONDS = 0.5


def runner(transaction: neo4j.Transaction) -> Run:
    def run(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
        return transaction.run(cypher, dict(parameters)).values()

    return run


def transact(server: Server, work: Callable[[Run], _Result], seconds: float = 0) -> _Result:
    """Commit `work`, which should take up to `seconds` once nothing is in its way.

    The only bound that a client can put on a wait for a lock is a limit on the whole transaction.
    So one that runs out of time gets more, unless it seems to have been waiting.
    """
    deadline, lock_timeouts, statements = time.monotonic() + server.timeout, 0, 0

    def attempt() -> _Result:
        nonlocal seconds, lock_timeouts, statements
        while True:
            limit, statements = (
                max(deadline - time.monotonic(), _MIN_TRANSACTION_SECONDS) + seconds,
                0,
            )
            try:
                with server.session() as session, session.begin_transaction(timeout=limit) as own:
                    return work(counted(runner(own)))
            except errors.Neo4jError as error:
                # Work that is stopped as it takes a free lock gets this code too.
                if has_code(error, "LockClientStopped", "LockAcquisitionTimeout"):
                    lock_timeouts += 1
                    if statements == 1 or lock_timeouts > 1:
                        raise Contended("another transaction holds a lock") from None
                elif not has_code(error, "TransactionTimedOutClientConfiguration"):
                    raise
            seconds = 3 * min(limit, seconds + 1)

    def counted(run: Run) -> Run:
        def count(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
            nonlocal statements
            statements += 1
            return run(cypher, parameters)

        return count

    return server.retry(attempt)


def _is_untrusted(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError) or "CertVerification" in str(error):
            return True
        error = error.__cause__
    return False
