"""The options of the diagnostics."""

from typing import Literal

import attrs
from attrs import frozen

from stockward import InputError, Source, Text, option, step_input, table_input

from ..ccam.options import BOUNDS, MORTALITY

_MOST_REFITS = 200


@frozen(kw_only=True)
class FitOptions:
    fit: Source = step_input(doc="The output `fit` of a `ccam` step.", example="model.fit")


@frozen(kw_only=True)
class _WithStatus(FitOptions):
    lrp_fraction: float = option(
        0.4, doc="The LRP of each refit, as a fraction of its own SSB at F40.", positive=True
    )
    usr_fraction: float = option(0.8, doc="The USR, likewise.", positive=True)

    def __attrs_post_init__(self) -> None:
        if self.usr_fraction <= self.lrp_fraction:
            raise InputError(
                Text(
                    '"usr_fraction" must be greater than "lrp_fraction"',
                    "« usr_fraction » doit être supérieur à « lrp_fraction »",
                )
            )
        values = attrs.asdict(self, recurse=False).values()
        if sum(len(x) for x in values if isinstance(x, tuple | dict)) > _MOST_REFITS:
            raise InputError(
                Text(
                    "ask for at most {most} refits in one step",
                    "demandez au plus {most} réajustements par étape",
                    most=_MOST_REFITS,
                )
            )


@frozen(kw_only=True)
class ResidualOptions(FitOptions):
    """Residuals by year, age and fitted value, and one-step-ahead residuals.

    Ordinary residuals of a state-space model are too small and are correlated, because the states
    follow the data. One-step-ahead residuals are independent standard normals if the
    model is right.
    """


@frozen(kw_only=True)
class RetrospectiveOptions(FitOptions):
    """Refits the model without its last 1, 2, ... years, and gives Mohn's rho.

    Every peel keeps the whole configuration. One that fails is shown so, and left out of rho.
    """

    peels: int = option(7, doc="How many years to peel off.", minimum=1, maximum=50)


@frozen(kw_only=True)
class MortalityProfileOptions(_WithStatus):
    """Refits the model with other natural mortalities, and compares their AIC and status."""

    constants: tuple[float, ...] = option(
        tuple(hundredths / 100 for hundredths in range(15, 31)),
        doc="Values of M for all years and ages.",
        minimum=0,
        maximum=10,
    )
    series: dict[str, Source] = table_input(
        MORTALITY,
        attrs.Factory(dict),
        doc="Series or tables of M by name, such as the outputs of an `empirical-m` step.",
    )


@frozen(kw_only=True)
class CatchSensitivityOptions(_WithStatus):
    """Refits the model with other bounds on the catch, and compares the status."""

    widths: tuple[float, ...] = option(
        (0.0, 0.5, 2.0),
        doc="Move the upper bound so that the gap above the lower is this many times as wide.",
        minimum=0,
        maximum=100,
    )
    bounds: dict[str, Source] = table_input(
        BOUNDS,
        attrs.Factory(dict),
        doc="Other tables of bounds by name, such as the outputs of `catch-bounds` steps.",
    )


@frozen(kw_only=True)
class JitterOptions(_WithStatus):
    """Starts the search from scattered points, to see whether it finds other optima."""

    starts: int = option(20, doc="How many starts.", minimum=1, maximum=1000)
    sd: float = option(
        0.3,
        doc="The SD of the scatter around each parameter, on its log or logit scale.",
        positive=True,
        maximum=3,
    )


@frozen(kw_only=True)
class SelfTestOptions(FitOptions):
    """Simulates from the fit and refits, to see whether estimates are biased and limits cover."""

    replicates: int = option(50, doc="How many data sets to simulate.", minimum=2, maximum=2000)
    truth: Literal["drawn", "estimated"] = option(
        "drawn",
        doc="The true numbers and F: a new draw from the fit for each replicate, or always the "
        "estimates, which are smoother than the process that the model assumes.",
    )
