"""Each kind of data as the likelihood sees it: normal around a function of the states."""

from functools import partial

import attrs
import numpy as np
from casadi import log

from stockward import Text
from stockward.stats.laplace import Derived

from ..ccam import parameters as names
from ..ccam import words
from ..ccam.data import Array
from ..ccam.equations import Equations
from ..ccam.fitting import CcamFit

TOTAL_CATCH, CATCH_AT_AGE = "total-catch", "catch-at-age"


@attrs.frozen(eq=False)
class Observations:
    """Year × column, on the log or logit scale. There is a column an age, or only one."""

    name: str
    label: Text | str
    ages: tuple[int, ...]
    observed: Array
    fitted: Array
    slopes: Array
    """The derivatives of `fitted` by that year's states."""
    sd: Array
    """By column."""


def observations(fit: CcamFit) -> list[Observations]:
    """The total catch, the catch composition, then each index."""
    settings, estimate, equations = fit.settings, fit.estimate, Equations(fit.settings)

    def collect(
        name: str,
        label: Text | str,
        ages: tuple[int, ...],
        key: str,
        mean: Derived,
        sd: list[float],
    ) -> Observations:
        observed = estimate.data[key].reshape(len(fit.data.years), -1)
        fitted, slopes = (
            mean.estimate.reshape(observed.shape),
            mean.by_state.reshape(*observed.shape, -1),
        )
        return Observations(
            name, label, ages, observed, fitted, slopes, np.resize(sd, observed.shape[1])
        )

    def sd(name: str) -> float:
        return float(np.exp(estimate.parameters[name]))

    found = [
        collect(
            TOTAL_CATCH,
            Text("Total catch", "Captures totales"),
            (),
            "log_catch",
            estimate.derive(lambda year, p: log(equations.total_catch(year, p))),
            [settings.catch_sd or sd("log_sd_catch")],
        ),
        collect(
            CATCH_AT_AGE,
            words.CATCH_AT_AGE,
            settings.ages[:-1],
            "logits",
            estimate.derive(equations.composition_logits),
            [sd(name) for name in names.composition_sd(settings)],
        ),
    ]
    for number, survey in enumerate(settings.surveys):
        mean = estimate.derive(partial(equations.log_index, survey))
        spread = [sd(names.index_sd(settings, survey))]
        name, label = f"index-{number + 1}", words.survey_label(survey)
        found.append(collect(name, label, survey.ages, f"log_index_{number}", mean, spread))
    return found
