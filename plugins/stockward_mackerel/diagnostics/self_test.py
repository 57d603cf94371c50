"""The `self-test` method: can the model recover the stock that it says there is?"""

import attrs
import numpy as np
import pandas as pd

from stockward import Check, InputError, Inputs, Result, Table, Text, Value
from stockward.figures import Band, Figure, Guide, Line, Panel

from ..ccam import words
from ..ccam.curve import CURVE
from ..ccam.data import Array, Integers
from ..ccam.fitting import CcamFit, with_bounded_states
from ..ccam.uncertainty import Z_95, annual_estimates
from . import refits
from .options import SelfTestOptions
from .refits import QUANTITIES, Estimates, Outcome, Refit
from .simulation import drawn_truth, simulated_data

# A check fails only when the simulations show it to be worse than these.
_LARGEST_BIAS = 0.1
_LEAST_COVERAGE = 0.9
_TERMS = refits.TERMS | {
    "quantity": Text("Quantity", "Quantité"),
    "period": Text("Years", "Années"),
    "all": Text("All", "Toutes"),
    "last": Text("Last", "Dernière"),
    "bias": Text("Bias", "Biais"),
    "se_bias": Text("SE of bias", "ET du biais"),
    "coverage": Text("Coverage", "Couverture"),
    "se_coverage": Text("SE of coverage", "ET de la couverture"),
    "truth": Text("True value", "Valeur vraie"),
    "replicate": Text("Replicate", "Réplicat"),
}


@attrs.frozen(eq=False)
class _Replicate:
    fit: CcamFit
    drawn_from: CcamFit | None
    """None if the truth is the estimates themselves."""
    rng: np.random.Generator


@attrs.frozen(eq=False)
class _Errors:
    """Replicate × year."""

    log_error: Array
    covered: Array

    def summary(self, years: slice) -> dict[str, float]:
        """Years are not independent but replicates are, so errors come from the latter."""
        error, covered = (x[:, years].mean(axis=1) for x in (self.log_error, self.covered))
        root = np.sqrt(len(error))
        return {
            "bias": np.expm1(error.mean()),
            "se_bias": np.exp(error.mean()) * error.std(ddof=1) / root,
            "coverage": covered.mean(),
            "se_coverage": covered.std(ddof=1) / root,
        }


@refits.of_converged_fit
def run(fit: CcamFit, options: SelfTestOptions, inputs: Inputs) -> Result:
    drawn = with_bounded_states(fit) if options.truth == "drawn" else None
    count = options.replicates
    jobs = [_Replicate(fit, drawn, inputs.rng("replicate", i)) for i in range(count)]
    answers = inputs.map(_replicate, jobs)
    outcomes = [outcome for _, outcome in answers]
    done = [(truth, found) for truth, found in answers if isinstance(found, Estimates)]
    if len(done) < 2:
        raise InputError(
            Text(
                "only {done} of {count} refits converged, so the model cannot recover itself from "
                "data like these; simplify it, or ask for more replicates",
                "seuls {done} réajustements sur {count} ont convergé : le modèle ne se retrouve "
                "pas dans de telles données; simplifiez-le ou demandez plus de réplicats",
                done=len(done),
                count=count,
            )
        )
    errors = {name: _errors(done, name) for name in QUANTITIES}
    summary = {
        (name, period): errors[name].summary(years)
        for name in QUANTITIES
        for period, years in (("all", slice(None)), ("last", slice(-1, None)))
    }
    frames = {
        "summary": pd.DataFrame(summary).T.rename_axis(["quantity", "period"]),
        "annual": pd.concat(_annual(name, x, fit.data.years) for name, x in errors.items()),
        "parameters": _parameters(fit, [found for _, found in done]),
        "replicates": pd.DataFrame(
            {"replicate": i, **refits.outcome_columns(x)} for i, x in enumerate(outcomes, start=1)
        ),
    }
    titles = {
        "summary": Text("Bias and coverage (simulated)", "Biais et couverture (simulation)"),
        "annual": Text("Errors by year (simulated)", "Erreurs par année (simulation)"),
        "parameters": Text("Parameters (simulated)", "Paramètres (simulation)"),
        "replicates": Text("Simulated data sets", "Jeux de données simulés"),
    }
    terms = _TERMS | words.parameter_terms(fit.settings)
    periods = [
        ("", summary["ssb", "all"], Text("all years", "toutes les années")),
        ("last_", summary["ssb", "last"], Text("last year", "dernière année")),
    ]
    return Result(
        values=_values(periods),
        tables={name: Table(x, title=titles[name], terms=terms) for name, x in frames.items()},
        checks=[
            refits.refits_check(outcomes),
            *(x for period in periods for x in _checks(*period)),
        ],
        figures=[_figure(frames["annual"], len(done))],
    )


def _replicate(job: _Replicate) -> tuple[dict[str, Array], Outcome]:
    truth = drawn_truth(job.drawn_from, job.rng) if job.drawn_from else job.fit
    true_values = {name: x.estimate for name, x in annual_estimates(truth).items()}
    return true_values, refits.attempt(Refit(job.fit, simulated_data(truth, job.rng)))


