"""Fecundity at age: a regression on counted ovaries, applied to every ripe female sampled."""

import attrs
import numpy as np
import pandas as pd

from stockward import Inputs, Result, Table, Text

from .at_age import Gaps, lines_by_age, on_grid
from .options import FecundityOptions
from .records import FEMALE, Records, account_for, selected_fish
from .regressions import FecundityModel, fit_fecundity
from .terms import TERMS

_PUBLISHED_AGE_1_OVER_AGE_2 = 0.9625


def run(options: FecundityOptions, inputs: Inputs) -> Result:
    published = options.variant == "published"
    counted = Records(inputs.table(options.egg_counts), "regression")
    model = _fit(counted, options)
    correction = model.published_correction if published else model.lognormal_correction

    ripe = selected_fish(inputs.table(options.fish), "ripe females", options)
    ripe.select("maturity_stage", options.ripe_stages, "other stage")
    ripe.select("sex", FEMALE, "other sex")
    ripe.require_age(options.oldest_age)
    # Table S9 extrapolates the regression beyond the gonad weights that it was fitted to.
    _require_gonad(ripe, np.inf if published else options.max_gonad_g)
    females = ripe.kept()
    age = females["age"].clip(upper=options.plus_age)
    eggs = correction * model.median_eggs(age, females["gonad_g"])
    cells = pd.Series(eggs).groupby([females["year"], age])

    gaps = Gaps(on_grid(cells.mean(), options))
    gaps.fill_over_years(options.edge_years, from_age=2)
    from_age_2 = pd.DataFrame(np.nan, gaps.table.index, gaps.table.columns)
    ratio = _PUBLISHED_AGE_1_OVER_AGE_2 if published else np.exp(-model.per_age)
    from_age_2[1] = ratio * gaps.table[2]
    gaps.fill_with(from_age_2, "from age 2")
    gaps.fill_over_ages()

    title = Text("Fecundity at age", "Fécondité selon l’âge")
    axis = Text("Thousand eggs per female", "Milliers d’œufs par femelle")
    notes = gaps.notes()
    if published:
        notes.append(
            Text(
                "These fecundities repeat a published calculation error, and are {share:.0%} of "
                "the correct values.",
                "Ces fécondités reproduisent une erreur de calcul publiée et valent {share:.0%} "
                "des valeurs correctes.",
                share=correction / model.lognormal_correction,
            )
        )
    return Result(
        tables={
            "fecundity": Table(gaps.table, title=title),
            "females": Table(
                on_grid(cells.size(), options).fillna(0).astype(int),
                title=Text("Ripe females sampled", "Femelles mûres échantillonnées"),
            ),
            "regression": Table(
                pd.DataFrame([attrs.asdict(model) | {"correction": correction}]),
                title=Text(
                    "Regression of ln(eggs) on age and gonad weight",
                    "Régression de ln(œufs) sur l’âge et la masse des gonades",
                ),
                terms=TERMS,
            ),
            "filled": gaps.listing(),
            **account_for(inputs, counted, ripe),
        },
        figures=[lines_by_age("fecundity", gaps.table / 1000, title, axis)],
        notes=notes,
    )


def _require_gonad(records: Records, below_g: float) -> None:
    records.require_within("gonad_g", highest=np.nextafter(below_g, 0))


def _fit(counted: Records, options: FecundityOptions) -> FecundityModel:
    counted.require_age(options.oldest_age)
    counted.require_within("fecundity")
    _require_gonad(counted, options.max_gonad_g)
    females = counted.kept()
    age = females["age"].clip(upper=options.plus_age).to_numpy(float)
    try:
        return fit_fecundity(age, females["gonad_g"].to_numpy(), females["fecundity"].to_numpy())
    except ValueError:
        raise counted.table.error(
            Text(
                "the regression needs at least four females that differ in age, gonads and eggs",
                "la régression exige au moins quatre femelles d’âges, gonades et œufs variés",
            )
        ) from None
