"""Whether a fit can be trusted, and what to do if not."""

import numpy as np

from stockward import Check, Text
from stockward.stats.spde import LARGEST_GRADIENT, Fit, Index
from stockward_shrimp.spatiotemporal.places import Floats
from stockward_shrimp.spatiotemporal.survey import Survey
from stockward_shrimp.terms import TERMS

_LARGEST_EXTRAPOLATED_SHARE = 0.2
_LARGEST_SE_LOG = 1.0
_LARGEST_CORRECTION = 2.0
_DOUBTFUL_CALIBRATION, _ABSURD_CALIBRATION = 2.0, 5.0
_DOUBTFUL_MAGNITUDE, _ABSURD_MAGNITUDE = 3.0, 20.0
# An index that is uncertain by a factor of 300 either way says nothing.
_USELESS_SE_LOG = 3.0

_SIMPLIFY = Text(
    "Simplify the model: set share_range = true or anisotropy = false, use fewer covariates or "
    "another mesh, or try the other family. Tweedie copes better where zeros are rare, or where "
    "a depth or a border parts them cleanly from the positive tows.",
    "Simplifiez le modèle : indiquez share_range = true ou anisotropy = false, réduisez les "
    "covariables, changez de maillage ou essayez l’autre famille. Tweedie convient mieux quand "
    "les zéros sont rares, ou qu’une profondeur ou une frontière les sépare des traits positifs.",
)


def has_standard_errors(totals: Index) -> bool:
    whole = totals.se_log[:, 0][totals.plugin[:, 0] > 0]
    return bool(np.isfinite(totals.log_covariance).all() and (whole < _USELESS_SE_LOG).all())


def _convergence(fit: Fit) -> list[Check]:
    hessian = Text(
        "The Hessian is not positive definite: the data do not determine every parameter.",
        "La hessienne n’est pas définie positive : les données ne déterminent pas tous les "
        "paramètres.",
    )
    if fit.hessian_positive_definite:
        hessian = Text("The Hessian is positive definite.", "La hessienne est définie positive.")
    return [
        Check(
            name="gradient",
            passed=fit.largest_gradient < LARGEST_GRADIENT,
            message=Text(
                "The largest gradient is {found:.1e}; it must be under {most}.",
                "Le plus grand gradient vaut {found:.1e}; il doit être inférieur à {most}.",
                found=fit.largest_gradient,
                most=LARGEST_GRADIENT,
            ),
            remedy=_SIMPLIFY,
        ),
        Check(
            name="hessian", passed=fit.hessian_positive_definite, message=hessian, remedy=_SIMPLIFY
        ),
    ]


def _named(fit: Fit, prefixes: tuple[str, ...], state: str) -> list[Text]:
    return [
        Text("{name} ({part})", "{name} ({part})", name=TERMS[name], part=TERMS[component.name])
        for component in fit.components
        for name, estimate in component.estimates.items()
        if name.startswith(prefixes) and estimate.state == state
    ]


def _boundaries(fit: Fit) -> list[Check]:
    def check(name: str, found: list[Text], fault: Text, fine: Text, remedy: Text) -> Check:
        message = Text("{fault}: {found}.", "{fault} : {found}.", fault=fault, found=found)
        return Check(
            name=name,
            passed=not found,
            message=message if found else fine,
            remedy=remedy,
            advisory=name != "variances",
        )

    at_limit = Text("At the limit of what is allowed", "À la limite permise")
    return [
        check(
            "variances",
            _named(fit, ("sigma", "phi"), "bound"),
            at_limit,
            Text("No variance is at a limit.", "Aucune variance n’est à une limite."),
            _SIMPLIFY,
        ),
        check(
            "fields",
            _named(fit, ("sigma", "range"), "vanished"),
            Text("Estimated as zero", "Estimation nulle"),
            Text("The data show every field.", "Les données révèlent chaque champ."),
            Text(
                "The index stands: a field with no SD drops out, and one with no range is noise "
                "at the vertices. For the latter, try a finer mesh or share_range = true.",
                "L’indice reste valable : un champ sans écart-type disparaît, et un champ sans "
                "portée n’est qu’un bruit aux sommets. Dans ce dernier cas, essayez un maillage "
                "plus fin ou share_range = true.",
            ),
        ),
        check(
            "shape",
            _named(fit, ("range", "h1", "h2", "power"), "bound"),
            at_limit,
            Text(
                "No range, anisotropy or power is at a limit.",
                "Aucune portée, anisotropie ou puissance n’est à une limite.",
            ),
            _SIMPLIFY,
        ),
    ]


def _precision(totals: Index) -> Check:
    remedy = Text(
        "Trim the grid to the surveyed area, leave out years with very few positive tows, or "
        "simplify the model.",
        "Limitez la grille à la zone du relevé, écartez les années qui ont très peu de traits "
        "positifs, ou simplifiez le modèle.",
    )
    se = np.where(totals.plugin[:, 0] == 0, 0, totals.se_log[:, 0])
    message = Text("The index has no standard errors.", "L’indice n’a pas d’erreurs types.")
    if np.isfinite(se).all():
        message = Text(
            "The largest standard error of the log index is {se:.2f}, in {year}.",
            "La plus grande erreur type du logarithme de l’indice vaut {se:.2f}, en {year}.",
            se=se.max(),
            year=int(totals.years[se.argmax()]),
        )
    return Check(
        name="standard_errors",
        passed=has_standard_errors(totals) and se.max() < _LARGEST_SE_LOG,
        message=message,
        remedy=remedy,
        advisory=has_standard_errors(totals),
    )


