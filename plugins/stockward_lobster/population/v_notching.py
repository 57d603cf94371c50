"""V-notching: notched females in at-sea samples, and the rate of notching in logbooks."""

import pandas as pd

from stockward import Inputs, Result, Source, Text
from stockward.figures import Figure, Panel
from stockward_lobster import outputs
from stockward_lobster.methods.population import VNotchingOptions
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.records import logbooks, samples
from stockward_lobster.records.release import Intake
from stockward_lobster.records.samples import EGG_BEARING, NEW_NOTCH, NOTCHED, of_sex
from stockward_lobster.summaries import (
    as_all,
    counts_at_size,
    per_trip,
    pooling_notes,
    rate,
    with_regions,
)
from stockward_lobster.terms import TERMS


def _sift_tallies(inputs: Inputs, source: Source, areas: Source | None) -> Intake:
    intake = logbooks.sift(inputs, source, areas)
    intake.require("egg_bearing")
    intake.require("v_notched")
    eggs, notched = intake.frame["egg_bearing"], intake.frame["v_notched"]
    # Only some fishers keep these tallies, so the rule of five is applied to their rows alone.
    intake.keep &= (eggs > 0).to_numpy()
    intake.drop(notched.isna(), Text("no value", "aucune valeur"), "v_notched")
    intake.drop(
        notched > eggs,
        Text("more notched than egg-bearing", "plus de femelles marquées que d’œuvées"),
        "v_notched",
    )
    if not intake.keep.any():
        raise intake.table.error(
            Text(
                'no row has both "egg_bearing" and "v_notched"; fill them, or leave out "logbooks"',
                "aucune ligne n’a à la fois « egg_bearing » et « v_notched »; remplissez-les, ou "
                "omettez « logbooks »",
            )
        )
    return intake


def check(options: VNotchingOptions, inputs: Inputs) -> None:
    if options.samples is not None:
        samples.sift(inputs, options.samples, options.areas, "category")[0].report()
    if options.logbooks is not None:
        _sift_tallies(inputs, options.logbooks, options.areas).report()


def _in_samples(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    category = rows["category"]
    kinds = {
        "females": of_sex(rows, "female"),
        "notched": category.isin(NOTCHED),
        "eggs": category.isin(EGG_BEARING),
        "both": category.isin(EGG_BEARING) & category.isin(NOTCHED),
    }
    trips = per_trip(rows, {name: rows["n"] * kind for name, kind in kinds.items()})
    return {
        "notched": rate(trips, trips["notched"], trips["females"], most=1),
        "egg_bearing_with_notch": rate(trips, trips["both"], trips["eggs"], most=1),
    }


def _size_figure(at_size: pd.DataFrame, legal_mm: float) -> Figure:
    panels = [
        Panel(
            [
                *outputs.latest_over_earlier(rows, "cl_mm", "of_females"),
                outputs.legal_size(legal_mm),
            ],
            x_label=TERMS["cl_mm"],
            y_label=TERMS["proportion"],
            title=outputs.area_words(region, ALL),
            y_from_zero=True,
        )
        for region, rows in outputs.regions(at_size[at_size["females"] >= outputs.LEAST_TO_DRAW])
    ]
    title = Text(
        "Females with a v-notch, at size", "Femelles portant une encoche en V, selon la taille"
    )
    return Figure("at-size", panels, title=title, caption=outputs.THIN_CLASSES)


def run(options: VNotchingOptions, inputs: Inputs) -> Result:
    used, shares, tables, figures = [], {}, {}, []
    if options.samples is not None:
        used.append(samples.read_samples(inputs, options.samples, options.areas, "category"))
        rows = samples.of_trap_type(used[-1], inputs, options.samples, "commercial")
        shares = _in_samples(rows)
        kinds = {"with_notch": NOTCHED, "new_notch": NEW_NOTCH}
        at_size = counts_at_size(rows, options.class_mm, options.legal_size_mm, kinds)
        at_size["of_females"] = at_size["with_notch"] / at_size["females"]
        at_size["of_lobsters"] = at_size["with_notch"] / at_size["lobsters"]
        tables["at_size"] = outputs.table(
            at_size, Text("V-notches by size class", "Encoches en V par classe de taille")
        )
        figures.append(_size_figure(at_size, options.legal_size_mm))
    if options.logbooks is not None:
        intake = _sift_tallies(inputs, options.logbooks, options.areas)
        tallies = {name: intake.frame[name] for name in ("egg_bearing", "v_notched")}
        used.append(logbooks.release(intake, tallies | intake.identifiers))
        days = used[-1].frame
        # Sources merge their LFAs differently, so only whole regions are pooled over them.
        days = with_regions(as_all(days, "lfa") if days["source"].nunique() > 1 else days)
        shares["notching_rate"] = rate(days, days["v_notched"], days["egg_bearing"], most=1)
    shown = [name for name in ("notched", "notching_rate") if name in shares]
    panels = [
        outputs.yearly_panel(
            outputs.by_region(shares[name]), "estimate", TERMS["proportion"], title=TERMS[name]
        )
        for name in shown
    ]
    title = Text("V-notching by year", "Marquage par encoche en V par année")
    return used[0].result(
        *used[1:],
        indicators={
            key: indicator
            for name in shown
            for key, indicator in outputs.indicators(
                shares[name], "estimate", name, TERMS[name], "1"
            ).items()
        },
        tables={"by_year": outputs.table(outputs.stack(shares, "indicator"), title), **tables},
        figures=[Figure("by-year", panels, title=title), *figures],
        notes=[note for records in used for note in pooling_notes(records, shares.values())],
    )
