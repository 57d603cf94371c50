"""The convergence checklist. Each failure names its parameters and suggests a remedy."""

from collections.abc import Mapping
from fnmatch import fnmatchcase

import numpy as np
from numpy.typing import NDArray

from stockward.result import Check
from stockward.text import Text, Words, join

from .fit import LaplaceFit, weakest_direction

_LARGEST_GRADIENT = 1e-3


def convergence_checks(fit: LaplaceFit, remedies: Mapping[str, Words] | None = None) -> list[Check]:
    """The checks `gradient`, `hessian` and `boundary`, ready for a `Result`.

    `remedies` says, by parameter name or a pattern such as `log_sd_*`, what a user can do when
    that parameter is at fault. The key `gradient` is for a search that stopped short.
    """
    remedies = remedies or {}
    return [_gradient(fit, remedies), _hessian(fit, remedies), _boundary(fit, remedies)]


def _gradient(fit: LaplaceFit, remedies: Mapping[str, Words]) -> Check:
    slopes = np.where(_on_bound(fit), 0, np.abs(fit.gradient))
    # A parameter in large units has a small gradient even far from its optimum.
    slopes = np.fmax(slopes, slopes * np.sqrt(np.diag(fit.covariance)) / 10)
    return Check(
        name="gradient",
        passed=slopes.max() < _LARGEST_GRADIENT,
        message=Text(
            "The largest gradient is {slope:.1e}, for {name}; it must be under {limit}.",
            "Le plus grand gradient vaut {slope:.1e}, pour {name}; il doit être inférieur à "
            "{limit}.",
            slope=slopes.max(),
            name=list(fit.parameters)[slopes.argmax()],
            limit=_LARGEST_GRADIENT,
        ),
        remedy=remedies.get("gradient")
        or Text(
            "The search stopped short of an optimum. Start it elsewhere, or fix a parameter that "
            "the data cannot determine.",
            "La recherche s’est arrêtée avant un optimum. Changez son point de départ ou fixez "
            "un paramètre que les données ne déterminent pas.",
        ),
    )


def _hessian(fit: LaplaceFit, remedies: Mapping[str, Words]) -> Check:
    passed = np.isfinite(fit.covariance).all()
    message = Text(
        "The Hessian is positive definite, so standard errors exist.",
        "La matrice hessienne est définie positive; les erreurs-types existent donc.",
    )
    names = []
    if not passed:
        free = np.flatnonzero(~_on_bound(fit))
        free = free if len(free) else np.arange(len(fit.parameters))
        weights = np.abs(weakest_direction(fit.hessian[np.ix_(free, free)])[1])
        names = [list(fit.parameters)[i] for i in free[weights >= weights.max() / 3]]
        message = Text(
            "The Hessian is not positive definite: the data do not determine {names}.",
            "La matrice hessienne n’est pas définie positive : les données ne déterminent pas "
            "{names}.",
            names=names,
        )
    general = Text(
        "Fix one of these parameters, or simplify the model.",
        "Fixez l’un de ces paramètres ou simplifiez le modèle.",
    )
    remedy = _remedy(names, remedies, general)
    return Check(name="hessian", passed=passed, message=message, remedy=remedy)


def _boundary(fit: LaplaceFit, remedies: Mapping[str, Words]) -> Check:
    # Where the likelihood levels off towards a bound, the search may stop before it gets there.
    adrift = np.sqrt(np.diag(fit.covariance)) > fit.upper - fit.lower
    stuck = (fit.lower < fit.upper) & (_on_bound(fit) | adrift)
    names = [name for name, bad in zip(fit.parameters, stuck, strict=True) if bad]
    message = Text("No parameter is at a bound.", "Aucun paramètre n’atteint une borne.")
    if names:
        message = Text(
            "At a bound, or drifting to one: {names}.",
            "À une borne, ou tendant vers une borne : {names}.",
            names=names,
        )
    general = Text(
        "Fix the parameter at a plausible value, or drop that part of the model.",
        "Fixez le paramètre à une valeur plausible ou retirez cette partie du modèle.",
    )
    remedy = _remedy(names, remedies, general)
    return Check(name="boundary", passed=not names, message=message, remedy=remedy)


def _on_bound(fit: LaplaceFit) -> NDArray[np.bool_]:
    values = np.array(list(fit.parameters.values()))
    return (values <= fit.lower) | (values >= fit.upper)


def _remedy(names: list[str], remedies: Mapping[str, Words], general: Text) -> Text:
    found = (
        next((words for key, words in remedies.items() if fnmatchcase(name, key)), general)
        for name in names
    )
    return join(dict.fromkeys(found) or [general])
