"""Total egg production: krige each survey, and scale its day to the whole spawning season."""

from collections.abc import Collection

import attrs
import numpy as np
import pandas as pd

from stockward import Check, Indicator, Inputs, Result, Source, Text
from stockward.stats.kriging import (
    Region,
    Variogram,
    fit_variogram,
    ordinary_kriging,
    sample_variogram,
)

from . import egg_report
from .egg_survey import Survey
from .egg_tows import screen_tows
from .options import EggIndexOptions
from .records import Records, account_for, dated_records
from .spawning import NoSeasonalCurve, fit_gsi_curve

_Z_95 = 1.96


def run(options: EggIndexOptions, inputs: Inputs) -> Result:
    tows, nodes = screen_tows(options, inputs)
    wanted = tows.frame["year"][tows.frame["year"].between(*(options.years or (0, np.inf)))]
    surveys = _krige(tows, Region(nodes), options, inputs)
    uses, no_curve = [tows], {}
    if options.fish is not None:
        fish = _gsi_records(options.fish, options, inputs, surveys)
        no_curve = _add_curves(surveys, fish)
        uses.append(fish)
    for year, share in _given(options.proportion_spawned, "proportion_spawned", inputs).items():
        if year in surveys:
            surveys[year] = attrs.evolve(surveys[year], given_proportion=share)

    annual = pd.DataFrame([survey.summary(options.area_km2) for survey in surveys.values()])
    annual = annual.set_index("year")
    spread = np.exp(_Z_95 * np.array([survey.log_sd for survey in surveys.values()]))
    annual = annual.assign(lower=annual["eggs"] / spread, upper=annual["eggs"] * spread)
    problems = [
        Text("{year} ({why})", "{year} ({why})", year=year, why=why)
        for year in sorted(set(wanted) - set(options.exclude_years))
        if (why := _why_no_index(surveys.get(year), no_curve.get(year)))
    ]
    if annual["eggs"].isna().all():
        raise tows.table.error(
            Text(
                "no survey gives an index: {problems}. {remedy}",
                "aucun relevé ne donne d’indice : {problems}. {remedy}",
                problems=problems,
                remedy=_REMEDY,
            )
        )
    mapped = _years_to_map(options, inputs, surveys)
    return Result(
        indicators=_indicators(annual),
        tables=egg_report.tables(annual, surveys, mapped, nodes, options)
        | account_for(inputs, *uses),
        checks=[_every_survey(problems), _in_season(surveys, options.season_tail)],
        figures=egg_report.figures(annual, mapped, nodes),
        notes=[
            Text(
                "The index stands for an area of {area:,.0f} km².",
                "L’indice représente une superficie de {area:,.0f} km².",
                area=options.area_km2,
            )
        ],
    )


def _given(source: Source | None, column: str, inputs: Inputs) -> dict[int, float]:
    if source is None:
        return {}
    return dict(inputs.table(source).frame.set_index("year")[column].dropna().items())


def _krige(
    tows: Records, region: Region, options: EggIndexOptions, inputs: Inputs
) -> dict[int, Survey]:
    variograms = {}
    if options.variograms is not None:
        variograms = {
            row.year: Variogram(row.model, row.nugget, row.partial_sill, row.range_km)
            for row in inputs.table(options.variograms).frame.itertuples()
        }
    days = _given(options.survey_days, "median_day", inputs)
    cutoff = options.variogram_cutoff_km or float(np.hypot(*np.ptp(region.nodes, axis=0))) / 3
    surveys = {}
    for year, rows in tows.kept().groupby("year"):
        # Repeated tows at one place are one station.
        stations = rows.groupby(["x", "y"], as_index=False)[["density_m2", "dep"]].mean()
        points, dep = stations[["x", "y"]].to_numpy(), stations["dep"].to_numpy()
        if len(stations) < options.min_stations:
            continue
        sample = sample_variogram(points, dep, cutoff=cutoff)
        if year not in variograms and sample.distance.size < 3:
            continue
        variogram = variograms.get(year) or fit_variogram(sample, options.variogram_models)
        surveys[int(year)] = Survey(
            year=int(year),
            tows=rows,
            stations=stations,
            sample=sample,
            variogram=variogram,
            fitted=year not in variograms,
            kriged=ordinary_kriging(points, dep, variogram, region),
            median_day=days.get(year, rows["date"].dt.day_of_year.median()),
        )
    tows.keep(tows.frame["year"].isin(list(surveys)), "too few")
    tows.kept()
    return surveys


