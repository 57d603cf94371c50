"""Size modes: a normal mixture of the lengths of all years together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from attrs import frozen
from scipy.special import ndtr

from stockward import Check, Inputs, Result, Text
from stockward.figures import Bars, Figure, Layer, Line, Panel
from stockward.stats.mixture import (
    Classes,
    Measurements,
    Mixture,
    MixtureFit,
    fit_mixture,
    select_mixture,
)
from stockward_lobster import outputs
from stockward_lobster.methods.schemas import ALL
from stockward_lobster.methods.sizes import SizeModesOptions
from stockward_lobster.population.escape import (
    LEAST_SELECTIVITY,
    require_selectivity,
    selectivity_at,
)
from stockward_lobster.records.calendar import PERIODS_A_MONTH, month_of
from stockward_lobster.records.release import Records
from stockward_lobster.records.samples import of_sex, of_trap_type, read_samples, sift
from stockward_lobster.summaries import each_area, with_regions
from stockward_lobster.terms import TERMS

_LEAST_SIZES = 3


@frozen(eq=False, kw_only=True)
class _Modes:
    """The fits to one area and sex."""

    key: dict[str, str]
    counts: np.ndarray
    tried: list[MixtureFit]
    chosen: MixtureFit


def _curve(options: SizeModesOptions, inputs: Inputs, sizes: np.ndarray) -> np.ndarray:
    curve = options.selectivity if options.trap_type == "commercial" else None
    return selectivity_at(sizes, inputs, curve)


def check(options: SizeModesOptions, inputs: Inputs) -> None:
    intake, _ = sift(inputs, options.samples, options.areas, *(("sex",) if options.by_sex else ()))
    intake.report()
    if options.months:
        intake.require_dates()
    if options.trap_type == "commercial":
        require_selectivity(options.sizes_mm, inputs, options.selectivity, 0)


def _in_months(records: Records, months: tuple[int, ...]) -> tuple[np.ndarray, bool]:
    """The blocks that lie wholly in the months, and whether any other lies partly in them."""
    spans = records.blocks[["first", "last"]].to_numpy() // PERIODS_A_MONTH
    inside = [np.isin(month_of(np.arange(a, b + 1) * PERIODS_A_MONTH), months) for a, b in spans]
    return np.flatnonzero([m.all() for m in inside]), any(m.any() and not m.all() for m in inside)


def _fit(
    rows: pd.DataFrame,
    counts: np.ndarray,
    sizes: np.ndarray,
    kept: np.ndarray,
    options: SizeModesOptions,
) -> list[MixtureFit]:
    sample: Classes | Measurements = Classes(np.append(sizes, sizes[-1] + 1) - 0.5, counts, kept)
    if not options.truncation:
        raised = 1 / kept[rows["size"] - sizes[0]]
        # Raised counts hold less information than their sum (Kish's effective sample size).
        effective = (rows["n"] @ raised) / (rows["n"] @ raised**2)
        sample = Measurements.of(
            rows["cl_mm"].to_numpy(), rows["n"].to_numpy() * raised * effective
        )
    if not options.start:
        return select_mixture(sample, options.modes or options.most_modes)
    shares, means, sds = np.array([(mode.share, mode.mean, mode.sd) for mode in options.start]).T
    return [fit_mixture(sample, Mixture(shares / shares.sum(), means, sds))]


def _components(modes: _Modes, sizes: np.ndarray, kept: np.ndarray, truncation: bool) -> np.ndarray:
    """Each mode's (column) share of the lobsters of each size that were there to be caught."""
    mixture = modes.chosen.mixture
    if not truncation:
        z = (np.append(sizes, sizes[-1] + 1)[:, None] - 0.5 - mixture.means) / mixture.sds
        return np.diff(ndtr(z), axis=0) * mixture.shares
    present = modes.chosen.expected / kept[:, None]
    return present / present.sum()


def _rows(
    modes: _Modes, components: np.ndarray, options: SizeModesOptions
) -> Iterator[dict[str, object]]:
    mixture, (first, last) = modes.chosen.mixture, options.sizes_mm
    shares = components.sum(axis=0) if options.truncation else mixture.shares
    for index, mean in enumerate(mixture.means):
        yield modes.key | {
            "mode": index + 1,
            "mean_mm": mean,
            "se": modes.chosen.mean_se[index],
            "sd_mm": mixture.sds[index],
            "share": shares[index],
            "in_window": bool(first <= mean <= last),
            "lobsters": modes.counts.sum(),
        }


def _panel(
    modes: _Modes, components: np.ndarray, sizes: np.ndarray, kept: np.ndarray, truncation: bool
) -> Panel:
    present = modes.counts / kept
    # The fitted total, as the observed one can hang on a single small lobster.
    fitted = (
        modes.counts.sum() * (modes.chosen.expected.sum(axis=1) @ (1 / kept)) if truncation else 0
    )
    observed = np.where(kept >= LEAST_SELECTIVITY, present / (fitted or present.sum()), np.nan)
    layers: list[Layer] = [
        Bars(sizes, observed, label=TERMS["observed"], series=0),
        *(
            Line(sizes, mode, style="dashed", series=2, label="" if i else TERMS["mode"])
            for i, mode in enumerate(components.T)
        ),
        Line(sizes, components.sum(axis=1), label=TERMS["fitted"], series=1, style="solid"),
    ]
    sex = modes.key["sex"]
    title = (
        outputs.area_words(modes.key["region"], ALL)
        if sex == ALL
        else outputs.in_region(TERMS[sex], modes.key["region"])
    )
    return Panel(layers, x_label=TERMS["cl_mm"], y_label=TERMS["proportion"], title=title)


