"""The tables of `spatiotemporal-index`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.stats.spde import Fit, FittedComponent, Index
from stockward_shrimp.spatiotemporal.places import Floats
from stockward_shrimp.spatiotemporal.survey import Survey
from stockward_shrimp.terms import TERMS


def estimates(survey: Survey, totals: Index, scale: float, tow_counts: np.ndarray) -> Table:
    outputs = survey.areas.outputs
    frame = pd.DataFrame(
        {
            "area": np.repeat(outputs, len(totals.years)),
            "year": np.tile(totals.years, len(outputs)),
            "tows": tow_counts.T.ravel(),
            "plugin": scale * totals.plugin.T.ravel(),
            "bias_corrected": scale * totals.corrected.T.ravel(),
            "se_log": totals.se_log.T.ravel(),
        }
    )
    names = [Text("Whole grid", "Grille entière"), *survey.areas.names]
    return Table(
        frame,
        title=Text("The index and its precision", "L’indice et sa précision"),
        terms=TERMS | dict(zip(outputs, names, strict=True)),
    )


def _coefficients(
    survey: Survey, component: FittedComponent
) -> Iterator[tuple[str, str, float, float]]:
    """The year effects and slopes, with linear covariates back on the user's scale."""
    n_years, covariates = len(component.years), survey.covariates
    to_user = np.eye(len(component.fixed))
    for column, covariate in enumerate(covariates, n_years):
        if not covariate.is_smooth:
            to_user[column, column] = 1 / covariate.sampled.std()
            to_user[:n_years, column] = -covariate.sampled.mean() / covariate.sampled.std()
    names = [("year_effect", str(year)) for year in component.years]
    names += [("smooth_slope" if each.is_smooth else "slope", each.name) for each in covariates]
    se = np.sqrt(np.diag(to_user @ component.fixed_covariance @ to_user.T))
    for name, value, error in zip(names, to_user @ component.fixed, se, strict=True):
        yield *name, value, error


def parameters(survey: Survey, fit: Fit) -> Table:
    smooths = [each.name for each in survey.covariates if each.is_smooth]
    of_smooth = {f"sd_smooth_{number}": name for number, name in enumerate(smooths, 1)}
    rows = []
    for component in fit.components:
        for name, each in component.estimates.items():
            term = ("sd_smooth", of_smooth[name]) if name in of_smooth else (name, "")
            value = np.nan if each.state == "irrelevant" else each.value
            rows.append((component.name, *term, value, each.se))
        rows += [(component.name, *row) for row in _coefficients(survey, component)]
    frame = pd.DataFrame(rows, columns=["component", "parameter", "term", "estimate", "se"])
    return Table(
        frame,
        title=Text("Parameters", "Paramètres"),
        caption=Text(
            "A parameter that is zero or at a limit has no standard error.",
            "Un paramètre nul ou à une limite n’a pas d’erreur type.",
        ),
        terms={each.name: each.name for each in survey.covariates} | TERMS,
    )


def families(fits: list[Fit]) -> Table:
    rows = [(f.family, f.nll, f.n_parameters, f.aic, f.converged, f is fits[0]) for f in fits]
    return Table(
        pd.DataFrame(rows, columns=["family", "nll", "n_parameters", "aic", "converged", "chosen"]),
        title=Text("Families fitted", "Familles ajustées"),
        terms=TERMS,
    )


def residuals(survey: Survey, fit: Fit, fitted: Floats, values: list[Floats]) -> Table:
    frame = survey.tows.frame[["year", *survey.tows.axes]].assign(observed=survey.response)
    frame["fitted"] = fitted
    for component, own in zip(fit.components, values, strict=True):
        frame[f"residual_{component.name}"] = pd.Series(own, index=frame.index[component.rows])
    return Table(frame, title=Text("Quantile residuals", "Résidus quantiles"), terms=TERMS)


def density(survey: Survey, maps: dict[int, Floats]) -> Table:
    grid = survey.grid.frame[list(survey.grid.axes)]
    frames = [
        grid.iloc[survey.cell_rows(year)].assign(year=year, density=values)
        for year, values in maps.items()
    ]
    return Table(
        pd.concat(frames)[["year", *survey.grid.axes, "density"]],
        title=Text("Predicted density", "Densité prédite"),
        caption=Text("Without bias correction.", "Sans correction du biais."),
        terms=TERMS,
    )
