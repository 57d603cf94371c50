"""How far the ripples that catch bounds put in the Laplace approximation can move the status."""

import attrs
import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.stats.laplace import FitError

from . import words
from .fitting import CcamFit, without_ripples
from .uncertainty import Z_95, depletion

# A shift of the status beyond this is a warning, and so is one across DFO's default LRP or USR.
_LARGE_SHIFT = 0.25
_DEFAULT_POINTS = (0.4, 0.8)
_SEARCH = Text(
    "The method jitter lists the optima, and the option restarts looks for the lowest.",
    "La méthode jitter énumère les optimums, et l’option restarts cherche le plus bas.",
)
_TERMS = words.TERMS | {
    "approximation": Text("Approximation", "Approximation"),
    "laplace": Text("Laplace (this fit)", "Laplace (cet ajustement)"),
    "moment-matching": Text("Moment matching", "Appariement des moments"),
    "ssb_f40": Text("SSB at F40%", "BSR à F40 %"),
    "ratio": Text("SSB / SSB at F40%", "BSR / BSR à F40 %"),
}


@attrs.frozen
class Findings:
    tables: dict[str, Table] = attrs.field(factory=dict)
    notes: list[Text] = attrs.field(factory=list)
    warnings: list[Text] = attrs.field(factory=list)


def other_optima(fit: CcamFit) -> Findings:
    """Set a fit that has ripples against the same model without them."""
    rippled = fit.settings.bounds_approximation == "laplace" and "log_lower" in fit.estimate.data
    if not (rippled and fit.converged):
        return Findings()
    try:
        smooth = without_ripples(fit)
    except FitError:
        smooth = None
    if smooth is None or not smooth.converged:
        return Findings(warnings=[_unconfirmed()])
    frame = pd.DataFrame([_row("laplace", fit), _row("moment-matching", smooth)])
    ours, theirs = frame["ratio"]
    if np.isnan(ours * theirs):
        return Findings(notes=[_unmeasured()])

    # Ripples are a unit or two deep, so optima lie within the 95% limits of the parameters.
    total, given = (float(depletion(x).log_se) for x in (smooth, _with_parameters_known(smooth)))
    year, shift = int(fit.data.years[-1]), theirs / ours - 1
    note = Text(
        "Catch bounds put ripples in the Laplace approximation, so other optima are likely near "
        "this one. They can be expected to move the ratio of SSB to its reference points in "
        "{year} by up to about {reach:.0%} either way. {search} {smooth}",
        "Les bornes des captures font onduler l’approximation de Laplace; d’autres optimums sont "
        "donc probables près de celui-ci. Ils peuvent déplacer le rapport de la BSR à ses points "
        "de référence en {year} jusqu’à environ {reach:.0%}, dans un sens ou dans l’autre. "
        "{search} {smooth}",
        year=year,
        reach=float(np.expm1(Z_95 * np.sqrt(max(total**2 - given**2, 0)))),
        search=_SEARCH,
        smooth=Text(
            'With bounds_approximation = "moment-matching", which has no ripples, that ratio '
            "changes by about {shift:+.0%}.",
            'Avec bounds_approximation = "moment-matching", qui n’ondule pas, ce rapport change '
            "d’environ {shift:+.0%}.",
            shift=shift,
        ),
    )
    title = Text(
        "The status in {year} with and without ripples",
        "L’état en {year} avec et sans ondulations",
        year=year,
    )
    caption = Text(
        "Biomass is in t, and the limits are those of the ratio, at 95%. The second row is from a "
        "short search.",
        "La biomasse est en t, et les limites, à 95 %, sont celles du rapport. La seconde ligne "
        "vient d’une recherche abrégée.",
    )
    crosses = any((ours <= point) != (theirs <= point) for point in _DEFAULT_POINTS)
    matters = crosses or abs(np.log1p(shift)) > np.log1p(_LARGE_SHIFT)
    return Findings(
        {"approximations": Table(frame, title=title, terms=_TERMS, caption=caption)},
        [note],
        [_sensitive(year, ours, theirs)] if matters else [],
    )


def _row(name: str, fit: CcamFit) -> dict[str, float | str]:
    found, ssb = depletion(fit), float(fit.ssb[-1])
    ratio, lower, upper = map(float, (found.estimate, *found.limits))
    biomass = {"ssb": ssb, "ssb_f40": ssb / ratio}
    return {"approximation": name, **biomass, "ratio": ratio, "lower": lower, "upper": upper}


def _with_parameters_known(fit: CcamFit) -> CcamFit:
    certain = attrs.evolve(fit.estimate, covariance=np.zeros_like(fit.estimate.covariance))
    return attrs.evolve(fit, estimate=certain)


def _sensitive(year: int, ours: float, theirs: float) -> Text:
    return Text(
        "the status depends on how the catch bounds are approximated: SSB in {year} is {ours:.2f} "
        "of SSB at F40% in this fit, but about {theirs:.2f} with bounds_approximation = "
        '"moment-matching"; run both, and the method jitter, before giving advice',
        "l’état dépend de l’approximation des bornes des captures : la BSR de {year} vaut "
        "{ours:.2f} fois la BSR à F40 % dans cet ajustement, mais environ {theirs:.2f} avec "
        'bounds_approximation = "moment-matching"; exécutez les deux, et la méthode jitter, avant '
        "de donner un avis",
        year=year,
        ours=ours,
        theirs=theirs,
    )


def _unconfirmed() -> Text:
    return Text(
        "this optimum may be only a ripple made by the catch bounds, as the model fails its checks "
        'without them; set bounds_approximation = "moment-matching" to see why, and run the '
        "method jitter",
        "cet optimum pourrait n’être qu’une ondulation due aux bornes des captures, car sans "
        "ondulations le modèle échoue à ses vérifications; indiquez bounds_approximation = "
        '"moment-matching" pour en voir la cause, et exécutez la méthode jitter',
    )


def _unmeasured() -> Text:
    return Text(
        "Catch bounds put ripples in the Laplace approximation, so other optima are likely near "
        "this one. {search}",
        "Les bornes des captures font onduler l’approximation de Laplace; d’autres optimums sont "
        "donc probables près de celui-ci. {search}",
        search=_SEARCH,
    )
