"""Year × age tables: wide, long, with ages down the side, or without ages."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from stockward.errors import Problem
from stockward.limits import MAX_AGE
from stockward.sources import Layout
from stockward.tables.dates import year_of
from stockward.tables.findings import Findings, Place, listing, shown
from stockward.tables.headers import age_label, halves, year_label
from stockward.tables.numerals import is_numeral
from stockward.tables.plan import Field, Plan
from stockward.tables.schema import AgeSchema, Column
from stockward.tables.words import SUMMARY, synonyms, unaccented
from stockward.text import Text

_YEAR = Column("year", "year")
_AGE = Column("age", "integer", minimum=0)


def plan_ages(headers: list[str], schema: AgeSchema, layout: Layout) -> Plan:
    plan = Plan(headers, layout)
    value = Column(
        "value",
        unit=schema.unit,
        allow_missing=schema.allow_missing,
        minimum=schema.minimum,
        maximum=schema.maximum,
        positive=schema.positive,
        proportion=schema.proportion,
    )
    renamed = {written: name for name, written in layout.columns.items()}
    labels = [renamed.get(header, header) for header in headers]
    ages = {p: found for p, label in enumerate(labels) if (found := age_label(label))}
    years = {p: number for p, label in enumerate(labels) if (number := _header_year(label))}
    year, age = plan.locate_year(_YEAR), plan.locate(_AGE)
    if len(years) > 1 and not ages and (age := age or _corner(headers, min(years), _AGE)):
        plan.shape, plan.key, plan.fields = "ages down", ("age",), [age]
        _add_matrix(plan, value, years)
    elif ages and "value" not in layout.columns and not (year and age):
        plan.shape, plan.key = "wide", ("year",)
        year = year or _corner(headers, min(ages), _YEAR)
        plan.fields, plan.absent = ([year], []) if year else ([], ["year"])
        _add_matrix(plan, value, {position: age for position, (age, _) in ages.items()})
        plan.problems += age_problems(list(ages.values()))
    else:
        plan.shape, plan.key = ("long", ("year", "age")) if age else ("ageless", ("year",))
        plan.fields, plan.absent = [f for f in (year, age) if f], [] if year else ["year"]
    plan.add_filters()
    if plan.shape in ("long", "ageless"):
        _add_value(plan, value, allowed=plan.shape == "long" or schema.allow_ageless)
    else:
        _check_unread_headers(plan)
    matrix = [field.header for field in plan.fields if field.in_matrix]
    plan.check_mapped_names(["year", "age", "value", *(renamed.get(h, h) for h in matrix)])
    return plan


def _header_year(label: str) -> int | None:
    if (year := year_label(label)) is None:
        return None
    return int(year) if year.isdigit() else year_of(year)[0]


def _corner(headers: list[str], first: int, column: Column) -> Field | None:
    """The column before a matrix, if its header is blank (as R saves it) or "Year/Age"."""
    if first == 0:
        return None
    header, both = headers[first - 1], synonyms("year") | synonyms("age")
    named = len(halves(header)) > 1 and both.issuperset(halves(header))
    return Field(column, first - 1, header) if named or header in ("", "X") else None


def _add_matrix(plan: Plan, value: Column, labels: dict[int, int]) -> None:
    for position, label in sorted(labels.items(), key=lambda item: item[1]):
        column = evolve(value, name=str(label))
        plan.fields.append(Field(column, position, plan.headers[position], in_matrix=True))
    for label, count in Counter(labels.values()).items():
        if count > 1:
            same = [position for position in labels if labels[position] == label]
            plan.problems.append(plan.explain_twice(str(label), same))


def _add_value(plan: Plan, value: Column, *, allowed: bool) -> None:
    field = plan.locate(value)
    used = plan.positions
    rest = [p for p, header in enumerate(plan.headers) if header not in ("", "X") and p not in used]
    is_named = len(rest) == 1 and not is_numeral(plan.headers[rest[0]])
    if not field and is_named and plan.fields and "value" not in plan.layout.columns:
        field = Field(value, rest[0], plan.headers[rest[0]])
    if not allowed:
        plan.absent.append("age")
    elif field:
        plan.fields.append(field)
    else:
        plan.absent.append("value")


def _check_unread_headers(plan: Plan) -> None:
    """A mistyped header at either end of a matrix would drop an age or a year unseen."""
    labels = [int(field.column.name) for field in plan.fields if field.in_matrix]
    neighbour = rf"(?<!\d)({labels[0] - 1}|{labels[-1] + 1})(?!\d)"
    used = set(plan.positions)
    for position, header in enumerate(plan.headers):
        words = unaccented(header)
        doubtful = re.search(
            rf"^[\d<>+]|^#\w|^ages?\W*\d|plus|older|\bpg\b|\bgp\b|{neighbour}", words
        )
        if doubtful and position not in used and not SUMMARY.match(words):
            plan.problems.append(
                Text(
                    'the header "{header}" is not clearly an age or a year; write ages as 3, '
                    "age_3 or 10+, and years as 2021, or remove the column",
                    "l’en-tête « {header} » n’est pas clairement un âge ou une année; écrivez les "
                    "âges comme 3, age_3 ou 10+ et les années comme 2021, ou supprimez la colonne",
                    header=shown(header),
                )
            )


def age_problems(labels: Sequence[tuple[int, bool]]) -> list[Text]:
    """What is wrong with a table's ages, each given with whether it is a plus group."""
    ages = {age for age, _ in labels}
    oldest = max(ages)
    if oldest > MAX_AGE:
        return [
            Text(
                "age {age} is above the limit of {limit}; check the headers",
                "l’âge {age} dépasse la limite de {limit}; vérifiez les en-têtes",
                age=oldest,
                limit=MAX_AGE,
            )
        ]
    problems = [
        Text(
            "{age}+ is a plus group, but the ages go on to {oldest}; keep the one or the others",
            "{age}+ est un groupe plus, mais les âges vont jusqu’à {oldest}; gardez l’un ou les "
            "autres",
            age=age,
            oldest=oldest,
        )
        for age in sorted({age for age, plus in labels if plus and age < oldest})
    ]
    if gaps := sorted(set(range(min(ages), oldest)) - ages):
        problems.append(
            Text(
                "the ages run from {first} to {last} but skip {gaps}; give every age",
                "les âges vont de {first} à {last}, mais sans {gaps}; donnez chaque âge",
                first=min(ages),
                last=oldest,
                gaps=[gap.strip('"') for gap in listing(gaps, 10)],
            )
        )
    return problems


