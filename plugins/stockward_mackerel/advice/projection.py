"""The `projection` method: table 1 of Smith et al. (2022) for any fit and any TACs."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockward import HarvestChoice, InputError, Inputs, Result, Table, Text, Value

from ..ccam.data import Array
from . import projection_figures
from .assumptions import Recruitment
from .conditioning import draw_starts, foreign_fleet, operating_model
from .fitted import Fitted
from .largest_tac import TacSearch
from .performance import yearly_quantiles
from .projection_options import ProjectionOptions, Target
from .rule_options import CONSTANT, Constant
from .simulator import Trajectories
from .terms import LRP, table
from .trials import Scenario, World, run_trials

_SERIES = ("ssb_january", "ssb", "f", "catch", "shortfall", "unreported", "foreign")
_FAN = {"ssb_q025": 0.025, "ssb_q25": 0.25, "ssb_median": 0.5, "ssb_q75": 0.75, "ssb_q975": 0.975}


def check(options: ProjectionOptions, inputs: Inputs) -> None:
    fitted = Fitted.read(options.fit, inputs)
    fitted.lrp(options)
    foreign_fleet(options, inputs, fitted.last_year)
    for target in options.targets:
        _step_of(target, fitted.last_year + 1, options.years)
    for recruitment in options.recruitment:
        operating_model(fitted, options, recruitment, None)


def run(options: ProjectionOptions, inputs: Inputs) -> Result:
    fitted = Fitted.read(options.fit, inputs)
    lrp = fitted.lrp(options)
    fleet = foreign_fleet(options, inputs, fitted.last_year)
    starts = draw_starts(fitted, options.simulations, inputs)
    worlds = {
        assumption.label: World(operating_model(fitted, options, assumption, fleet), starts)
        for assumption in options.recruitment or _usual_recruitment(fitted)
    }
    years = fitted.last_year + 1 + np.arange(options.years)
    cases = [(name, float(tac)) for name in worlds for tac in sorted(set(options.tacs))]
    scenarios = [_scenario(worlds[name], tac) for name, tac in cases]

    by_year, outside = [], []
    for (name, tac), trajectories in zip(
        cases, run_trials(inputs, scenarios, options.years, _SERIES), strict=True
    ):
        case = {"recruitment": name, "tac": tac}
        by_year.append(pd.DataFrame({**case, "year": years, **_by_year(trajectories, lrp)}))
        outside += [{**case, **row} for row in _outside_catch(trajectories, options)]
    summary = pd.concat(by_year, ignore_index=True)
    largest = _largest_tacs(options, inputs, worlds, summary, lrp, fitted)
    subject = Text("The fit", "L’ajustement")
    return Result(
        values={"lrp": Value(lrp, unit="t", label=LRP)},
        tables=_tables(summary, largest, pd.DataFrame(outside), options.simulations),
        figures=projection_figures.figures(summary, fitted, lrp, options.targets),
        checks=[fitted.check("fit", subject)],
        notes=fitted.curve_notes(subject),
    )


def _usual_recruitment(fitted: Fitted) -> list[Recruitment]:
    curve = [Recruitment(kind="beverton-holt")] if fitted.has_curve else []
    return [*curve, Recruitment(kind="mean")]


def _scenario(world: World, tac: float) -> Scenario:
    return world, HarvestChoice(CONSTANT, Constant(tac=tac))


def _probabilities(ssb_january: Array, lrp: float) -> dict[str, Array]:
    growth = (ssb_january > ssb_january[0]).mean(axis=1)
    growth[0] = np.nan
    return {"p_above_lrp": (ssb_january > lrp).mean(axis=1), "p_growth": growth}


def _by_year(run: Trajectories, lrp: float) -> dict[str, Array]:
    return {
        **_probabilities(run["ssb_january"], lrp),
        "ratio_to_lrp": yearly_quantiles(run["ssb"], 0.5)[0] / lrp,
        **dict(zip(_FAN, yearly_quantiles(run["ssb_january"], *_FAN.values()), strict=True)),
        "median_f": yearly_quantiles(run["f"], 0.5)[0],
        "median_catch": yearly_quantiles(run["catch"], 0.5)[0],
        "p_shortfall": run["shortfall"].mean(axis=1),
    }


def _outside_catch(run: Trajectories, options: ProjectionOptions) -> Iterator[dict[str, object]]:
    for source in ("unreported", "foreign"):
        if getattr(options, source):
            low, median, high = map(float, yearly_quantiles(run[source].ravel(), 0.05, 0.5, 0.95))
            yield {"source": source, "catch_q05": low, "median_catch": median, "catch_q95": high}


def _step_of(target: Target, first_year: int, years: int) -> int:
    step = years - 1 if target.year is None else target.year - first_year
    if not 1 <= step < years:
        raise InputError(
            Text(
                'the "year" of a target must be from {first} to {last}: a TAC first shows in the '
                "next January’s SSB",
                "le « year » d’une cible doit aller de {first} à {last} : un TAC ne paraît que "
                "dans la BSR du mois de janvier suivant",
                first=first_year + 1,
                last=first_year + years - 1,
            )
        )
    return step


def _largest_tacs(
    options: ProjectionOptions,
    inputs: Inputs,
    worlds: dict[str, World],
    summary: pd.DataFrame,
    lrp: float,
    fitted: Fitted,
) -> pd.DataFrame:
    first_year = fitted.last_year + 1
    scale = float(fitted.ssb_january[-1])
    searches = []
    for name in worlds:
        for target in options.targets:
            step = _step_of(target, first_year, options.years)
            search = TacSearch(target.probability, scale, 1e6 * fitted.ssb_january.max())
            tried = summary[
                (summary["recruitment"] == name) & (summary["year"] == first_year + step)
            ]
            for tac, probability in zip(tried["tac"], tried[target.measure], strict=True):
                search.record(tac, probability)
            searches.append((name, target, step, search))

    while asked := [(*s, tac) for s in searches if (tac := s[-1].next_tac()) is not None]:
        scenarios = [_scenario(worlds[name], tac) for name, *_, tac in asked]
        runs = run_trials(inputs, scenarios, options.years, ("ssb_january",))
        for (_, target, step, search, tac), run in zip(asked, runs, strict=True):
            search.record(tac, _probabilities(run["ssb_january"], lrp)[target.measure][step])

    return pd.DataFrame(
        [
            (name, target.measure, first_year + step, target.probability, *search.answer())
            for name, target, step, search in searches
        ],
        columns=["recruitment", "measure", "year", "target", "outcome", "tac", "probability"],
    )


def _tables(
    summary: pd.DataFrame, largest: pd.DataFrame, outside: pd.DataFrame, simulations: int
) -> dict[str, Table]:
    decision = ["p_above_lrp", "p_growth", "ratio_to_lrp"]
    names = set(summary["recruitment"]) - {"beverton-holt", "mean"}
    tables = {
        "decision": table(
            summary[["recruitment", "tac", "year", *decision]],
            Text("Decision table", "Tableau de décision"),
            Text(
                "Probabilities use January SSB, and growth is against {year}. The ratio uses the "
                "median SSB at spawning time. With {count:,} simulations, the Monte Carlo error of "
                "a probability is at most {error:.3f}.",
                "Les probabilités portent sur la BSR en janvier, et la croissance se mesure depuis "
                "{year}. Le rapport utilise la BSR médiane au moment du frai. Avec {count:,} "
                "simulations, l’erreur de Monte-Carlo d’une probabilité est d’au plus {error:.3f}.",
                year=int(summary["year"].min()),
                count=simulations,
                error=0.5 / simulations**0.5,
            ),
            names,
        ),
        "largest_tac": table(
            largest,
            Text("Largest TAC that meets each target", "TAC maximal respectant chaque cible"),
            Text(
                "The same TAC is set in every projected year.",
                "Le même TAC est fixé pour chaque année projetée.",
            ),
            names,
        ),
        "trajectories": table(
            summary.drop(columns=decision),
            Text("Projected stock and fishery", "Projections du stock et de la pêche"),
            Text(
                "SSB is in January. The catch is the domestic fleet’s, reported or not; it falls "
                "short of the TAC when F is at its limit.",
                "La BSR est celle de janvier. Les prises sont celles de la flottille nationale, "
                "déclarées ou non; elles n’atteignent pas le TAC lorsque F est à son plafond.",
            ),
            names,
        ),
    }
    if len(outside):
        tables["outside_catch"] = table(
            outside,
            Text("Catch outside the TAC", "Prises hors du TAC"),
            Text(
                "What the fleets mean to take from this stock in a year, over all projected years.",
                "Ce que les flottilles comptent prélever sur ce stock en un an, sur l’ensemble des "
                "années projetées.",
            ),
            names,
        )
    return tables