def _correction(totals: Index) -> Check:
    ratio = (totals.corrected[:, 0] / totals.plugin[:, 0])[totals.plugin[:, 0] != 0]
    return Check(
        name="bias_correction",
        passed=ratio.min() > 1 / _LARGEST_CORRECTION and ratio.max() < _LARGEST_CORRECTION,
        message=Text(
            "The bias correction multiplies the index by {low:.2f} to {high:.2f}.",
            "La correction du biais multiplie l’indice par {low:.2f} à {high:.2f}.",
            low=ratio.min(),
            high=ratio.max(),
        ),
        remedy=Text(
            "The correction is of first order, and unreliable beyond a factor of 2. Trim cells "
            "that are far from any tow, or use a coarser mesh.",
            "La correction est du premier ordre et peu fiable au-delà d’un facteur 2. Retirez les "
            "cellules éloignées de tout trait, ou prenez un maillage plus lâche.",
        ),
        advisory=bool(ratio.min() > 0),
    )


def _calibration(survey: Survey, fitted: Floats) -> Check:
    """A lognormal mean is very sensitive to the shape of the tails, and can be far out."""
    ratio = fitted.sum() / survey.response.sum()
    return Check(
        name="calibration",
        passed=1 / _DOUBTFUL_CALIBRATION < ratio < _DOUBTFUL_CALIBRATION,
        message=Text(
            "At the tows, the fitted densities average {ratio} times the observed ones.",
            "Aux traits, les densités ajustées valent en moyenne {ratio} fois celles observées.",
            ratio=float(ratio),
        ),
        remedy=Text(
            "Look at the residuals for extreme tows, large or tiny, and try the other family.",
            "Cherchez dans les résidus des traits extrêmes, énormes ou infimes, et essayez l’autre "
            "famille.",
        ),
        # One huge tow can rightly leave the model far below the average, but not far above it.
        advisory=bool(ratio < _ABSURD_CALIBRATION),
    )


def _magnitude(survey: Survey, index: Floats) -> Check:
    """A model can fit the tows well and still put a mountain between them."""
    ratios = []
    for year, total in zip(survey.years, index, strict=True):
        # A year's own mean is low when its survey missed the best grounds.
        observed = max(survey.response[survey.year == year].mean(), survey.response.mean())
        ratios.append(total / survey.areas.weights[survey.cell_rows(year), 0].sum() / observed)
    worst = int(np.argmax(ratios))
    return Check(
        name="magnitude",
        passed=bool(ratios[worst] < _DOUBTFUL_MAGNITUDE),
        message=Text(
            "The mean density over the grid is at most {ratio} times that of the tows, in {year}.",
            "La densité moyenne sur la grille vaut au plus {ratio} fois celle des traits, en "
            "{year}.",
            ratio=float(ratios[worst]),
            year=survey.years[worst],
        ),
        remedy=Text(
            "Unless the grid holds only the best grounds, the index is too high. Look at the maps "
            "for peaks where there are no tows; try the other family, or a coarser mesh.",
            "À moins que la grille ne couvre que les meilleurs fonds, l’indice est trop élevé. "
            "Cherchez sur les cartes des pics sans traits; essayez l’autre famille ou un maillage "
            "plus lâche.",
        ),
        advisory=bool(ratios[worst] < _ABSURD_MAGNITUDE),
    )


def _extrapolation(survey: Survey, fit: Fit) -> Check:
    far = np.any([each.far_outside(survey.grid.frame) for each in survey.covariates], axis=0)
    shares = [0.0]
    for year in np.setdiff1d(fit.years, fit.empty_years).tolist() if far.any() else []:
        cells = survey.cells_in(year)
        amount = fit.mean(year, cells.points) * cells.areas[:, 0]
        shares.append(
            np.nan_to_num(amount[far[survey.cell_rows(year)]].sum() / amount.sum(), nan=1)
        )
    return Check(
        name="extrapolation",
        passed=max(shares) < _LARGEST_EXTRAPOLATED_SHARE,
        message=Text(
            "Up to {share:.0%} of the index is in cells whose {names} lies far outside what was "
            "sampled; {most:.0%} is allowed.",
            "Jusqu’à {share:.0%} de l’indice provient de cellules où {names} sort nettement de ce "
            "qui a été échantillonné; {most:.0%} est permis.",
            share=max(shares),
            names=" / ".join(each.name for each in survey.covariates),
            most=_LARGEST_EXTRAPOLATED_SHARE,
        ),
        remedy=Text(
            "Trim the grid to the range of the tows.", "Limitez la grille à l’étendue des traits."
        ),
    )


def check_fit(
    survey: Survey, fit: Fit, totals: Index, fitted: Floats, corrected: bool
) -> list[Check]:
    return [
        *_convergence(fit),
        *_boundaries(fit),
        _precision(totals),
        _calibration(survey, fitted),
        _magnitude(survey, (totals.corrected if corrected else totals.plugin)[:, 0]),
        *([_correction(totals)] if corrected else []),
        *([_extrapolation(survey, fit)] if survey.covariates else []),
    ]


def straightened_smooths(survey: Survey, fit: Fit) -> list[Text]:
    names = [each.name for each in survey.covariates if each.is_smooth]
    return [
        Text(
            "The smooth of {name} ({part}) is penalised to a straight line.",
            "Le lissage de {name} ({part}) est ramené à une droite par la pénalité.",
            name=name,
            part=TERMS[component.name],
        )
        for component in fit.components
        for number, name in enumerate(names, 1)
        if component.estimates[f"sd_smooth_{number}"].state == "vanished"
    ]
