"""Where work runs. One interface serves stocks, steps, and a method's own refits or simulations.

Coordination (waiting, cache, files) happens in threads of the main process and costs nothing.
Computation always holds one of `jobs` slots, however deeply it is nested, so the cores are
never oversubscribed and no worker waits on another.
"""

import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from types import TracebackType
from typing import Any, Self, TypeVar

from stockward.errors import InputError
from stockward.inputs import Mapper, in_turn
from stockward.text import Text

Answer = TypeVar("Answer")

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
WORKER_LOST = Text(
    "the worker process was killed each time it tried this, perhaps for want of memory; run "
    "again with fewer --jobs",
    "le processus de calcul a été tué à chaque essai, peut-être faute de mémoire; relancez avec "
    "moins de --jobs",
)


class Interrupted(BaseException):
    """The run is being stopped. Like Ctrl-C, this is no stock's failure."""


def limit_library_threads() -> None:
    """Keep numerical libraries that load from now on to one thread."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Executor:
    """Runs everything in turn, in the calling thread. Subclasses spread the same calls out."""

    jobs = 1

    def call(self, task: Callable[[], Answer]) -> Answer:
        """Compute a picklable task, and wait for it."""
        return task()

    def fan_out(self, task: Callable[[Mapper], Answer]) -> Answer:
        """Compute a task in this process, giving it a way to spread its own items."""
        return task(in_turn)

    def together(self, tasks: Sequence[Callable[[], Answer]], at_once: int) -> list[Answer]:
        """Coordinate tasks, starting them in order. Each computes through `call` or `fan_out`."""
        return [task() for task in tasks]

    def expect_code(self, digests: Mapping[str, str]) -> None:
        """State the hashes of the packages that tasks use, for workers on other machines."""

    def close(self) -> None:
        """Stop at once whatever is still running."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.close()


class ConcurrentExecutor(Executor):
    """The coordination that local processes and a cluster share."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self.closed = False
        # Numerical libraries need not be thread-safe, so one task at a time computes here.
        self._computing_here = threading.Lock()

    def fan_out(self, task: Callable[[Mapper], Answer]) -> Answer:
        def mapper(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
            calls = [partial(self.call, partial(function, item)) for item in items]
            self._pause_here()
            try:
                return self.together(calls, self.jobs)
            finally:
                self._resume_here()

        self._resume_here()
        try:
            return task(mapper)
        finally:
            self._pause_here()

    def _resume_here(self) -> None:
        self._computing_here.acquire()

    def _pause_here(self) -> None:
        self._computing_here.release()

    def together(self, tasks: Sequence[Callable[[], Answer]], at_once: int) -> list[Answer]:
        waiting = iter(list(enumerate(tasks)))
        answers: dict[int, Answer] = {}
        failures: dict[int, BaseException] = {}

        def work() -> None:
            while not (failures or self.closed) and (entry := next(waiting, None)):
                try:
                    answers[entry[0]] = entry[1]()
                except BaseException as error:
                    failures[entry[0]] = error

        # Daemon threads, unlike a ThreadPoolExecutor's, let Ctrl-C end the program at once.
        threads = [threading.Thread(target=work, daemon=True) for _ in tasks[:at_once]]
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                # Windows cannot interrupt an endless wait.
                thread.join(0.2)
        if self.closed:
            raise Interrupted
        if failures:
            raise failures[min(failures)]
        return [answers[index] for index in range(len(tasks))]


def _serve(connection: Any) -> None:
    """A worker's life: compute tasks until the main process goes away."""
    import multiprocessing

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    limit_library_threads()
    # What a plugin prints must not mix with the results.
    sys.stdout = sys.stderr

    def die_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=die_with_parent, daemon=True).start()
    while True:
        try:
            connection.send((True, connection.recv()()))
        except (Exception, SystemExit) as error:
            try:
                connection.send((False, error))
            except OSError:
                return
            except Exception:
                connection.send((False, RuntimeError(f"{type(error).__name__}: {error}")))


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Where signals can be masked, a process started here ignores Ctrl-C while it loads."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    # Starting this helper lifts the mask, so it comes first.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Worker:
    """One process, started on first use. In a shared pool, one death would fail every task."""

    def __init__(self) -> None:
        self._process: Any = None
        self._connection: Any = None

    def compute(self, task: Callable[[], Any]) -> tuple[bool, Any]:
        if self._process is None:
            import multiprocessing

            context = multiprocessing.get_context("spawn")
            self._connection, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            with _deaf_to_ctrl_c():
                process.start()
            self._process = process
            theirs.close()
        self._connection.send(task)
        return self._connection.recv()

    def kill(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            process.join()


class LocalExecutor(ConcurrentExecutor):
    """Processes on this machine, started by `spawn`."""

    _TRIES = 2

    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._workers = [_Worker() for _ in range(jobs)]
        # Last in, first out: a worker that has its imports done is preferred to a new one.
        self._free: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in self._workers:
            self._free.put(worker)
        self._idled: list[_Worker] = []

    def call(self, task: Callable[[], Answer]) -> Answer:
        worker = self._free.get()
        try:
            for _ in range(self._TRIES):
                if self.closed:
                    break
                try:
                    succeeded, answer = worker.compute(task)
                except (EOFError, OSError):
                    worker.kill()
                    continue
                if succeeded:
                    return answer
                raise answer
        finally:
            self._free.put(worker)
        raise Interrupted if self.closed else InputError(WORKER_LOST)

    def _resume_here(self) -> None:
        super()._resume_here()
        self._idled.append(self._free.get())

    def _pause_here(self) -> None:
        self._free.put(self._idled.pop())
        super()._pause_here()

    def close(self) -> None:
        self.closed = True
        for worker in self._workers:
            worker.kill()


def make_executor(jobs: int, scheduler: str | None = None) -> Executor:
    if scheduler is not None:
        from stockward.run.cluster import DaskExecutor

        return DaskExecutor(scheduler)
    return Executor() if jobs == 1 else LocalExecutor(jobs)
