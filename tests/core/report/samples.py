"""Invented assessments and summaries, built without running any method."""

import numpy as np
import pandas as pd
from attrs import evolve

from stockward import (
    Assessment,
    Check,
    Indicator,
    RedFlag,
    ReferencePoint,
    Result,
    Status,
    Table,
    Text,
    Value,
)
from stockward.assessment import Provenance, StepRecord
from stockward.precautionary import Removal, Trend, YearStatus, classify
from stockward.report.draw import draw_figure
from stockward.report.stock_report import render_report, report_figures
from stockward.stock import Identity
from stockward.summary import RaisedFlag, Summary

YEARS = np.arange(1981, 2021)
BIOMASS = np.linspace(90_000, 12_000, len(YEARS)) * (1 + 0.15 * np.sin(YEARS - 2020.0))
REGIONS = ("Gulf", "Maritimes", "Quebec", "Pacific", "Newfoundland and Labrador")


def identity(**changes):
    named = {"id": "cod", "name": "Cod", "name_fr": "Morue", "species": "Gadus morhua"}
    return Identity(**(named | {"region": "Gulf"} | changes))


def indicator(role="biomass", scale=1.0, *, uncertain=True, **changes):
    labels = {
        "biomass": Text("Spawning biomass", "Biomasse reproductrice"),
        "catch": Text("Catch", "Captures"),
        "tac": "TAC",
        "fishing-mortality": Text("Fishing mortality", "Mortalité par pêche"),
        "recruitment": Text("Recruitment", "Recrutement"),
        None: Text("Condition", "Condition"),
    }
    values = BIOMASS * scale
    if role == "fishing-mortality":
        values = 0.2 + 0.01 * np.arange(len(YEARS)) + 0.05 * np.cos(YEARS)
    limits = {"lower": 0.7 * values, "upper": 1.4 * values} if uncertain else {}
    unit = "1" if role == "fishing-mortality" else "t"
    given = {"years": YEARS, "estimate": values, "unit": unit, "label": labels[role], "role": role}
    return Indicator(**(given | limits | changes))


def history(years, values, lrp, usr, uncertain=True):
    rows = []
    for year, value in zip(map(int, years), map(float, values), strict=True):
        zone = classify(value, lrp, usr)
        known = {"ratio_to_lrp": value / lrp} if lrp else {}
        if lrp and uncertain:
            chances = {"critical": (0.92, 0.08, 0.0), "cautious": (0.2, 0.7, 0.1)}
            critical, cautious, healthy = chances.get(zone, (0.001, 0.149, 0.85))
            known |= {"ratio_lower": 0.7 * value / lrp, "ratio_upper": 1.4 * value / lrp}
            known |= {"p_critical": critical}
            known |= {"p_cautious": cautious, "p_healthy": healthy} if usr else {}
        rows.append(YearStatus(year=year, zone=zone, value=value, trend="decreasing", **known))
    return tuple(rows)


def point(estimate):
    description = Text("set in the stock file", "fixé dans le fichier du stock")
    return estimate and ReferencePoint(estimate=estimate, description=description)


def assessment(lrp=20_000.0, usr=40_000.0, uncertain=True, stock=None, step=None, **status):
    """A stock whose biomass ends at 12,000 t in 2020. `step` adds to its one step's result."""
    biomass = indicator(uncertain=uncertain)
    step = dict(step or {})
    indicators = {"index": biomass} | step.pop("indicators", {})
    given = {
        "basis": "official",
        "source": "survey.index",
        "indicator": biomass,
        "lrp": point(lrp),
        "usr": point(usr),
        "history": history(YEARS, BIOMASS, lrp, usr, uncertain),
        "trend": Trend(direction="decreasing", rate=-0.074, first_year=2016, last_year=2020),
        "reason": None if lrp else Text("no LRP is given", "aucun PRL n’est donné"),
    }
    record = StepRecord(
        method="series", title=Text("Survey", "Relevé"), options={"file": {"file": "survey.csv"}}
    )
    return Assessment(
        stock=stock or identity(),
        status=Status(**(given | status)),
        steps={"survey": Result(indicators=indicators, **step)},
        records={"survey": record},
        provenance=Provenance(
            inputs={"survey.csv": "ab" * 32},
            versions={"stockward": "0.1.0"},
            created="2025-01-02T03:04:05Z",
        ),
    )


def check(passed, advisory=False):
    message = Text("the largest gradient is 0.3", "le plus grand gradient vaut 0,3")
    remedy = Text("fix a variance", "fixez une variance")
    return Check(name="gradient", passed=passed, message=message, remedy=remedy, advisory=advisory)


def full_assessment(**changes):
    """All four panels, a removal reference, red flags, values and tables."""
    fishing = indicator("fishing-mortality")
    indicators = {
        "catch": indicator("catch", 0.2, uncertain=False, preliminary=[2020]),
        "tac": indicator("tac", 0.25, uncertain=False),
        "f": fishing,
        "recruitment": indicator("recruitment", 40),
        "condition": indicator(None, 1e-5),
    }
    ages = pd.DataFrame({"year": YEARS} | {age: BIOMASS / age for age in range(1, 13)})
    step = {
        "indicators": indicators,
        "values": {"f40": Value(0.68, unit="1", label="F40%", lower=0.5, upper=0.9)},
        "tables": {"numbers": Table(ages, title=Text("Numbers at age", "Effectifs selon l’âge"))},
        "checks": [check(True)],
    }
    flags = (
        RedFlag(
            name="predators",
            label=Text("Predators", "Prédateurs"),
            raised=True,
            message=Text("above the threshold in 2020", "au-dessus du seuil en 2020"),
            indicator=indicator(None),
        ),
    )
    removal = Removal(
        source="survey.f", indicator=fishing, reference=point(0.4), year=2020, value=0.5, ratio=1.25
    )
    return assessment(**({"step": step, "red_flags": flags, "removal": removal} | changes))


def report(assessed, language="en", format="svg"):
    figures = report_figures(assessed)
    drawn = {path: draw_figure(figure, language, format) for path, figure in figures.items()}
    return render_report(assessed, language, drawn, format)


def summary(name, values, last_year=2020, lrp=10.0, usr=20.0, basis="official", **stock):
    years = range(last_year - len(values) + 1, last_year + 1)
    return Summary(
        stock=identity(**({"id": name.lower(), "name": name, "name_fr": ""} | stock)),
        basis=basis,
        lrp=lrp,
        usr=usr,
        history=history(years, values, lrp, usr),
        reason=None if lrp else Text("no LRP is given", "aucun PRL n’est donné"),
    )


def many_summaries(count):
    rng = np.random.default_rng(1)
    summaries = []
    for i in range(count):
        one = summary(
            f"Stock-{i:04}",
            16 * np.exp(np.cumsum(rng.normal(0, 0.17, rng.integers(15, 50)))),
            last_year=int(rng.integers(2015, 2025)),
            lrp=None if i % 13 == 12 else 10.0,
            usr=None if i % 5 == 4 else 20.0,
            basis="illustrative" if i % 7 == 6 else "official",
            data="simulated" if i % 11 == 10 else "observed",
            region=REGIONS[i % len(REGIONS)],
        )
        flag = RaisedFlag(name="predators", label=Text("Predators", "Prédateurs"))
        summaries.append(evolve(one, flags=() if i % 4 else (flag,)))
    return summaries
