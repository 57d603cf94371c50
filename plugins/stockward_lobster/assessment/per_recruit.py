"""The `lobster-per-recruit` method: yield, spawners and eggs against the exploitation rate."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from attrs import frozen

from stockward import Inputs, Result, Text, Value
from stockward_lobster import outputs
from stockward_lobster.assessment import life_history
from stockward_lobster.assessment.per_recruit_figures import (
    BY_STAGE,
    DRAWN_RATES,
    spawning_figure,
    stages_figure,
    yield_figure,
)
from stockward_lobster.methods import constants
from stockward_lobster.methods.assessment import PerRecruitOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.population.escape import selectivity_at
from stockward_lobster.summaries import YEARLY, area_table
from stockward_lobster.terms import TERMS

_RATES = np.arange(20) / 20
_FINE_RATES = np.arange(1001) / 1000
_SEXES = ("male", "female")
_SPAWNING = ["spawners", "eggs", "of_unfished_eggs"]


@frozen(eq=False, kw_only=True)
class _Life:
    """One sex's stages."""

    sizes: np.ndarray
    grams: np.ndarray
    vulnerability: np.ndarray
    moulting: np.ndarray
    natural_mortality: float
    fecundity: np.ndarray

    def _years(self, rates: Any) -> tuple[np.ndarray, np.ndarray]:
        harvest = np.multiply.outer(rates, self.vulnerability)
        return life_history.years_in_stage(harvest, self.natural_mortality, self.moulting), harvest

    def yields(self, rates: Any) -> np.ndarray:
        return life_history.yield_per_recruit(*self._years(rates), self.grams)

    def spawners(self, rates: Any, curve: pd.DataFrame) -> np.ndarray:
        """Beyond the ends of the egg-bearing `curve`, the share with eggs stays as at its end."""
        with_eggs = np.interp(self.sizes, curve["cl_mm"], curve["proportion"])
        return life_history.spawners_per_recruit(*self._years(rates), with_eggs)

    def spawning(self, rates: Any, curve: pd.DataFrame) -> dict[str, Any]:
        fished, unfished = self.spawners(rates, curve), self.spawners(0.0, curve)
        eggs, most = fished @ self.fecundity, unfished @ self.fecundity
        return dict(
            zip(_SPAWNING, (fished.sum(axis=-1), eggs, eggs / (most or np.nan)), strict=True)
        )


def _life(sex: str, options: PerRecruitOptions, inputs: Inputs) -> _Life:
    stages = getattr(options, sex)
    sizes = np.array(stages.sizes_mm, dtype=float)
    kept = selectivity_at(sizes, inputs, options.selectivity, below=0.0)
    return _Life(
        sizes=sizes,
        grams=getattr(options.length_weight or constants.STAND_IN_LENGTH_WEIGHT, sex).at(sizes),
        vulnerability=kept * (sizes >= options.legal_size_mm),
        moulting=np.broadcast_to(stages.moulting, len(sizes) - 1),
        natural_mortality=options.natural_mortality,
        fecundity=(options.fecundity or constants.STAND_IN_FECUNDITY).at(sizes),
    )


def _yields(lives: dict[str, _Life]) -> pd.DataFrame:
    rows = [
        (sex, rate, size, grams)
        for sex, life in lives.items()
        for rate, by_stage in zip(_RATES, life.yields(_RATES), strict=True)
        for size, grams in zip(life.sizes, by_stage, strict=True)
    ]
    return pd.DataFrame(rows, columns=["sex", "exploitation", "cl_mm", "yield_g"])


def _spawning(life: _Life, curves: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            dict(zip(YEARLY, key, strict=True))
            | {"exploitation": _RATES}
            | life.spawning(_RATES, curve)
        )
        for key, curve in curves.groupby(YEARLY, sort=False)
    )