def _errors(done: list[tuple[dict[str, Array], Estimates]], name: str) -> _Errors:
    log_error = np.log([found.annual[name].estimate / truth[name] for truth, found in done])
    log_se = np.array([found.annual[name].log_se for _, found in done])
    return _Errors(log_error, (np.abs(log_error) < Z_95 * log_se).astype(float))


def _annual(name: str, errors: _Errors, years: Integers) -> pd.DataFrame:
    lower, upper = np.expm1(np.quantile(errors.log_error, [0.05, 0.95], axis=0))
    return pd.DataFrame(
        {
            "quantity": name,
            "year": years,
            "bias": np.expm1(errors.log_error.mean(axis=0)),
            "lower": lower,
            "upper": upper,
            "coverage": errors.covered.mean(axis=0),
        }
    )


def _parameters(fit: CcamFit, done: list[Estimates]) -> pd.DataFrame:
    truth = pd.Series(fit.estimate.parameters)
    estimates = pd.DataFrame((x.parameters for x in done), columns=truth.index, dtype=float)
    errors = pd.DataFrame((x.standard_errors for x in done), columns=truth.index)
    covered = ((estimates - truth).abs() < Z_95 * errors).astype(float).where(estimates.notna())
    columns = {"estimate": estimates.mean(), "se": estimates.sem(), "coverage": covered.mean()}
    table = pd.DataFrame({"truth": truth} | columns).rename_axis("parameter")
    return table.drop([*dict(fit.settings.fixed), *(CURVE if fit.curve_limit else ())])


def _values(periods: list[tuple[str, dict[str, float], Text]]) -> dict[str, Value]:
    labels = {
        "bias": Text("Bias of SSB", "Biais de la BSR"),
        "coverage": Text("Coverage of SSB’s 95% limits", "Couverture des limites à 95 % de la BSR"),
    }
    return {
        f"{prefix}ssb_{name}": Value(
            found[name],
            unit="1",
            label=Text(
                "{x}, {years} (simulated)", "{x}, {years} (simulation)", x=label, years=years
            ),
        )
        for prefix, found, years in periods
        for name, label in labels.items()
    }


def _checks(prefix: str, ssb: dict[str, float], years: Text) -> list[Check]:
    bias = Check(
        name=f"{prefix}bias",
        passed=abs(ssb["bias"]) - 2 * ssb["se_bias"] < _LARGEST_BIAS,
        advisory=True,
        message=Text(
            "In simulation, SSB ({years}) is off by {bias:+.1%} on average (SE {se_bias:.1%}).",
            "En simulation, la BSR ({years}) s’écarte de {bias:+.1%} en moyenne "
            "(ET {se_bias:.1%}).",
            years=years,
            **ssb,
        ),
        remedy=Text(
            "Where data are few, estimates lean towards what the model expects. Allow for that in "
            "the advice, compare with the retrospective, and see which parameters are missed.",
            "Là où les données sont rares, les estimations penchent vers ce que le modèle attend. "
            "Tenez-en compte dans l’avis, comparez avec l’analyse rétrospective et voyez quels "
            "paramètres ne sont pas retrouvés.",
        ),
    )
    coverage = Check(
        name=f"{prefix}coverage",
        passed=ssb["coverage"] + 2 * ssb["se_coverage"] >= _LEAST_COVERAGE,
        advisory=True,
        message=Text(
            "In simulation, the 95% limits of SSB ({years}) hold the truth {coverage:.1%} of the "
            "time (SE {se_coverage:.1%}).",
            "En simulation, les limites à 95 % de la BSR ({years}) contiennent la valeur vraie "
            "dans {coverage:.1%} des cas (ET {se_coverage:.1%}).",
            years=years,
            **ssb,
        ),
        remedy=Text(
            "The limits are too narrow, so take the probabilities of the zones as too confident.",
            "Les limites sont trop étroites; les probabilités des zones sont donc trop sûres.",
        ),
    )
    return [bias, coverage]


def _figure(annual: pd.DataFrame, count: int) -> Figure:
    panels = []
    for name in QUANTITIES:
        rows = annual[annual["quantity"] == name]
        year, title = rows["year"], _TERMS[name]
        error = [
            Guide(y=0),
            Band(
                year,
                100 * rows["lower"],
                100 * rows["upper"],
                label=Text("90% of errors", "90 % des erreurs"),
            ),
            Line(year, 100 * rows["bias"], label=_TERMS["bias"]),
        ]
        coverage = [Guide(y=95, label=Text("95%", "95 %")), Line(year, 100 * rows["coverage"])]
        panels += [
            Panel(error, title=title, x_label=words.YEAR, y_label=Text("Error (%)", "Erreur (%)")),
            Panel(
                coverage,
                title=title,
                x_label=words.YEAR,
                y_label=Text("Coverage (%)", "Couverture (%)"),
                y_from_zero=True,
            ),
        ]
    return Figure(
        "self-test",
        panels,
        columns=2,
        title=Text("Self-test on simulated data", "Autotest sur des données simulées"),
        caption=Text(
            "Errors of the estimates, and how often their 95% limits hold the truth, in {count} "
            "simulated data sets.",
            "Erreurs des estimations, et fréquence à laquelle leurs limites à 95 % contiennent la "
            "valeur vraie, dans {count} jeux de données simulés.",
            count=count,
        ),
    )
