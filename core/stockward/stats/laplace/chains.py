"""Long scalar functions, differentiated once rather than once for every state.

CasADi carries each state's derivative through every operation, so a costly function of one
quantity that depends on all the states can double the size of a Hessian. While a model is being
differentiated such a function is replaced by a cubic in stand-in symbols. Putting its own
derivatives in their place afterwards gives the same first three derivatives exactly.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import attrs
import casadi

_ORDER = 3


@attrs.frozen(eq=False)
class Chains:
    variables: Any
    """Everything that derivatives will be taken by."""
    stand_ins: list[tuple[Any, Any]] = attrs.field(factory=list)

    @contextmanager
    def recording(self) -> Iterator[None]:
        token = _recording.set(self)
        try:
            yield
        finally:
            _recording.reset(token)

    def shared(self, expression: Any) -> Any:
        """`expression` with its repeated parts computed once.

        The stand-ins' meanings go through the same merge, or x − centre would not cancel.
        """
        symbols = [symbol for symbol, _ in self.stand_ins]
        expression, *meanings = casadi.cse([expression, *(x for _, x in self.stand_ins)])
        self.stand_ins[:] = zip(symbols, meanings, strict=True)
        return expression

    def restored(self, expressions: list[Any]) -> list[Any]:
        for symbols, meaning in reversed(self.stand_ins):
            expressions = casadi.substitute(expressions, [symbols], [meaning])
        return expressions


_recording: ContextVar[Chains | None] = ContextVar("chains", default=None)


def chained(function: Callable[[Any], Any], x: Any) -> Any:
    """`function(x)`, for a function that acts element by element."""
    chains = _recording.get()
    if chains is None or not isinstance(x, casadi.SX):
        return function(x)
    centre = casadi.SX.sym("centre", x.numel())
    derivatives = [function(centre)]
    if derivatives[0].shape != centre.shape or casadi.depends_on(derivatives[0], chains.variables):
        return function(x)
    for _ in range(_ORDER):
        derivatives.append(casadi.cse(casadi.gradient(casadi.sum1(derivatives[-1]), centre)))
    symbols = casadi.SX.sym("derivative", x.numel(), _ORDER + 1)
    chains.stand_ins.append((centre, x))
    chains.stand_ins.append((symbols, casadi.cse(casadi.densify(casadi.horzcat(*derivatives)))))
    return sum(symbols[:, n] * (x - centre) ** n / math.factorial(n) for n in range(_ORDER + 1))
