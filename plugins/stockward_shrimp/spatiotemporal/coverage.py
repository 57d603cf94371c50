"""Where the tows left the grid unsurveyed, and what that means for the index."""

import numpy as np
from scipy.spatial import KDTree

from stockward import Inputs, Text
from stockward_shrimp.spatiotemporal.survey import Survey

# Tows placed at random leave one cell in a thousand further away than this many of their spacings.
_SPACINGS = 1.5
_NOTABLE_SHARE = 0.1


def tows_by_area(survey: Survey) -> np.ndarray:
    """The number of tows in each year, in all and nearest to the cells of each sub-area."""
    counts: list[list[int]] = []
    for year in survey.years:
        if survey.grid_changes or not counts:
            rows = survey.cell_rows(year)
            tree, inside = KDTree(survey.grid.xy[rows]), survey.areas.weights[rows, 1:] > 0
        nearest = tree.query(survey.tows.xy[survey.year == year])[1]
        counts.append([len(nearest), *inside[nearest].sum(axis=0)])
    return np.array(counts)


def _unsurveyed_shares(survey: Survey) -> dict[int, float]:
    """The years in which much of the grid's area is far from every tow, with that share."""
    shares = {}
    for year in survey.years:
        rows = survey.cell_rows(year)
        area, tows = survey.areas.weights[rows, 0], survey.tows.xy[survey.year == year]
        spacing = np.sqrt(area.sum() / len(np.unique(tows @ [1, 1j])))
        far = KDTree(tows).query(survey.grid.xy[rows])[0] > _SPACINGS * spacing
        if area[far].sum() > _NOTABLE_SHARE * area.sum():
            shares[year] = float(area[far].sum() / area.sum())
    return shares


def _warn_of_holes(
    survey: Survey, shares: dict[int, float], named: set[int], inputs: Inputs
) -> None:
    place = survey.tows.table.place()
    if years := sorted(set(shares) - named):
        inputs.warn(
            Text(
                "in {years}, up to {share:.0%} of the grid is far from every tow, so the index is "
                "extrapolated there; add any missing tows, or trim cells that are never surveyed",
                "en {years}, jusqu’à {share:.0%} de la grille est loin de tout trait; l’indice y "
                "est extrapolé; ajoutez les traits manquants ou ôtez les cellules jamais relevées",
                years=years,
                share=max(shares[year] for year in years),
            ),
            place,
        )
    if years := sorted({*shares, *named} - set(survey.year[survey.response > 0].tolist())):
        inputs.warn(
            Text(
                "the index of 0 in {years} comes from a survey of only part of the grid, which "
                "may have missed the species; if so, remove that year's tows",
                "l’indice nul de {years} vient d’un relevé partiel de la grille, qui a pu manquer "
                "l’espèce; si c’est le cas, retirez les traits de cette année",
                years=years,
            ),
            place,
        )


def report(survey: Survey, tow_counts: np.ndarray, reml: bool, inputs: Inputs) -> list[Text]:
    """Notes on the unsurveyed sub-areas. Holes that no sub-area explains are warned of."""
    notes, named, shares = [], set(), _unsurveyed_shares(survey)
    for name, counts in zip(survey.areas.names, tow_counts.T[1:], strict=True):
        if unsurveyed := np.array(survey.years)[counts == 0].tolist():
            named.update(unsurveyed)
            notes.append(
                Text(
                    "{area} had no tows in {years}. Its index then rests on the year's level "
                    "elsewhere, the covariates and the spatial field.",
                    "{area} n’a eu aucun trait en {years}. Son indice repose alors sur le niveau "
                    "de l’année ailleurs, les covariables et le champ spatial.",
                    area=name,
                    years=unsurveyed,
                )
            )
    _warn_of_holes(survey, shares, named, inputs)
    if (named or shares) and not reml:
        notes.append(
            Text(
                "Part of the grid was not surveyed in {years}, so the limits are probably too "
                "narrow then: in simulations of such surveys, the 95% limits of maximum "
                "likelihood held the truth about 90% of the time. With reml = true they held it "
                "93-95% of the time.",
                "Une partie de la grille n’a pas été relevée en {years}; les limites y sont "
                "probablement trop étroites : dans des simulations de tels relevés, les limites à "
                "95 % du maximum de vraisemblance contenaient la vraie valeur environ 90 % du "
                "temps, contre 93 à 95 % avec reml = true.",
                years=sorted({*shares, *named}),
            )
        )
    return notes
