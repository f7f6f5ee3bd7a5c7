"""An executor on a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager

from pycopgeo._support import limits
from pycopgeo._support.errors import InputError

_WORKERS_ENVIRONMENT = "distributed.nanny.pre-spawn-environ"
# Dask watches its workers up to a hundred times a second, mostly for a dashboard that is off here.
# On two cores that took a quarter of their time.
_UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
}


@contextmanager
def dask_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """Start a local Dask cluster, or join one, for as long as a ``with`` block lasts.

    It needs the extra ``dask``. The calls of a worker that dies go to the others.

    Parameters
    ----------
    workers
        The number of processes to start here.
    scheduler
        The address of a cluster to join instead, such as ``"tcp://10.0.0.5:8786"``.

    Yields
    ------
    Executor
        For any ``executor=`` argument.

    Examples
    --------
    Each worker imports the script that started it, so a script needs the guard.

    >>> import pycopgeo as pg
    >>> model = pg.JointDistribution({"c": pg.margins.Normal(20, 4)})
    >>> if __name__ == "__main__":  # doctest: +SKIP
    ...     with pg.reliability.dask_executor(workers=2) as executor:
    ...         result = pg.failure_probability(lambda c: c - 10, model, "mc", executor=executor)
    """
    if (workers is None) == (scheduler is None):
        raise InputError("Give either a number of workers or a scheduler's address.")
    try:
        from dask import config
        from distributed import Client, LocalCluster
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError('This needs Dask. From a checkout: pip install ".[dask]"') from None
    # Dask has its workers hand back each freed array at once, which suits large data and no loop.
    environment = dict(config.get(_WORKERS_ENVIRONMENT))
    environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    with ExitStack() as stack:
        if not scheduler:
            stack.enter_context(config.set({_WORKERS_ENVIRONMENT: environment, **_UNWATCHED}))
        address = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=limits.WORKERS.count("workers", workers),
                threads_per_worker=1,
                host="127.0.0.1",
                scheduler_port=0,
                dashboard_address=None,
                silence_logs=logging.ERROR,
            )
        )
        try:
            if scheduler:  # a Client that fails on a malformed address hangs at exit
                get_address_host_port(scheduler)
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach the Dask scheduler at {scheduler}: {error}") from None
        # Not pure: Dask would otherwise hash every call's arguments, to share equal ones.
        yield client.get_executor(pure=False)
