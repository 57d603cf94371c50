"""Can a fit of the catch-at-age model be trusted? Each method takes a `ccam` step's `fit`."""

from stockward import Method, Text

from . import options

__all__ = ["METHODS"]

_SCENARIOS = {
    "scenarios": "Each refit's AIC and status, or why it failed.",
    "estimates": "SSB, recruitment and F by scenario and year.",
}

METHODS = (
    Method(
        name="residuals",
        title=Text("Residuals", "Résidus"),
        options=options.ResidualOptions,
        run=f"{__name__}.residuals:run",
        tables={
            "residuals": "Each observation with its standardised and one-step-ahead residuals.",
            "summary": "Mean, SD, trend and autocorrelation of the one-step-ahead residuals.",
        },
    ),
    Method(
        name="retrospective",
        title=Text("Retrospective analysis", "Analyse rétrospective"),
        options=options.RetrospectiveOptions,
        run=f"{__name__}.retrospective:run",
        values={
            "rho_ssb": "Mohn's rho for SSB, over the peels that converged.",
            "rho_fbar": "Mohn's rho for mean F.",
            "rho_recruitment": "Mohn's rho for recruitment.",
        },
        tables={
            "peels": "Each peel's relative differences from the full fit, or why it failed.",
            "estimates": "SSB, recruitment and F by peel and year.",
        },
        parallel=True,
    ),
    Method(
        name="mortality-profile",
        title=Text("Profile over natural mortality", "Profil de la mortalité naturelle"),
        options=options.MortalityProfileOptions,
        run=f"{__name__}.sensitivity:run_mortality",
        values={"best_constant": "The constant M with the lowest AIC."},
        tables=_SCENARIOS,
        parallel=True,
    ),
    Method(
        name="catch-sensitivity",
        title=Text("Sensitivity to the catch bounds", "Sensibilité aux bornes des captures"),
        options=options.CatchSensitivityOptions,
        run=f"{__name__}.sensitivity:run_catch",
        tables=_SCENARIOS,
        parallel=True,
    ),
    Method(
        name="jitter",
        title=Text("Jittered starts", "Points de départ perturbés"),
        options=options.JitterOptions,
        run=f"{__name__}.jitter:run",
        values={
            "share_same": "The share of starts that return to the fit's optimum.",
            "best_gain": "How much lower than the fit's the lowest negative log-likelihood is.",
        },
        tables={"starts": "Where each start ended, or why it failed."},
        parallel=True,
    ),
    Method(
        name="self-test",
        title=Text("Self-test on simulated data", "Autotest sur des données simulées"),
        options=options.SelfTestOptions,
        run=f"{__name__}.self_test:run",
        values={
            "ssb_bias": "The relative error of SSB, as a geometric mean over years and replicates.",
            "ssb_coverage": "The share of SSB's 95% limits that hold the truth.",
            "last_ssb_bias": "The same bias in the last year.",
            "last_ssb_coverage": "The same coverage in the last year.",
        },
        tables={
            "summary": "Bias and coverage of SSB, recruitment and F, with Monte Carlo errors.",
            "annual": "The same by year.",
            "parameters": "Each parameter's true value, mean estimate and coverage.",
            "replicates": "Whether each refit converged, and if not, why.",
        },
        parallel=True,
    ),
)
