"""Running one step. This is what a worker does, so it touches no file."""

import hashlib
import os
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from attrs import evolve, frozen

from stockward.errors import InputError
from stockward.inputs import Inputs, Mapper, in_turn
from stockward.method import Method, resolve
from stockward.result import Result
from stockward.run import codec
from stockward.run.gather import Materials, gather, warnings_of
from stockward.text import Text

Kind = TypeVar("Kind")


def derive_seed(stock_seed: int, name: str) -> int:
    """A seed for one step, so that adding or removing another step changes none of its draws."""
    return int.from_bytes(hashlib.sha256(f"{stock_seed} {name}".encode()).digest()[:4])


@contextmanager
def explained(name: str, place: str) -> Iterator[None]:
    """Give every failure in the block a place, and turn a plugin's own fault into a message."""
    try:
        yield
    except InputError as error:
        raise InputError.of(problem.at(place) for problem in error.problems) from None
    except MemoryError:
        message = Text(
            '"{name}" ran out of memory; use fewer --jobs or a smaller problem',
            "« {name} » a manqué de mémoire; réduisez --jobs ou la taille du problème",
            name=name,
        )
        raise InputError(message, place) from None
    except (Exception, SystemExit) as error:
        if os.environ.get("STOCKWARD_DEBUG"):
            traceback.print_exc()
        message = Text(
            '"{name}" stopped on an error of its own ({error}); set STOCKWARD_DEBUG=1 to see '
            "where, and tell its authors",
            "« {name} » s’est arrêté sur une erreur interne ({error}); définissez "
            "STOCKWARD_DEBUG=1 pour la situer, et avisez ses auteurs",
            name=name,
            error=f"{type(error).__name__}: {error}",
        )
        raise InputError(message, place) from error


@contextmanager
def one_thread() -> Iterator[None]:
    """Threaded BLAS would oversubscribe the cores, and make sums depend on their number."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


def returned(answer: object, kind: type[Kind]) -> Kind:
    """What a plugin's function returned, so that a slip is put down to that plugin."""
    if not isinstance(answer, kind):
        raise TypeError(f"it must return a {kind.__name__}, not a {type(answer).__name__}")
    return answer


def apply_method(method: Method, options: Any, inputs: Inputs) -> Result:
    if method.check is not None:
        resolve(method.check)(options, inputs)
    run = resolve(method.run)
    with one_thread():
        result = returned(run(options, inputs), Result)
    return evolve(result, warnings=dict.fromkeys((*warnings_of(inputs), *result.warnings)))


@frozen(kw_only=True)
class StepTask:
    """All that one step needs, so that it can run on a machine that has none of the files."""

    method: Method
    options: Any
    files: Mapping[str, bytes | InputError]
    # The stored results of the steps that it needs.
    upstream: Mapping[str, bytes]
    seed: int
    place: str

    def __call__(self, mapper: Mapper = in_turn) -> bytes:
        # Results always pass through storage, so a fresh run cannot differ from a cached one.
        with explained(self.method.name, self.place):
            results = {name: codec.decode(stored) for name, stored in self.upstream.items()}
            inputs = gather(self.options, Materials(self.files, results), self.seed, mapper)
            return codec.encode(apply_method(self.method, self.options, inputs))
