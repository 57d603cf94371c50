"""Fitting a model: from rows and terms to a `Gam`."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stockward.stats.gam.bases import Basis, build_basis, intercept_part
from stockward.stats.gam.cells import Cells, Table, group_rows, read_numbers, read_weights
from stockward.stats.gam.families import Family, Gaussian, Tweedie
from stockward.stats.gam.likelihood import ANY_POWER, build_likelihood
from stockward.stats.gam.matrix import ModelMatrix, spans
from stockward.stats.gam.model import Gam
from stockward.stats.gam.penalised import Problem
from stockward.stats.gam.problems import GamError, Note
from stockward.stats.gam.search import POWER_LIMITS, Search, search_gcv, search_reml
from stockward.stats.gam.terms import Term, columns_of

Array = NDArray[np.float64]

# The fit holds several square matrices of this side, of 300 MB each.
_MOST_COEFFICIENTS = 6000
# A Tweedie mean whose log is this far under that of the overall mean has run off to zero.
_VANISHED = -25.0
_AT_LIMIT = (
    "the response is at its limit throughout a level or a range, where standard errors mean "
    "nothing; merge levels, or leave those rows out"
)


def fit_gam(
    data: Table,
    response: ArrayLike,
    terms: Sequence[Term],
    family: Family = Gaussian(),  # noqa: B008 (it is frozen)
    *,
    weights: ArrayLike | None = None,
    criterion: Literal["REML", "GCV"] = "REML",
) -> Gam:
    """Fit link(E response) = intercept + Σ terms, choosing the smoothness by `criterion`.

    `data` holds the terms' columns, with no missing value. A row's variance is divided by its
    weight. Raises `GamError` if the model cannot be fitted; check `Gam.converged` if it can.
    """
    if criterion not in ("REML", "GCV"):
        raise GamError("bad-term", "criterion", f'is "REML" or "GCV", not "{criterion}"')
    cells, bases, problem = set_up(data, response, terms, family, weights)
    power = family.power if isinstance(family, Tweedie) else ANY_POWER
    searches = []
    # GCV cannot compare powers, so REML chooses the power in either case.
    if criterion == "REML" or power is None:
        searches.append(search_reml(problem, power))
        power = searches[0].point.mode.power
    if criterion == "GCV":
        searches.append(search_gcv(problem, power))
    return _summarise(family, criterion, cells, bases, problem, searches)


def set_up(
    data: Table,
    response: ArrayLike,
    terms: Sequence[Term],
    family: Family,
    weights: ArrayLike | None,
) -> tuple[Cells, list[Basis], Problem]:
    _check_model(terms, family)
    y = read_numbers("response", response)
    if y.size < 2:
        raise GamError("too-few-rows", "response", "a model needs at least two rows")
    prior = np.broadcast_to(1.0, y.size) if weights is None else read_weights(weights, y.size)
    cells = group_rows(data, columns_of(terms), y.size)
    likelihood = build_likelihood(family, cells, y, prior)
    counts = cells.total()
    bases = [build_basis(term, terms, cells, counts) for term in terms]
    matrix = ModelMatrix([intercept_part(cells), *(basis.part(cells) for basis in bases)])
    if matrix.width > _MOST_COEFFICIENTS:
        widest = max(bases, key=lambda basis: basis.pinned.size).term.label
        message = (
            f"the model has {matrix.width} coefficients, and the limit is {_MOST_COEFFICIENTS}; "
            "lower k, or merge levels"
        )
        raise GamError("bad-term", widest, message)
    problem = Problem.of(bases, matrix, likelihood)
    if likelihood.n <= (fixed := problem.unpenalised.sum()):
        message = (
            f"{likelihood.n} rows cannot determine {fixed} unpenalised coefficients and a "
            "variance; add data, or remove a term"
        )
        raise GamError("too-few-rows", "response", message)
    return cells, bases, problem


def _check_model(terms: Sequence[Term], family: Family) -> None:
    if not isinstance(family, Family):
        raise GamError("bad-term", "family", "is Gaussian(), QuasiBinomial() or Tweedie()")
    labels = set()
    for term in terms:
        if not isinstance(term, Term):
            message = "is not a Linear, Factor, RandomEffect, Smooth or Tensor"
            raise GamError("bad-term", repr(term), message)
        if term.label in labels:
            raise GamError("bad-term", term.label, "is in the model twice")
        labels.add(term.label)


def _summarise(
    family: Family,
    criterion: str,
    cells: Cells,
    bases: Sequence[Basis],
    problem: Problem,
    searches: Sequence[Search],
) -> Gam:
    likelihood, point = problem.likelihood, searches[-1].point
    mode = point.mode
    inverse = problem.fisher_factor(mode).inverse()
    edf = problem.free - mode.penalty * np.diag(inverse)
    if isinstance(family, Tweedie) and criterion == "REML":
        scale = float(np.exp(point.parameters[-1]))
    else:
        scale = likelihood.pearson_scale(mode.eta, mode.power, edf.sum())
    null = np.full(cells.size, likelihood.null_eta)
    unexplained = likelihood.squared_error(mode.eta) / likelihood.squared_error(null)
    eta = mode.eta + likelihood.shift
    eta[problem.matrix.undetermined(problem.aliases.values())] = np.nan
    coefficients = mode.coefficients.copy()
    coefficients[0] += likelihood.null_eta + likelihood.shift
    unit = likelihood.deviance_unit(mode.power)
    gcv_score = unit * float(np.exp(2 * point.value / likelihood.n)) if criterion == "GCV" else None
    labels = [basis.term.label for basis in bases]
    places = dict(zip(labels, problem.matrix.spans[1:], strict=True))
    penalty_places = zip(labels, spans([len(basis.penalties) for basis in bases]), strict=True)
    converged = all(search.converged for search in searches)
    coefficient_notes = list(_coefficient_notes(problem, places, edf))
    # With a power near 2, a mean can vanish while its coefficient keeps its degree of freedom.
    vanished = isinstance(family, Tweedie) and mode.eta[likelihood.weight > 0].min() < _VANISHED
    if vanished and not any(note.reason == "separation" for note in coefficient_notes):
        coefficient_notes.append(Note("separation", "response", _AT_LIMIT))
    return Gam(
        family=family,
        n=likelihood.n,
        fitted=likelihood.link.mean(eta)[cells.of_row],
        edf=float(edf.sum()),
        edf_by_term={label: float(edf[span].sum()) for label, span in places.items()},
        smoothing={
            label: tuple((unit * np.exp(point.parameters[span])).tolist())
            for label, span in penalty_places
        },
        scale=unit * scale,
        power=float(mode.power) if isinstance(family, Tweedie) else None,
        deviance=unit * 2 * mode.half_deviance,
        deviance_explained=1 - mode.half_deviance / likelihood.half_deviance(null, mode.power),
        r2_adjusted=float(1 - unexplained * (likelihood.n - 1) / (likelihood.n - edf.sum())),
        score=point.value if gcv_score is None else gcv_score,
        iterations=sum(search.iterations for search in searches),
        converged=converged,
        notes=(
            *dict.fromkeys(note for basis in bases for note in basis.notes),
            *coefficient_notes,
            *_search_notes(family, mode.power, converged),
        ),
        bases=bases,
        coefficients=coefficients,
        covariance=scale * inverse,
        aliases=np.array(list(problem.aliases.values())),
    )


def _coefficient_notes(problem: Problem, places: dict[str, slice], edf: Array) -> Iterator[Note]:
    # An unpenalised coefficient has one degree of freedom, unless only the ridge holds it.
    runaway = problem.unpenalised & (edf < 0.999)
    for label, span in places.items():
        if aliased := sum(span.start <= column < span.stop for column in problem.aliases):
            message = f"the data cannot tell {aliased} of its coefficients from earlier terms"
            yield Note("aliased", label, message)
        if runaway[span].any():
            yield Note("separation", label, _AT_LIMIT)


def _search_notes(family: Family, power: float, converged: bool) -> Iterator[Note]:
    if family == Tweedie() and power in POWER_LIMITS:
        message = f"stopped at its limit of {power}; the response may not be Tweedie"
        yield Note("power-at-bound", "power", message)
    if not converged:
        message = "the search did not converge; lower k, or remove a term"
        yield Note("not-converged", "smoothness", message)
