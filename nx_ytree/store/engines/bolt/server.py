"""The connection to a Neo4j server: sessions, transactions, retries and error messages."""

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
# Connecting is allowed this long even if the timeout is shorter.
_MIN_CONNECT_SECONDS = 2.0
# Errors that a concurrent client or a change of leader can cause. For example, a reader gets
# EntityNotFound if a writer deletes a node that it is reading.
_RETRYABLE_CODES = ("AlreadyExists", "NotALeader", "ConstraintValidationFailed", "EntityNotFound")

# A transaction is allowed this long even if the timeout has already passed.
_MIN_TRANSACTION_SECONDS = 0.5
# The delay before a retry is random in this range, so that competing clients do not collide again.
_RETRY_DELAY_SECONDS = (0.01, 0.2)


class Contended(Exception):
    """Another client holds a lock or the lease that is needed. A retry may succeed."""


class Server:
    """A connection to one database on a server. `timeout` limits retries, in seconds."""

    def __init__(
        self, url: str, auth: tuple[str, str] | None, database: str | None, timeout: float
    ) -> None:
        self.location, self.timeout = server_address(url), timeout
        self._auth, self._database = auth, database
        # The sessions share bookmarks, so that on a cluster each one sees the earlier ones' writes.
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
        """Call `action`, and repeat it for up to `timeout` seconds while its errors are transient.

        A first failure is retried even after the timeout, unless it is `Contended`.
        """
        deadline, is_first = time.monotonic() + self.timeout, True
        while True:
            try:
                return action()
            except Exception as error:
                is_late = time.monotonic() > deadline
                is_final = is_late and (isinstance(error, Contended) or not is_first)
                if is_final or not _is_retryable(error):
                    raise
            is_first = False
            time.sleep(random.SystemRandom().uniform(*_RETRY_DELAY_SECONDS))

    @contextmanager
    def errors(self, error_type: type[StoreError] = StoreError) -> Iterator[None]:
        """Translate the driver's errors to the store's, by default to `error_type`.

        The original error is not chained, because it might contain the password.
        """
        try:
            yield
        except YTreeError:
            raise
        except (Contended, OSError, errors.Neo4jError, errors.DriverError) as error:
            raise self._translate_error(error, error_type) from None

    def reason(self, error: Exception) -> str:
        """Return the message of the server or the driver, with the password masked."""
        reason = str(getattr(error, "message", None) or error).strip().rstrip(".")
        return reason.replace(self._auth[1], "***") if self._auth and self._auth[1] else reason

    def _translate_error(self, error: Exception, error_type: type[StoreError]) -> StoreError:
        reason = self.reason(error)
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
                f"{unchecked} encrypts without verifying the server. The driver said: {reason}."
            )
        if isinstance(error, UNREACHABLE) or _is_acquisition_timeout(error):
            return StoreConnectionError(
                f"Cannot reach {self.location}. Check that the server is running, that the "
                "address is right, and that the scheme ends in +s or +ssc if and only if the "
                f"server uses TLS. The driver said: {reason}."
            )
        if is_busy(error):
            return StoreBusyError(
                f"{self.location} was still busy after {self.timeout:g} s: {reason}. Try again "
                "later or with a longer timeout."
            )
        return error_type(f"{self.location}: {reason}.")

    def _new_driver(self, url: str) -> neo4j.Driver:
        seconds = max(self.timeout, _MIN_CONNECT_SECONDS)
        return neo4j.GraphDatabase.driver(
            url,
            auth=self._auth,
            connection_timeout=seconds,
            connection_acquisition_timeout=seconds,
            liveness_check_timeout=0,  # Otherwise a statement could use a dropped connection.
            telemetry_disabled=True,
        )

    def _protocol_version(self) -> tuple[int, ...]:
        start = time.monotonic()
        try:
            return tuple(self._driver.get_server_info().protocol_version)
        except errors.ServiceUnavailable:
            failed_quickly = time.monotonic() - start < _MIN_CONNECT_SECONDS
            if failed_quickly and self.location.startswith("neo4j"):
                # A routing driver hides the cause. A direct one raises it.
                with self._new_driver(self.location.replace("neo4j", "bolt", 1)) as direct:
                    direct.verify_connectivity()
            raise


def transact(server: Server, work: Callable[[Run], _Result], seconds: float = 0) -> _Result:
    """Run `work` in a transaction and commit it, retrying after transient errors.

    `seconds` is the time that the work is expected to take when it does not wait for a lock.

    A client can limit the wait for a lock only by limiting the whole transaction. So a transaction
    that times out is repeated with a longer limit, unless it seems to have been waiting for a lock:
    that is, if it was stopped at a lock in its first statement, or for the second time.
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
                with (
                    server.session() as session,
                    session.begin_transaction(timeout=limit) as transaction,
                ):
                    return work(counted(runner(transaction)))
            except errors.Neo4jError as error:
                # Slow work also gets these codes, if it times out just as it takes a free lock.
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


def runner(transaction: neo4j.Transaction) -> Run:
    """Return a `Run` function for a transaction."""

    def run(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
        return transaction.run(cypher, dict(parameters)).values()

    return run


def has_code(error: BaseException, *parts: str) -> bool:
    """Return whether this is a Neo4j error whose code contains any of `parts`."""
    return isinstance(error, errors.Neo4jError) and any(p in (error.code or "") for p in parts)


def is_out_of_memory(error: BaseException) -> bool:
    """Return whether a transaction ran out of memory.

    Neo4j classes this as transient, although the same transaction would fail again.
    """
    return has_code(error, "OutOfMemory", "MemoryLimit")


def is_busy(error: Exception) -> bool:
    """Return whether the error comes from the server's current state, not from the statement."""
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
    """Detect a timeout of the connection pool by its text: its class varies between drivers."""
    return "failed to obtain a connection" in str(error)


def _is_untrusted(error: BaseException | None) -> bool:
    """Return whether the error, or any of its causes, is a failed certificate check."""
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError) or "CertVerification" in str(error):
            return True
        error = error.__cause__
    return False
