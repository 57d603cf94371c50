"""Size frequencies: lobsters per trap at each mm, as caught and adjusted for escape."""

import numpy as np
import pandas as pd

from stockward import Inputs, Result, Text
from stockward.figures import Bars, Cells, Figure, Layer, Line, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.sizes import SizeFrequencyOptions
from stockward_lobster.population.escape import LEAST_SELECTIVITY, selectivity_at
from stockward_lobster.records.samples import CONDITIONS, read_samples
from stockward_lobster.summaries import YEARLY, sums, with_regions
from stockward_lobster.terms import TERMS

_KEYS = ["trap_type", *YEARLY]
_GROUPS = {"male": (1,), **CONDITIONS}


def _frequencies(rows: pd.DataFrame) -> pd.DataFrame:
    """All lobsters of a size over all traps sampled. A size with none has no row.

    A mean over trips would weigh each lobster by its own trip's traps, and so tell whose it was.
    """
    groups = {name: rows["n"] * rows["category"].isin(codes) for name, codes in _GROUPS.items()}
    traps = rows["traps"].mask(rows["trip"].duplicated(), 0)
    rows = with_regions(
        rows[_KEYS].assign(cl_mm=rows["size"], **groups, per_trap=rows["n"], traps=traps)
    )
    columns = [*_GROUPS, "per_trap"]
    table = sums(rows[rows["per_trap"] > 0], [*_KEYS, "cl_mm"], columns)
    table = table.merge(sums(rows, _KEYS, ["traps"]))
    table[columns] = table[columns].div(table.pop("traps"), axis=0)
    return table


def _adjust(table: pd.DataFrame, selectivity: np.ndarray) -> pd.DataFrame:
    kept = np.where(table["trap_type"] == "commercial", selectivity, 1.0)
    kept = np.where(kept >= LEAST_SELECTIVITY, kept, np.nan)
    return table.assign(
        selectivity=kept,
        adjusted_male=table["male"] / kept,
        adjusted_female=table[list(CONDITIONS)].sum(axis=1) / kept,
        adjusted=table["per_trap"] / kept,
    )


def _layers(rows: pd.DataFrame, legal_mm: float) -> list[Layer]:
    layers: list[Layer] = [Bars(rows["cl_mm"], rows[name], label=TERMS[name]) for name in _GROUPS]
    if "adjusted" in rows and (rows["selectivity"] < 1).any():
        layers.append(Line(rows["cl_mm"], rows["adjusted"], label=TERMS["adjusted_for_escape"]))
    return [*layers, outputs.legal_size(legal_mm)]


def _measured_figure(measured: pd.DataFrame) -> Figure:
    panels = []
    colours: dict[outputs.Words, int] = {}
    for kind, of_kind in measured.groupby("trap_type", observed=True):
        bars = [
            Bars(
                rows["year"],
                rows["measured"],
                label=area,
                series=colours.setdefault(area, len(colours)),
            )
            for area, rows in outputs.each_lfa(of_kind, or_region=True)
        ]
        panels.append(
            Panel(bars, x_label=TERMS["year"], y_label=TERMS["lobsters"], title=TERMS[kind])
        )
    return Figure("measured", panels, title=TERMS["measured"], share_x=True)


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


def _figures(table: pd.DataFrame, options: SizeFrequencyOptions) -> list[Figure]:
    legal_mm = options.legal_size_mm
    figures = [
        figure
        for kind, of_kind in table.groupby("trap_type", observed=True)
        for figure in outputs.year_by_year(
            kind,
            of_kind,
            options.panel_years,
            lambda rows: _layers(rows, legal_mm),
            labels=(TERMS["cl_mm"], TERMS["per_trap"]),
            title=Text(
                "Size frequencies: {traps}", "Fréquences de taille : {traps}", traps=TERMS[kind]
            ),
        )
    ]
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
    rows = records.frame.rename(columns={"source": "trap_type"})
    table, notes = _frequencies(rows), []
    measured = sums(with_regions(rows[_KEYS].assign(measured=rows["n"])), _KEYS, ["measured"])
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
        tables={"at_size": shown, "measured": outputs.table(measured, TERMS["measured"])},
        figures=[*_figures(table, options), _measured_figure(measured)],
        notes=notes,
    )
