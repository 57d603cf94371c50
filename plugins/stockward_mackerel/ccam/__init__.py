"""The censored catch-at-age model (CCAM) of DFO Research Document 2022/045."""

from stockward import Method, Text

from .options import CcamOptions

__all__ = ["METHODS"]

METHODS = (
    Method(
        name="ccam",
        title=Text("Catch-at-age model", "Modèle de captures selon l’âge"),
        options=CcamOptions,
        run=f"{__name__}.step:run",
        check=f"{__name__}.reading:check",
        indicators={
            "ssb": "Spawning stock biomass at spawning time, in t.",
            "ssb_january": "Spawning stock biomass on 1 January, in t.",
            "recruitment": "Numbers at the first age, in thousands.",
            "fbar": "Mean fishing mortality over `fbar_ages`.",
            "catch": "The estimated total catch, in t.",
        },
        values={
            "nll": "The negative log-likelihood, by the Laplace approximation.",
            "aic": "Akaike's information criterion.",
            "f40": "The `fbar` that leaves 40% of the unfished spawning biomass per recruit.",
            "ssb_f40": "January spawning biomass at F40 and mean recruitment, in t.",
            "ssb_unfished": "January spawning biomass with no fishing and mean recruitment, in t.",
        },
        tables={
            "summary": "Each year's estimates, with the standard errors of their logarithms.",
            "parameters": "The fixed parameters and their standard errors.",
            "approximations": "With catch bounds, the last year's status by each approximation.",
            "numbers_at_age": "Thousands of fish on 1 January.",
            "fishing_mortality_at_age": "F by year and age.",
        },
        data={"fit": "The fit with its settings and data, for diagnostics and projections."},
    ),
)
