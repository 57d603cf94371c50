"""The terms of a model. Every model also has an intercept."""

from collections.abc import Iterable
from numbers import Integral
from typing import Literal

import attrs

from stockward.stats.gam.problems import GamError

BasisName = Literal["thin-plate", "cubic"]


@attrs.frozen
class Linear:
    """A straight line in a numeric column, zero at the column's mean."""

    column: str

    @property
    def label(self) -> str:
        return self.column


@attrs.frozen
class Factor:
    """A fixed effect for each level of a column, zero at the level that sorts first."""

    column: str

    @property
    def label(self) -> str:
        return f"factor({self.column})"


@attrs.frozen
class RandomEffect:
    """A normal effect for each level of a column; each level of `by` has its own variance."""

    column: str
    by: str | None = attrs.field(default=None, kw_only=True)

    @property
    def label(self) -> str:
        return _label("re", [self.column], self.by)


@attrs.frozen
class Smooth:
    """A spline of at most `k` basis functions, or one for each level of `by`.

    Smooths are centred, so a model with `by` nearly always needs `Factor(by)` as well.
    """

    column: str
    k: int = attrs.field(default=10, kw_only=True)
    by: str | None = attrs.field(default=None, kw_only=True)
    basis: BasisName = attrs.field(default="thin-plate", kw_only=True)

    def __attrs_post_init__(self) -> None:
        _check_spline(self.label, [self.k], self.basis)

    @property
    def label(self) -> str:
        return _label("s", [self.column], self.by)


def _names(columns: Iterable[str]) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(columns)


def _sizes(k: int | Iterable[int]) -> int | tuple[int, ...]:
    return tuple(k) if isinstance(k, Iterable) else k


@attrs.frozen
class Tensor:
    """A smooth surface in two or more columns, with a smoothness for each.

    `k` is one size for every column, or a size for each. `by` is as for `Smooth`.
    """

    columns: tuple[str, ...] = attrs.field(converter=_names)
    k: int | tuple[int, ...] = attrs.field(default=5, kw_only=True, converter=_sizes)
    by: str | None = attrs.field(default=None, kw_only=True)
    basis: BasisName = attrs.field(default="thin-plate", kw_only=True)

    def __attrs_post_init__(self) -> None:
        if len(self.columns) < 2 or len(set(self.columns)) < len(self.columns):
            raise GamError("bad-term", self.label, "a tensor needs two or more different columns")
        if len(sizes_of(self)) != len(self.columns):
            raise GamError("bad-term", self.label, "give one k, or one for each column")
        _check_spline(self.label, sizes_of(self), self.basis)

    @property
    def label(self) -> str:
        return _label("te", self.columns, self.by)


Term = Linear | Factor | RandomEffect | Smooth | Tensor


def covariates_of(term: Term) -> tuple[str, ...]:
    return term.columns if isinstance(term, Tensor) else (term.column,)


def by_of(term: Term) -> str | None:
    return None if isinstance(term, Linear | Factor) else term.by


def columns_of(terms: Iterable[Term]) -> list[str]:
    """Every column that the terms read, once each."""
    names = (name for term in terms for name in (by_of(term), *covariates_of(term)))
    return list(dict.fromkeys(name for name in names if name is not None))


def sizes_of(term: Smooth | Tensor) -> tuple[int, ...]:
    return term.k if isinstance(term.k, tuple) else (term.k,) * len(covariates_of(term))


def _label(kind: str, columns: Iterable[str], by: str | None) -> str:
    return f"{kind}({', '.join(columns)})" + ("" if by is None else f":{by}")


def _check_spline(label: str, sizes: Iterable[int], basis: str) -> None:
    if not all(isinstance(k, Integral) and k >= 3 for k in sizes):
        raise GamError("bad-term", label, "k must be a whole number, 3 or more")
    if basis not in ("thin-plate", "cubic"):
        raise GamError("bad-term", label, f'basis is "thin-plate" or "cubic", not "{basis}"')
