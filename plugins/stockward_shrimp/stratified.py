"""The design-based index of a stratified random survey (Cochran 1977; Smith 1997)."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockward import Indicator, Inputs, InputTable, Result, Table, Text
from stockward.figures import Figure
from stockward_shrimp.options import StratifiedOptions
from stockward_shrimp.series_figures import series_panel
from stockward_shrimp.terms import TERMS
from stockward_shrimp.tows import index_unit, listed, measured_tows, per_km2

Floats = NDArray[np.float64]

_RESAMPLED_AT_ONCE = 2_000_000
_DOMINANT_SHARE = 0.15


def _relative_tows(strata: list[Floats]) -> Floats:
    """Each tow over its stratum's mean: the scatter lent to a stratum that has one tow."""
    ratios = [tows / tows.mean() for tows in strata if len(tows) > 1 and tows.any()]
    return np.concatenate(ratios) if ratios else np.array([np.nan])


def variance_of_means(strata: list[Floats]) -> Floats:
    lent = _relative_tows(strata).var()
    return np.array([y.var(ddof=1) / len(y) if len(y) > 1 else lent * y[0] ** 2 for y in strata])


def bootstrap_means(strata: list[Floats], rng: np.random.Generator, count: int) -> Floats:
    """Replicates of each stratum's mean, one to a column.

    Resampling n − 1 of a stratum's n tows gives the variance s²/n; resampling all n would
    understate it by half in a stratum of two (Rao and Wu 1988).
    """
    lent, means = _relative_tows(strata), np.empty((count, len(strata)))
    for column, tows in enumerate(strata):
        pool, size = (tows, len(tows) - 1) if len(tows) > 1 else (tows[0] * lent, 1)
        for rows in np.array_split(means, 1 + count * size // _RESAMPLED_AT_ONCE):
            rows[:, column] = rng.choice(pool, (len(rows), size)).mean(axis=1)
    return means


def _tows_in_strata(
    options: StratifiedOptions, table: InputTable, strata: InputTable, inputs: Inputs
) -> tuple[pd.DataFrame, list[Text]]:
    needed = ("stratum", options.area_swept)
    frame = measured_tows(table, options.years, options.response, needed, inputs)
    frame = frame.assign(density=per_km2(frame, frame[options.response], options.area_swept))
    inside = frame["stratum"].isin(strata.frame["stratum"])
    others = listed(sorted(set(frame["stratum"][~inside])))
    if not inside.any():
        raise table.error(
            Text(
                "none of these strata ({names}) is in {file}; name them alike in both",
                "aucune de ces strates ({names}) ne figure dans {file}; harmonisez leurs noms",
                names=others,
                file=strata.name,
            ),
            column="stratum",
        )
    note = Text(
        "Tows in strata that {file} does not list are left out: {count}, in {names}.",
        "Les traits des strates absentes de {file} sont écartés : {count}, dans {names}.",
        file=strata.name,
        count=int((~inside).sum()),
        names=others,
    )
    return frame[inside].sort_values(["year", "stratum", "density"]), [note] if others else []


def _warn_of_design(
    options: StratifiedOptions, frame: pd.DataFrame, found: pd.DataFrame, inputs: Inputs
) -> None:
    assessed = found["estimate"].notna()
    if years := found["year"][~assessed].tolist():
        inputs.warn(
            Text(
                "there is no index in {years}, when the strata sampled held under {least:.0%} of "
                'the area; list fewer strata, or lower "least_coverage"',
                "il n’y a pas d’indice en {years}, où les strates échantillonnées couvraient moins "
                "de {least:.0%} de la superficie; ôtez des strates ou baissez « least_coverage »",
                years=listed(years),
                least=options.least_coverage,
            )
        )
    if years := found["year"][assessed & (found["coverage"] < 1 - 1e-9)].tolist():
        inputs.warn(
            Text(
                "some strata had no tow in {years}, and take the mean density of the others",
                "des strates n’ont eu aucun trait en {years}; elles prennent la densité moyenne "
                "des autres",
                years=listed(years),
            )
        )
    counts = frame[frame["year"].isin(found["year"][assessed])].groupby(["year", "stratum"]).size()
    if years := sorted({int(year) for year, _ in counts.index[counts == 1]}):
        inputs.warn(
            Text(
                "some strata had one tow in {years}, and borrow the relative scatter of the others",
                "des strates n’ont eu qu’un trait en {years}; elles empruntent la dispersion "
                "relative des autres",
                years=listed(years),
            )
        )


def _skewness_notes(frame: pd.DataFrame, areas: pd.Series) -> list[Text]:
    """No resampling can stand in for the rare large catches that a year's tows missed."""
    tows = frame.groupby(["year", "stratum"])["density"].transform("size")
    amount = frame["density"] * frame["stratum"].map(areas) / tows
    by_year = amount.groupby(frame["year"])
    share = (by_year.max() / by_year.sum()).dropna()
    if not (share > _DOMINANT_SHARE).any():
        return []
    return [
        Text(
            "One tow gives {share:.0%} of the index in {year}. With catches so skewed or so few, "
            "the bootstrap limits hold the truth less often than 95% of the time. The upper limit "
            "is then too low, above all in years that had no large catch.",
            "Un seul trait donne {share:.0%} de l’indice en {year}. Avec des captures si "
            "asymétriques ou si rares, les limites bootstrap contiennent la vraie valeur moins de "
            "95 % du temps. La limite supérieure est alors trop basse, surtout les années sans "
            "grosse capture.",
            share=float(share.max()),
            year=int(share.idxmax()),
        )
    ]


def run(options: StratifiedOptions, inputs: Inputs) -> Result:
    table, strata_table = inputs.table(options.tows), inputs.table(options.strata)
    frame, notes = _tows_in_strata(options, table, strata_table, inputs)
    areas = strata_table.frame.set_index("stratum")["area_km2"]
    expansion = options.scale * areas.sum()
    rows, draws = [], []
    for year, tows in frame.groupby("year"):
        by_stratum = {name: y.to_numpy() for name, y in tows.groupby("stratum")["density"]}
        strata, sampled = list(by_stratum.values()), areas[list(by_stratum)].to_numpy()
        coverage = sampled.sum() / areas.sum()
        weights = sampled / (sampled.sum() if coverage >= options.least_coverage - 1e-9 else np.nan)
        mean = weights @ [y.mean() for y in strata]
        se = np.sqrt(weights**2 @ variance_of_means(strata))
        rows.append(
            (year, len(tows), len(strata), coverage, mean, expansion * mean, expansion * se)
        )
        replicates = bootstrap_means(strata, inputs.rng("bootstrap", year), options.draws) @ weights
        # Tows that are all alike say nothing of the uncertainty; they do not say there is none.
        draws.append(expansion * replicates * (1 if se > 0 else np.nan))
    found = pd.DataFrame(
        rows, columns=["year", "tows", "strata", "coverage", "mean", "estimate", "se"]
    )
    _warn_of_design(options, frame, found, inputs)
    assessed = frame["year"].isin(found["year"][found["estimate"].notna()])
    notes += _skewness_notes(frame[assessed], areas)
    label = Text("Stratified index", "Indice stratifié")
    if options.label:
        label = Text(options.label, options.label_fr or options.label)
    index = Indicator(
        years=found["year"],
        estimate=found["estimate"],
        draws=np.transpose(draws),
        unit=index_unit(options.unit, options.unit_fr, options.response, options.scale),
        label=label,
        role="biomass",
    )
    caption = Text(
        "Bars are 95% bootstrap limits.", "Les barres sont les limites bootstrap à 95 %."
    )
    return Result(
        indicators={"index": index},
        tables={"estimates": Table(found, title=label, terms=TERMS)},
        figures=[Figure("index", [series_panel(index)], title=label, caption=caption)],
        notes=notes,
    )