def _spawning_by_stage(life: _Life, curves: pd.DataFrame) -> pd.DataFrame:
    """For each region, with its latest egg-bearing curve."""
    found = []
    for region, rows in outputs.regions(curves):
        year = rows["year"].max()
        spawners = life.spawners(_RATES, rows[rows["year"] == year])
        found += [
            (region, ALL, year, rate, *stage)
            for rate, its in zip(_RATES, spawners, strict=True)
            for stage in zip(life.sizes, its, its * life.fecundity, strict=True)
        ]
    return pd.DataFrame(found, columns=[*YEARLY, "exploitation", "cl_mm", "spawners", "eggs"])


def _today(
    lives: dict[str, _Life], rates: pd.DataFrame, curves: pd.DataFrame | None
) -> Iterator[dict[str, Any]]:
    """Each area and sex at its latest rate. A rate of both sexes serves where they have none."""
    for (region, lfa), rows in rates.groupby(["region_key", "lfa_key"], sort=False):
        if region == ALL and (rates["region_key"] != ALL).any():
            continue
        for sex, life in lives.items():
            own = rows[rows["sex"] == (sex if (rows["sex"] == sex).any() else ALL)]
            for _, latest in own.nlargest(1, "year").iterrows():
                rate = latest["exploitation"]
                found = {
                    **latest[YEARLY],
                    "sex": sex,
                    "exploitation": rate,
                    "yield_g": life.yields(rate).sum(),
                }
                if sex == "female" and curves is not None:
                    curve = curves[(curves["region_key"] == region) & (curves["lfa_key"] == lfa)]
                    if len(curve):
                        found |= life.spawning(rate, curve[curve["year"] == curve["year"].max()])
                yield found


def run(options: PerRecruitOptions, inputs: Inputs) -> Result:
    lives = {sex: _life(sex, options, inputs) for sex in _SEXES}
    best = {
        sex: _FINE_RATES[life.yields(_FINE_RATES).sum(axis=1).argmax()]
        for sex, life in lives.items()
    }
    curves, rates = (
        None if source is None else area_table(inputs.table(source)).dropna(subset=column)
        for source, column in (
            (options.egg_bearing, "proportion"),
            (options.exploitation, "exploitation"),
        )
    )
    today = pd.DataFrame(
        [] if rates is None else list(_today(lives, rates, curves)),
        columns=[*YEARLY, "sex", "exploitation", "yield_g", *_SPAWNING],
    )
    by_stage = _yields(lives)
    total = by_stage.groupby(["sex", "exploitation"], sort=False)["yield_g"].sum().reset_index()
    tables = {
        "yield": outputs.table(total, Text("Yield per recruit", "Rendement par recrue")),
        "yield_by_stage": outputs.table(
            by_stage, Text("Yield per recruit by stage", "Rendement par recrue selon le stade")
        ),
    }
    fine = {sex: life.yields(DRAWN_RATES)[:, life.vulnerability > 0] for sex, life in lives.items()}
    figures = [yield_figure(fine, best, today)]
    notes = [] if options.length_weight else [constants.LENGTH_WEIGHT_NOTE]
    if curves is not None and len(curves):
        spawning = _spawning(lives["female"], curves)
        stages = _spawning_by_stage(lives["female"], curves)
        figures += [spawning_figure(spawning, today), stages_figure(stages)]
        tables["spawning"] = outputs.table(
            spawning, Text("Spawners and eggs per recruit", "Géniteurs et œufs par recrue")
        )
        tables["spawning_by_stage"] = outputs.table(stages, BY_STAGE)
        notes += [] if options.fecundity else [constants.FECUNDITY_NOTE]
    if len(today):
        title = Text("At the latest exploitation rate", "Au dernier taux d’exploitation")
        tables = {"today": outputs.table(today, title), **tables}
    values = {
        f"best_rate_{sex}": Value(
            rate,
            unit="1",
            label=Text(
                "Rate of greatest yield: {sex}", "Taux de rendement maximal : {sex}", sex=TERMS[sex]
            ),
        )
        for sex, rate in best.items()
    }
    return Result(values=values, tables=tables, figures=outputs.drawable(figures), notes=notes)