def to_matrix(
    plan: Plan, frame: pd.DataFrame, lines: np.ndarray, place: Place, findings: Findings
) -> tuple[pd.DataFrame, np.ndarray]:
    """The checked rows as a year × age frame, and the first line of each year."""
    if plan.shape == "ageless":
        return _matrix(frame[["value"]].to_numpy(), frame["year"], ["all"]), lines
    if plan.shape == "wide":
        ages = [int(name) for name in frame.columns[1:]]
        return _matrix(frame.to_numpy(float)[:, 1:], frame["year"], ages), lines
    if plan.shape == "ages down":
        years = [int(name) for name in frame.columns[1:]]
        matrix = _matrix(frame.to_numpy(float)[:, 1:].T, years, frame["age"].tolist())
        return matrix, np.full(len(years), lines.min())
    all_years, first, row = np.unique(frame["year"], return_index=True, return_inverse=True)
    all_ages, column = np.unique(frame["age"], return_inverse=True)
    values = np.full((len(all_years), len(all_ages)), np.nan)
    values[row, column] = frame["value"]
    if not plan.fields[-1].column.allow_missing:
        _refuse_holes(values, all_years, all_ages, place, findings)
    return _matrix(values, all_years, all_ages.tolist()), lines[first]


def _matrix(values: np.ndarray, years: object, ages: Sequence[int | str]) -> pd.DataFrame:
    index = pd.Index(np.asarray(years, np.int64), name="year")
    return pd.DataFrame(values, index=index, columns=ages)


def _refuse_holes(
    values: np.ndarray, years: np.ndarray, ages: np.ndarray, place: Place, findings: Findings
) -> None:
    def describe(row: int) -> Problem:
        message = Text(
            "year {year} has no row for age {ages}; add it, with 0 if there were none",
            "l’année {year} n’a pas de ligne pour l’âge {ages}; ajoutez-la, avec 0 s’il y a lieu",
            year=int(years[row]),
            ages=ages[np.isnan(values[row])].tolist(),
        )
        return Problem(message, place.at())

    kind = Text("a year lacks an age", "il manque un âge à une année")
    findings.add_each(np.flatnonzero(np.isnan(values).any(axis=1)), describe, kind, place.at())
