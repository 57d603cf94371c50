"""The `jitter` method: does the search end in the same place wherever it starts?"""

import attrs
import pandas as pd

from stockward import Check, Inputs, Result, Table, Text, Value
from stockward.figures import Figure, Guide, Panel, Points

from ..ccam.fitting import CcamFit
from . import refits
from .options import JitterOptions
from .refits import Estimates, Refit

_SAME_OPTIMUM = 1e-3
_TERMS = refits.TERMS | {
    "start": Text("Start", "Départ"),
    "delta_nll": Text("Change in −ln L", "Écart de −ln L"),
}


@refits.of_converged_fit
def run(fit: CcamFit, options: JitterOptions, inputs: Inputs) -> Result:
    base = Estimates.of(fit).status(options.lrp_fraction, options.usr_fraction)
    starts = [_scattered(fit, options.sd, inputs, start) for start in range(options.starts)]
    outcomes = inputs.map(refits.attempt, starts)
    rows = []
    for start, outcome in enumerate(outcomes, start=1):
        row: dict[str, float | str] = {"start": start, **refits.outcome_columns(outcome)}
        if isinstance(outcome, Estimates):
            row |= {"nll": outcome.nll, "delta_nll": round(outcome.nll - fit.estimate.nll, 6) + 0.0}
            row |= outcome.status(options.lrp_fraction, options.usr_fraction)
        rows.append(row)
    columns = ["start", "outcome", "reason", "nll", "delta_nll", *base]
    table = pd.DataFrame(rows, columns=columns).astype({"zone": "str"}).fillna({"zone": "unknown"})

    better = table[table["delta_nll"] < -_SAME_OPTIMUM].sort_values("delta_nll")
    same = Text(
        "Share of starts that return to the fit", "Part des départs qui reviennent à l’ajustement"
    )
    gain = Text("Greatest gain in log-likelihood", "Plus grand gain de log-vraisemblance")
    return Result(
        values={
            "share_same": Value(
                (table["delta_nll"].abs() <= _SAME_OPTIMUM).mean(), unit="1", label=same
            ),
            "best_gain": Value(max(-better["delta_nll"], default=0), unit="1", label=gain),
        },
        tables={
            "starts": Table(
                table, title=Text("Where each start ended", "Issue de chaque départ"), terms=_TERMS
            )
        },
        checks=[refits.refits_check(outcomes), _optimum_check(better, float(base["ssb"]))],
        figures=[_figure(table, float(base["ratio_to_lrp"]))],
    )


def _scattered(fit: CcamFit, sd: float, inputs: Inputs, start: int) -> Refit:
    names = list(fit.estimate.parameters)
    shifts = inputs.rng("start", start).normal(0, sd, len(names))
    # One search from each start: restarts would hide where it leads.
    single = attrs.evolve(fit, settings=attrs.evolve(fit.settings, restarts=0))
    return Refit(single, fit.data, dict(zip(names, shifts.tolist(), strict=True)))


def _optimum_check(better: pd.DataFrame, ssb: float) -> Check:
    message = Text(
        "No start found a better optimum.", "Aucun départ n’a trouvé de meilleur optimum."
    )
    if len(better):
        message = Text(
            "A start found an optimum that is better by {gain:.2f}, where the last year’s SSB "
            "differs by {change:+.1%}.",
            "Un départ a trouvé un optimum meilleur de {gain:.2f}, où la BSR de la dernière année "
            "diffère de {change:+.1%}.",
            gain=-better["delta_nll"].iloc[0],
            change=better["ssb"].iloc[0] / ssb - 1,
        )
    return Check(
        name="optimum",
        passed=better.empty,
        advisory=True,
        message=message,
        remedy=Text(
            "Set restarts = 10 or more in the model’s step to search further. Catch bounds make "
            'many nearby optima, which bounds_approximation = "moment-matching" removes.',
            "Indiquez restarts = 10 ou plus dans l’étape du modèle pour chercher davantage. Les "
            "bornes des captures créent de nombreux optimums voisins, que bounds_approximation = "
            '"moment-matching" élimine.',
        ),
    )


def _figure(table: pd.DataFrame, ratio: float) -> Figure:
    fitted = Text("The fit", "L’ajustement")
    by_start = Panel(
        [
            Guide(y=0, label=fitted),
            Points(table["start"], table["delta_nll"].astype(float).round(3)),
        ],
        x_label=_TERMS["start"],
        y_label=_TERMS["delta_nll"],
    )
    by_status = Panel(
        [
            Guide(y=ratio, label=fitted),
            Guide(y=1, kind="lrp", label=_TERMS["lrp"]),
            Points(table["start"], table["ratio_to_lrp"]),
        ],
        x_label=_TERMS["start"],
        y_label=Text("Last year’s SSB / LRP", "BSR / PRL de la dernière année"),
        y_from_zero=True,
    )
    return Figure(
        "jitter",
        [by_start, by_status],
        title=Text("Optima from jittered starts", "Optimums issus de départs perturbés"),
        caption=Text(
            "A change below zero is a better optimum than the fit’s. Failed starts are not shown.",
            "Un écart négatif est un meilleur optimum que celui de l’ajustement. Les échecs ne "
            "sont pas montrés.",
        ),
    )