def _checks(found: list[_Modes], options: SizeModesOptions) -> Iterator[Check]:
    failed = [
        outputs.area_words(m.key["region"], m.key["lfa"]) for m in found if not m.chosen.converged
    ]
    yield Check(
        name="convergence",
        passed=not failed,
        message=Text(
            "The fit did not converge for: {areas}.",
            "L’ajustement n’a pas convergé pour : {areas}.",
            areas=failed,
        )
        if failed
        else Text("Every mixture converged.", "Tous les mélanges ont convergé."),
        remedy=Text("Fix “modes”, or give “start”.", "Fixez « modes », ou donnez « start »."),
    )
    if not (options.modes or options.start):
        capped = sum(len(m.chosen.mixture.means) == options.most_modes for m in found)
        yield Check(
            name="number-of-modes",
            passed=not capped,
            message=Text(
                "{capped} of {fits} fits chose the most modes allowed.",
                "{capped} ajustements sur {fits} ont retenu le plus grand nombre de modes permis.",
                capped=capped,
                fits=len(found),
            ),
            remedy=Text("Raise “most_modes”.", "Augmentez « most_modes »."),
            advisory=True,
        )


def _selected_rows(
    records: Records, options: SizeModesOptions, inputs: Inputs
) -> tuple[pd.DataFrame, list[Text]]:
    rows, notes = of_trap_type(records, inputs, options.samples, options.trap_type), []
    if options.months:
        blocks, split = _in_months(records, options.months)
        rows = rows[rows["block"].isin(blocks)]
        if split:
            notes.append(
                Text(
                    "Rule of five: samples that cannot be parted from those of other months are "
                    "not used.",
                    "Règle de cinq : les échantillons qui ne peuvent pas être séparés de ceux "
                    "d’autres mois ne sont pas utilisés.",
                )
            )
    return rows[rows["size"].between(*options.sizes_mm) & (rows["n"] > 0)], notes


def _fit_all(
    rows: pd.DataFrame, sizes: np.ndarray, kept: np.ndarray, options: SizeModesOptions
) -> tuple[list[_Modes], list[outputs.Words]]:
    found, skipped = [], []
    for region, lfa, of_area in each_area(with_regions(rows)):
        for sex in ("male", "female") if options.by_sex else (ALL,):
            its = of_area[of_sex(of_area, sex)]
            counts = np.bincount(its["size"] - sizes[0], its["n"], len(sizes))
            if counts.sum() < options.least_lobsters or np.count_nonzero(counts) < _LEAST_SIZES:
                skipped.append(
                    outputs.in_region(
                        outputs.area_words(region, lfa), ALL if sex == ALL else TERMS[sex]
                    )
                )
                continue
            tried = _fit(its, counts, sizes, kept, options)
            chosen = (
                tried[-1]
                if options.modes
                else min(tried, key=lambda fit: (not fit.converged, fit.bic))
            )
            found.append(
                _Modes(
                    key={"region": region, "lfa": lfa, "sex": sex},
                    counts=counts,
                    tried=tried,
                    chosen=chosen,
                )
            )
    return found, skipped


def run(options: SizeModesOptions, inputs: Inputs) -> Result:
    records = read_samples(inputs, options.samples, options.areas)
    rows, notes = _selected_rows(records, options, inputs)
    sizes = np.arange(options.sizes_mm[0], options.sizes_mm[1] + 1)
    kept = _curve(options, inputs, sizes)
    found, skipped = _fit_all(rows, sizes, kept, options)
    if not found:
        raise inputs.table(options.samples).error(
            Text(
                'no area has {least} lobsters within "sizes_mm" and "months"; widen them. {why}',
                "aucune zone ne compte {least} homards dans « sizes_mm » et « months »; "
                "élargissez-les. {why}",
                least=options.least_lobsters,
                why=notes,
            )
        )
    if skipped:
        notes.append(
            Text(
                "Too few lobsters to fit: {areas}.",
                "Trop peu de homards pour ajuster : {areas}.",
                areas=skipped,
            )
        )
    components = [_components(modes, sizes, kept, options.truncation) for modes in found]
    table = pd.DataFrame(
        [row for m, c in zip(found, components, strict=True) for row in _rows(m, c, options)]
    )
    choice = pd.DataFrame(
        modes.key
        | {
            "modes": len(fit.mean_se),
            "log_likelihood": fit.log_likelihood,
            "bic": fit.bic,
            "chosen": fit is modes.chosen,
        }
        for modes in found
        for fit in modes.tried
    )
    panels = [
        _panel(m, c, sizes, kept, options.truncation)
        for m, c in zip(found, components, strict=True)
        if m.key["lfa"] == ALL
    ]
    title = Text("Size modes", "Modes de taille")
    caption = Text(
        "Shares are of the lobsters in the size window, allowing for escape. A mode whose mean is "
        "outside the window is known by its tail alone. Standard errors take selectivity as "
        "known.",
        "Les proportions portent sur les homards de la plage de tailles, compte tenu de la "
        "sélectivité. Un mode dont la moyenne est hors de la plage n’est connu que par sa queue. "
        "Les erreurs types supposent la sélectivité connue.",
    )
    adjusted = Text(
        "Adjusted for escape. Sizes of selectivity under {least:.0%} are fitted but not drawn.",
        "Ajusté selon la sélectivité. Les tailles dont les casiers retiennent moins de "
        "{least:.0%} sont modélisées, mais non tracées.",
        least=LEAST_SELECTIVITY,
    )
    return records.result(
        tables={
            "modes": outputs.table(table, title, caption),
            "choice": outputs.table(choice, Text("The number of modes", "Le nombre de modes")),
        },
        checks=_checks(found, options),
        figures=[Figure("modes", panels, title=title, caption=adjusted if kept.min() < 1 else "")],
        notes=notes,
    )
