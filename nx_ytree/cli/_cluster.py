"""The executor of a `dask.distributed` cluster."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree.cli._console import note
from nx_ytree.exceptions import OptionError, YTreeError

if TYPE_CHECKING:
    from concurrent.futures import Executor

_SECONDS_TO_CONNECT = 10.0


@contextmanager
def executor_at(address: str | None, timeout: float | None) -> Iterator[Executor | None]:
    """None without an address. A cluster's failures become errors of ours."""
    if address is None:
        yield None
        return
    require_extra("cluster", "--scheduler")
    from concurrent.futures import CancelledError

    from distributed import Client, KilledWorker
    from distributed.comm import CommClosedError

    timeout = _SECONDS_TO_CONNECT if timeout is None else timeout
    if not 0 < timeout < math.inf:
        raise OptionError(f"--timeout must be a number of seconds above 0, not {timeout}.")
    if not address.rpartition(":")[2].isdecimal():
        raise OptionError(
            f"--scheduler takes a host and a port, as in tcp://127.0.0.1:8786, "
            f"not {shown(address)}."
        )
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise YTreeError(
            f"Cannot reach a scheduler at {address} ({error}). Start one with `dask scheduler`, "
            "or leave out --scheduler to compute on this machine."
        ) from error
    try:
        if not client.nthreads():
            note(f"Waiting for a worker. Start one with `dask worker {address}`.")
        yield client.get_executor(pure=False)
    except (KilledWorker, CancelledError, CommClosedError, ImportError) as error:
        raise YTreeError(
            f"The cluster at {address} did not finish ({type(error).__name__}: {error}). "
            "Check that it is running, and that its workers have this version of nx-ytree[cluster]."
        ) from error
    finally:
        client.close()