def _gsi_records(
    source: Source, options: EggIndexOptions, inputs: Inputs, years: Collection[int]
) -> Records:
    fish = dated_records(inputs.table(source), "GSI curve")
    fish.select("year", list(years), "other year")
    fish.select("division", options.gsi_divisions, "other division")
    fish.select("month", options.gsi_months, "other month")
    fish.select("sex", options.gsi_sexes, "other sex")
    fish.select("maturity_stage", options.gsi_stages, "other stage")
    fish.require_within("weight_g")
    fish.require("gonad_g")
    frame = fish.frame
    fish.frame = frame.assign(
        gsi=100 * frame["gonad_g"] / frame["weight_g"], day=frame["date"].dt.day_of_year
    )
    plausible = fish.frame["gsi"].between(0, options.max_gsi, inclusive="left")
    fish.keep(plausible, "implausible GSI", "gonad_g")
    return fish


def _add_curves(surveys: dict[int, Survey], fish: Records) -> dict[int, Text]:
    """Give each survey its GSI curve, and return the reason for each year that has none."""
    failed = {}
    for year, rows in fish.kept()[["year", "day", "gsi"]].groupby("year"):
        try:
            curve = fit_gsi_curve(rows["day"].to_numpy(float), rows["gsi"].to_numpy())
        except NoSeasonalCurve as error:
            failed[year] = error.why
        else:
            daily = rows.groupby("day")["gsi"].agg(["mean", "size"])
            surveys[year] = attrs.evolve(surveys[year], curve=curve, daily_gsi=daily)
    fish.keep(~fish.frame["year"].isin(list(failed)), "no fit")
    return failed


def _why_no_index(survey: Survey | None, no_curve: Text | None) -> Text | None:
    if survey is None:
        return Text("too few usable stations", "trop peu de stations utilisables")
    if survey.kriged.mean < 0:
        return Text("the kriged mean is negative", "la moyenne krigée est négative")
    if survey.proportion_spawned > 0:
        return None
    if survey.curve is None:
        return no_curve or Text("no fish for a GSI curve", "aucun poisson pour une courbe d’IGS")
    if np.isnan(survey.median_day):
        return Text("the tows have no dates", "les traits n’ont pas de date")
    return Text("nothing was spawned on that day", "aucune ponte ce jour-là")


_REMEDY = Text(
    'Give those years in "survey_days" or "proportion_spawned", take their index from another '
    'source, or list them in "exclude_years".',
    "Donnez ces années dans « survey_days » ou « proportion_spawned », tirez leur indice d’une "
    "autre source ou inscrivez-les dans « exclude_years ».",
)


def _every_survey(problems: list[Text]) -> Check:
    message = Text("Every survey gives an index.", "Chaque relevé donne un indice.")
    if problems:
        message = Text("No index for {years}.", "Aucun indice pour {years}.", years=problems)
    return Check(
        name="every_survey", passed=not problems, message=message, remedy=_REMEDY, advisory=True
    )


def _in_season(surveys: dict[int, Survey], tail: float) -> Check:
    missed = [year for year, survey in surveys.items() if survey.outside_season(tail)]
    message = Text(
        "Every survey with a GSI curve fell within its spawning season.",
        "Chaque relevé doté d’une courbe d’IGS a eu lieu pendant la saison de fraie.",
    )
    if missed:
        message = Text(
            "The survey fell outside the spawning season in {years}.",
            "Le relevé a eu lieu hors de la saison de fraie en {years}.",
            years=missed,
        )
    return Check(
        name="in_season",
        passed=not missed,
        message=message,
        remedy=Text(
            'Such an index divides by a small, uncertain proportion. Consider "exclude_years".',
            "Un tel indice est divisé par une proportion faible et incertaine. Envisagez "
            "« exclude_years ».",
        ),
        advisory=True,
    )


def _years_to_map(
    options: EggIndexOptions, inputs: Inputs, surveys: dict[int, Survey]
) -> list[Survey]:
    if absent := [year for year in options.map_years if year not in surveys]:
        inputs.warn(
            Text(
                "there is no survey to map in {years}",
                "il n’y a aucun relevé à cartographier en {years}",
                years=absent,
            ),
            "map_years",
        )
    years = sorted(set(options.map_years) & set(surveys)) or list(surveys)[-4:]
    return [surveys[year] for year in years]


def _indicators(annual: pd.DataFrame) -> dict[str, Indicator]:
    # A year with no index is absent, not blank, so that it does not replace an earlier source's.
    index = annual[annual["eggs"].notna()]
    spread = np.exp(_Z_95 * annual["kriged_dep_se"] / annual["kriged_dep"].where(lambda d: d > 0))
    return {
        "tep": Indicator(
            years=index.index,
            estimate=index["eggs"],
            lower=index["lower"],
            upper=index["upper"],
            unit=Text("eggs", "œufs"),
            label=Text("Total egg production", "Production totale d’œufs"),
        ),
        "dep": Indicator(
            years=annual.index,
            estimate=annual["kriged_dep"],
            lower=annual["kriged_dep"] / spread,
            upper=annual["kriged_dep"] * spread,
            unit=Text("eggs/m²/day", "œufs/m²/jour"),
            label=Text("Daily egg production", "Production quotidienne d’œufs"),
        ),
    }
