"""An `Executor` that runs its tasks on a `dask.distributed` cluster, for ``--scheduler``."""

import logging
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from threading import Thread
from typing import Any, ParamSpec, TypeVar

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree.cli.output.console import note
from nx_ytree.exceptions import OptionError, YTreeError

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_DEFAULT_CONNECT_SECONDS = 10.0
_MAX_REASON_LENGTH = 300  # Keeps a worker's error short enough for a one-line message.


@contextmanager
def cluster_executor(address: str | None, timeout: float | None) -> Iterator[Executor | None]:
    """Yield an executor for the scheduler at `address`, or None if there is no address.

    Failures of the cluster are raised as `YTreeError`.
    """
    if address is None:
        yield None
        return
    require_extra("cluster", "--scheduler")
    with _without_logs():
        client = _connect(address, _DEFAULT_CONNECT_SECONDS if timeout is None else timeout)
        try:
            if not client.nthreads():
                note(f"Waiting for a worker. Start one with `dask worker {address}`.")
            yield _ClusterExecutor(client, address)
        finally:
            client.close()


def _connect(address: str, timeout: float) -> Any:
    if not 0 < timeout < math.inf:
        raise OptionError(f"--timeout must be a number of seconds above 0, not {timeout}.")
    if not address.rpartition(":")[2].isdecimal():
        raise OptionError(
            "--scheduler takes a host and a port, as in tcp://127.0.0.1:8786, "
            f"not {shown(address)}."
        )
    from distributed import Client

    try:
        return Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise YTreeError(
            f"Cannot reach a scheduler at {address} ({error}). Start one with `dask scheduler`, "
            "or leave out --scheduler to compute on this machine."
        ) from error


class _ClusterExecutor(Executor):
    """Submits each task to a Dask client, and waits for its result in a thread.

    Dask's own executor is not used, because it waits forever if the scheduler stops while a result
    is being fetched.
    """

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def submit(
        self,
        fn: Callable[_Arguments, _Result],
        /,
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> Future[_Result]:
        future: Future[_Result] = Future()
        future.set_running_or_notify_cancel()  # Closing the client is what cancels the work.

        def submit_and_wait() -> None:
            try:
                future.set_result(self._client.submit(fn, *args, pure=False, **kwargs).result())
            except BaseException as error:  # Includes asyncio's CancelledError.
                future.set_exception(self._failure(error))

        Thread(target=submit_and_wait, daemon=True).start()
        return future

    def _failure(self, cause: BaseException) -> YTreeError:
        reason = " ".join(str(cause).split())[:_MAX_REASON_LENGTH] or "the connection was lost"
        failure = YTreeError(
            f"The cluster at {self._address} did not finish ({reason}). Check that it is running, "
            "and that its workers have this version of nx-ytree[cluster]."
        )
        failure.__cause__ = cause
        return failure


@contextmanager
def _without_logs() -> Iterator[None]:
    """Disable logging. Dask would log a traceback for every tile that a failure affects."""
    previous = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(previous)
