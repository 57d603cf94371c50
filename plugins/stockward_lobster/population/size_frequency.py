"""Size frequencies: lobsters per trap at each mm, as caught and adjusted for escape."""

import numpy as np
import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Bars, Cells, Figure, Layer, Line, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.methods.sizes import SizeFrequencyOptions
from stockward_lobster.population.escape import LEAST_SELECTIVITY, selectivity_at
from stockward_lobster.records.samples import CONDITIONS, read_samples
from stockward_lobster.summaries import YEARLY, sums, with_regions
from stockward_lobster.terms import TERMS

_KEYS = ["trap_type", *YEARLY]
_GROUPS = {"male": (1,), **CONDITIONS}


def _frequencies(rows: pd.DataFrame) -> pd.DataFrame:
    """The mean over trips of lobsters per trap. A size with none has no row."""
    rows = rows.rename(columns={"source": "trap_type", "cl_mm": "measured", "size": "cl_mm"})
    per_trap = rows["n"] / rows["traps"]
    groups = {name: per_trap * rows["category"].isin(codes) for name, codes in _GROUPS.items()}
    rows = with_regions(rows[[*_KEYS, "trip", "cl_mm"]].assign(**groups, per_trap=per_trap))
    columns = [*_GROUPS, "per_trap"]
    trips = rows.groupby(_KEYS, observed=True)["trip"].transform("nunique")
    rows[columns] = rows[columns].div(trips, axis=0)
    return sums(rows[rows["per_trap"] > 0], [*_KEYS, "cl_mm"], columns)


def _adjust(table: pd.DataFrame, selectivity: np.ndarray) -> pd.DataFrame:
    kept = np.where(table["trap_type"] == "commercial", selectivity, 1.0)
    kept = np.where(kept >= LEAST_SELECTIVITY, kept, np.nan)
    return table.assign(
        selectivity=kept,
        adjusted_male=table["male"] / kept,
        adjusted_female=table[list(CONDITIONS)].sum(axis=1) / kept,
        adjusted=table["per_trap"] / kept,
    )


def _latest_panel(rows: pd.DataFrame, title: outputs.Words, legal_mm: float) -> Panel:
    year = rows["year"].max()
    rows = rows[rows["year"] == year]
    layers: list[Layer] = [Bars(rows["cl_mm"], rows[name], label=TERMS[name]) for name in _GROUPS]
    if "adjusted" in rows and (rows["selectivity"] < 1).any():
        layers.append(Line(rows["cl_mm"], rows["adjusted"], label=TERMS["adjusted_for_escape"]))
    return Panel(
        [*layers, outputs.legal_size(legal_mm)],
        x_label=TERMS["cl_mm"],
        y_label=TERMS["per_trap"],
        title=outputs.in_region(title, str(year)),
    )


def _history_panels(rows: pd.DataFrame, region: str, legal_mm: float) -> list[Panel]:
    raw = {"male": rows["male"], "female": rows[list(CONDITIONS)].sum(axis=1)}
    panels = []
    for sex, caught in raw.items():
        value = rows.get(f"adjusted_{sex}", caught)
        seen = rows[value > 0]
        cells = Cells(
            seen["cl_mm"], seen["year"], value[value > 0], scale="log", label=TERMS["per_trap"]
        )
        panels.append(
            Panel(
                [cells, outputs.legal_size(legal_mm)],
                x_label=TERMS["cl_mm"],
                y_label=TERMS["year"],
                title=outputs.in_region(TERMS[sex], region),
            )
        )
    return panels


def _figures(table: pd.DataFrame, legal_mm: float) -> list[Figure]:
    figures = []
    for kind, of_kind in table.groupby("trap_type", observed=True):
        panels = [
            _latest_panel(rows, outputs.area_words(region, ALL), legal_mm)
            for region, rows in outputs.regions(of_kind)
        ]
        title = Text(
            "Latest size frequency: {traps}",
            "Dernières fréquences de taille : {traps}",
            traps=TERMS[kind],
        )
        figures.append(Figure(f"latest-{kind}", panels, title=title))
    history = [
        panel
        for region, rows in outputs.regions(table[table["trap_type"] == "commercial"])
        for panel in _history_panels(rows, region, legal_mm)
    ]
    title = Text(
        "Size frequencies in commercial traps by year",
        "Fréquences de taille des casiers commerciaux par année",
    )
    caption = (
        Text("Adjusted for escape.", "Ajustées selon la sélectivité.")
        if "adjusted" in table
        else ""
    )
    return [
        *figures,
        Figure("by-year", history, title=title, caption=caption, columns=2),
    ]


def run(options: SizeFrequencyOptions, inputs: Inputs) -> Result:
    records = read_samples(inputs, options.samples, options.areas, "traps", "category")
    table, notes = _frequencies(records.frame), []
    if options.selectivity is not None:
        table = _adjust(table, selectivity_at(table["cl_mm"], inputs, options.selectivity))
        notes.append(
            Text(
                "Sizes at which commercial traps keep under {least:.0%} are not adjusted.",
                "Les tailles dont les casiers commerciaux retiennent moins de {least:.0%} ne sont "
                "pas ajustées.",
                least=LEAST_SELECTIVITY,
            )
        )
    shown = outputs.table(
        table,
        Text("Lobsters per trap at size", "Homards par casier selon la taille"),
        adjusted=TERMS["adjusted_for_escape"],
    )
    return records.result(
        tables={"at_size": shown}, figures=_figures(table, options.legal_size_mm), notes=notes
    )
