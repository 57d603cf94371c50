"""Running on a Dask cluster. Tasks carry their data, so no file system need be shared."""

import logging
import pickle
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from typing import Any

from stockward.errors import InputError
from stockward.run.executors import (
    WORKER_LOST,
    Answer,
    ConcurrentExecutor,
    Interrupted,
    limit_library_threads,
)
from stockward.run.fingerprints import package_digest
from stockward.run.step import one_thread
from stockward.text import Text

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 600
# Enough to keep busy a cluster whose workers are still arriving.
_FEWEST_IN_FLIGHT = 16
_one_at_a_time = threading.Lock()


def _compute(sealed: bytes, code: Mapping[str, str]) -> Any:
    # Other code on a worker would put other numbers in the cache under this code's name.
    for package, expected in code.items():
        if package_digest(package) != expected:
            raise InputError(
                Text(
                    'a worker has another version of "{package}", or none; install the same '
                    "version everywhere, and restart the workers",
                    "un nœud de calcul a une autre version de « {package} », ou aucune; installez "
                    "partout la même version et redémarrez les nœuds",
                    package=package,
                )
            )
    limit_library_threads()
    # A worker may have several threads, and numerical libraries need not be thread-safe.
    with _one_at_a_time, one_thread():
        return pickle.loads(sealed)()


class DaskExecutor(ConcurrentExecutor):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                Text(
                    "--scheduler needs Dask; install it with: python -m pip install distributed",
                    "--scheduler exige Dask; installez-le avec : python -m pip install distributed",
                )
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                Text(
                    "no scheduler with a worker answers there ({error}); check the address, and "
                    "that both are running",
                    "aucun ordonnanceur doté d’un nœud de calcul n’y répond ({error}); vérifiez "
                    "l’adresse, et que les deux sont en marche",
                    error=str(error),
                ),
                address,
            ) from None
        super().__init__(max(_FEWEST_IN_FLIGHT, len(self._client.nthreads())))
        self._code: dict[str, str] = {}

    def expect_code(self, digests: Mapping[str, str]) -> None:
        self._code = self._code | dict(digests)

    def call(self, task: Callable[[], Answer]) -> Answer:
        from distributed import KilledWorker

        # Sealed, so that the scheduler needs no plugin and a worker checks its code first.
        sealed = pickle.dumps(task)
        try:
            return self._client.submit(_compute, sealed, self._code, pure=False).result()
        except KilledWorker:
            raise InputError(WORKER_LOST) from None
        except CancelledError:
            if self.closed:
                raise Interrupted from None
            raise InputError(
                Text(
                    "the Dask scheduler was lost; start it and run again",
                    "l’ordonnanceur Dask a été perdu; redémarrez-le et relancez",
                )
            ) from None

    def close(self) -> None:
        self.closed = True
        self._client.close()
