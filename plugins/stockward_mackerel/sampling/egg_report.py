"""The tables, maps and figures of the egg index."""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np
import pandas as pd

from stockward import Table, Text
from stockward.figures import Cells, Figure, Guide, Layer, Line, Panel, Points

from .egg_survey import Survey
from .options import EggIndexOptions
from .spawning import Array
from .terms import TERMS, YEAR

_MAP_RANGE = 1000
_CURVE_COLUMNS = ["year", "n", "y0", "a", "x0", "b", "rss"]
_SEASON_COLUMNS = ["spawning_start", "spawning_peak", "spawning_end"]
_TOW_COLUMNS = ["year", "station", "x", "y", "density_m2", "temperature_c", "incubation_h", "dep"]


def tables(
    annual: pd.DataFrame,
    surveys: Mapping[int, Survey],
    mapped: Sequence[Survey],
    nodes: Array,
    options: EggIndexOptions,
) -> dict[str, Table]:
    variograms = pd.DataFrame(
        {"year": year, **attrs.asdict(survey.variogram), "fitted": survey.fitted}
        for year, survey in surveys.items()
    ).rename(columns={"range": "range_km"})
    tail = options.season_tail
    curves = pd.DataFrame(
        [
            (
                *(year, survey.daily_gsi["size"].sum(), c.y0, c.a, c.x0, c.b, c.rss),
                *(c.day_when(tail), c.peak_day, c.day_when(1 - tail)),
            )
            for year, survey in surveys.items()
            if (c := survey.curve) and survey.daily_gsi is not None
        ],
        columns=_CURVE_COLUMNS + _SEASON_COLUMNS,
    )
    tows = pd.concat(survey.tows[_TOW_COLUMNS] for survey in surveys.values())
    tows["station"] = tows["station"].astype("str").fillna("")
    surface = pd.concat(
        pd.DataFrame({"year": s.year, "x_km": nodes[:, 0], "y_km": nodes[:, 1]}).assign(
            dep=s.kriged.prediction, se=np.sqrt(s.kriged.variance)
        )
        for s in mapped
    )
    return {
        "index": Table(
            (annual["eggs"].dropna() / 1e12).to_frame("eggs_1e12"), title=TERMS["eggs"], terms=TERMS
        ),
        "surveys": Table(
            annual,
            title=Text("The egg index and its components", "L’indice d’œufs et ses composantes"),
            caption=Text(
                "DEP is daily egg production, in eggs/m²/day. The limits are at 95%.",
                "La PQO est la production quotidienne d’œufs, en œufs/m²/jour. Les limites sont à "
                "95 %.",
            ),
            terms=TERMS,
        ),
        "variograms": Table(variograms, title=Text("Variograms", "Variogrammes"), terms=TERMS),
        "gsi_curves": Table(
            curves,
            title=Text("GSI curves and spawning seasons", "Courbes d’IGS et saisons de fraie"),
            caption=Text(
                "GSI = y0 + a / (1 + (day / x0)^b). Dates are days of the year.",
                "IGS = y0 + a / (1 + (jour / x0)^b). Les dates sont des jours de l’année.",
            ),
            terms=TERMS,
        ),
        "stations": Table(
            tows.rename(columns={"x": "x_km", "y": "y_km"}),
            title=Text("Egg production at each tow", "Production d’œufs à chaque trait"),
            terms={name: name for name in tows["station"].unique() if name} | TERMS,
        ),
        "surface": Table(
            surface,
            title=Text("Kriged egg production", "Production d’œufs krigée"),
            terms=TERMS,
        ),
    }


def figures(annual: pd.DataFrame, mapped: Sequence[Survey], nodes: Array) -> list[Figure]:
    eggs, lower, upper = (annual[name] / 1e12 for name in ("eggs", "lower", "upper"))
    index = Panel(
        [Points(annual.index, eggs, lower=lower, upper=upper)],
        x_label=YEAR,
        y_label=TERMS["eggs_1e12"],
        y_log=bool((eggs.dropna() > 0).all()),
    )
    floor = max(*(survey.kriged.prediction.max() for survey in mapped), 1) / _MAP_RANGE
    result = [
        Figure(
            "egg_index",
            [index],
            title=TERMS["eggs"],
            caption=Text(
                "Bars are 95% limits, from the kriging and the GSI curve.",
                "Les barres sont les limites à 95 %, issues du krigeage et de la courbe d’IGS.",
            ),
        ),
        Figure(
            "egg_maps",
            [_map(survey, nodes, floor) for survey in mapped],
            title=Text("Daily egg production", "Production quotidienne d’œufs"),
            caption=Text(
                "Colours are kriged values on a log scale that stops at {floor:.2g}. Dots are "
                "stations.",
                "Les couleurs sont les valeurs krigées, sur une échelle logarithmique qui s’arrête "
                "à {floor:.2g}. Les points sont les stations.",
                floor=floor,
            ),
            columns=min(2, len(mapped)),
        ),
        Figure(
            "variograms",
            [_variogram(survey) for survey in mapped],
            title=Text(
                "Variograms of daily egg production", "Variogrammes de la production d’œufs"
            ),
        ),
    ]
    if seasons := [panel for survey in mapped if (panel := _season(survey))]:
        result.append(
            Figure(
                "gsi_curves",
                seasons,
                title=Text("GSI through the year", "L’IGS au fil de l’année"),
                share_y=True,
            )
        )
    return result


def _map(survey: Survey, nodes: Array, floor: float) -> Panel:
    dep = survey.kriged.prediction.clip(floor)
    surface = Cells(nodes[:, 0], nodes[:, 1], dep, label=TERMS["dep"], scale="log")
    stations = Points(survey.stations["x"], survey.stations["y"], hollow=True)
    return Panel(
        [surface, stations],
        title=str(survey.year),
        x_label=Text("Easting (km)", "Est (km)"),
        y_label=Text("Northing (km)", "Nord (km)"),
        equal_aspect=True,
    )


def _variogram(survey: Survey) -> Panel:
    sample = survey.sample
    distance = np.linspace(0, sample.distance.max(initial=1), 61)[1:]
    return Panel(
        [
            Points(sample.distance, sample.semivariance, label=Text("Sample", "Expérimental")),
            Line(distance, survey.variogram(distance), label=TERMS["model"], style="solid"),
        ],
        title=str(survey.year),
        x_label=Text("Distance (km)", "Distance (km)"),
        y_label=Text("Semivariance", "Semi-variance"),
        y_from_zero=True,
    )


def _season(survey: Survey) -> Panel | None:
    if survey.curve is None or survey.daily_gsi is None:
        return None
    daily = survey.daily_gsi
    days = np.linspace(daily.index[0], daily.index[-1], 150)
    layers: list[Layer] = [
        Points(daily.index, daily["mean"], label=Text("Daily mean", "Moyenne quotidienne")),
        Line(
            days,
            survey.curve.gsi(days),
            label=Text("Fitted curve", "Courbe ajustée"),
            style="solid",
        ),
    ]
    if np.isfinite(survey.median_day):
        layers.append(Guide(x=survey.median_day, label=Text("Survey", "Relevé")))
    return Panel(
        layers,
        title=str(survey.year),
        x_label=Text("Day of the year", "Jour de l’année"),
        y_label=Text("GSI (%)", "IGS (%)"),
    )
