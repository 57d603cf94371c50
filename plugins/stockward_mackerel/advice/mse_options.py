"""The `mse` method: its options and outputs."""

from typing import Literal

from attrs import frozen

from stockward import (
    HarvestChoice,
    InputError,
    Method,
    Problems,
    Source,
    Text,
    option,
    step_input,
    table_input,
)

from ..ccam.options import BOUNDS, MORTALITY
from .assumptions import (
    MAX_SIMULATIONS,
    MAX_YEARS,
    FutureOptions,
    Recruitment,
    UnreportedCatch,
    require_increasing,
    require_some,
)
from .rule_options import IndexRatio

Measure = Literal["p_above_lrp", "p_decline", "median_catch"]
MEASURES: tuple[Measure, ...] = ("p_above_lrp", "p_decline", "median_catch")
_MAX_SCENARIOS = 5_000


@frozen(kw_only=True)
class ModelOptions:
    """An operating model: how it differs from what the step assumes."""

    role: Literal["base", "core", "stress"] = option(
        "core",
        doc="Rules are ranked in the one base model, and scored in it and the core models. "
        "Stress models are only reported.",
    )
    fit: Source | None = step_input(None, doc="The fit of another `ccam` step.")
    natural_mortality: float | Source | None = table_input(
        MORTALITY,
        None,
        doc="Fit again with this M: a number or a table.",
        positive=True,
        maximum=5,
    )
    catch_bounds: Source | None = table_input(
        BOUNDS,
        None,
        doc="Fit again with these bounds on the catch, as sharp as the fit's `catch_sd`.",
    )
    future_m_multiplier: float = option(
        1.0, doc="Future M over that of the fit's last year.", positive=True, maximum=10
    )
    future_m_in_last_year: bool = option(
        False, doc="Future M already applies to survival through the fit's last year."
    )
    recruitment: Recruitment | None = option(None, doc="Another assumption about recruitment.")
    unreported: UnreportedCatch | None = option(None, doc="Another unreported catch.")
    foreign_share: tuple[float, float] | None = option(
        None, doc="Another range for this stock's share of foreign landings.", minimum=0, maximum=1
    )
    foreign_follows_tac: bool = option(False, doc="Foreign landings equal the domestic TAC.")

    def __attrs_post_init__(self) -> None:
        require_increasing("foreign_share", self.foreign_share)


@frozen(kw_only=True)
class Objective:
    """What a rule is scored on."""

    measure: Measure = option(doc="A column of the performance table.", example="p_above_lrp")
    horizons: tuple[int, ...] = option((), doc="By default all of the step's.", minimum=1)
    threshold: float | None = option(
        None, doc="The most `p_decline`, or the least of another measure, that meets it.", minimum=0
    )

    def __attrs_post_init__(self) -> None:
        if self.measure != "median_catch" and (self.threshold or 0) > 1:
            raise InputError(
                Text(
                    'the "threshold" of a probability is from 0 to 1; write 0.75 for 75%',
                    "le « threshold » d’une probabilité va de 0 à 1; écrivez 0.75 pour 75 %",
                )
            )


@frozen(kw_only=True)
class MseOptions(FutureOptions):
    """Management strategy evaluation: harvest rules tried in closed loop on operating models.

    Each year a rule sets the TAC from the simulated index, the fleets take their catch, and the
    stock is surveyed again. Every rule and model meets the same random numbers.
    """

    rules: dict[str, HarvestChoice] = option(
        doc='The harvest rules by name, each as `{ rule = "kind", ... }`.',
        example={"closed": {"rule": "constant", "tac": 0}},
    )
    models: dict[str, ModelOptions] = option(
        factory=lambda: {"base": ModelOptions(role="base")},
        doc="The operating models by name. By default only `base`, the fit as it stands.",
    )
    recruitment: Recruitment | None = option(
        None, doc="By default the Beverton-Holt curve if the fit has one, or else the mean."
    )
    index: str | None = option(
        None, doc="The name of the index that rules see, if the fit has several."
    )
    last_tac: float | None = option(
        None, doc="The TAC of the fit's last year, for rules that start from it.", minimum=0
    )
    horizons: tuple[int, ...] = option(
        (3, 5, 10), doc="Years after the first projected one at which to measure.", minimum=1
    )
    objectives: tuple[Objective, ...] = option(
        tuple(Objective(measure=measure) for measure in MEASURES),
        doc="The rows of the scorecard. By default every measure, with no threshold.",
    )
    benchmarks: tuple[str, ...] = option(
        (), doc="Rules that are there for comparison, and are not ranked."
    )
    plotted_rules: tuple[str, ...] = option(
        (), doc="Rules whose trajectories are drawn. By default the first and last that are ranked."
    )
    rebuilding_probability: float = option(
        0.75, doc="The P(SSB > LRP) at which the stock is rebuilt.", minimum=0.01, maximum=0.999
    )
    usr_fraction: float = option(
        0.8, doc="The USR as a fraction of each fit's SSB at F40.", positive=True, maximum=2
    )
    years: int = option(25, doc="How many years to simulate.", minimum=2, maximum=MAX_YEARS)
    simulations: int = option(
        2000, doc="How many for each model and rule.", minimum=100, maximum=MAX_SIMULATIONS
    )

    def __attrs_post_init__(self) -> None:
        problems = Problems()
        for name in ("rules", "horizons", "objectives"):
            with problems.collect():
                require_some(name, getattr(self, name))
        self._check_models(problems)
        self._check_rules(problems)
        self._check_horizons(problems)
        problems.raise_any()

    @property
    def base(self) -> str:
        return next(name for name, model in self.models.items() if model.role == "base")

    @property
    def ranked(self) -> list[str]:
        return [name for name in self.rules if name not in self.benchmarks]

    def _check_models(self, problems: Problems) -> None:
        if sum(model.role == "base" for model in self.models.values()) != 1:
            problems.add(
                Text(
                    'give role = "base" to exactly one of the "models"',
                    'donnez role = "base" à un seul des « models »',
                )
            )
        for name, model in self.models.items():
            if self.foreign is None and (model.foreign_share or model.foreign_follows_tac):
                problems.add(
                    Text(
                        'model "{name}" changes the foreign catch, but the step has no "foreign"',
                        "le modèle « {name} » modifie les prises étrangères, mais l’étape n’a pas "
                        "de « foreign »",
                        name=name,
                    )
                )
        if len(self.models) * len(self.rules) > _MAX_SCENARIOS:
            problems.add(
                Text(
                    "models × rules may be at most {most}; share the rules among several steps",
                    "modèles × règles ne peut dépasser {most}; répartissez les règles entre "
                    "plusieurs étapes",
                    most=_MAX_SCENARIOS,
                )
            )

    def _check_rules(self, problems: Problems) -> None:
        for key in ("benchmarks", "plotted_rules"):
            if unknown := [name for name in getattr(self, key) if name not in self.rules]:
                problems.add(
                    Text(
                        '"{key}" names rules not declared ({unknown}); choose from {known}',
                        "« {key} » nomme des règles non déclarées ({unknown}); choisissez parmi "
                        "{known}",
                        key=key,
                        unknown=unknown,
                        known=list(self.rules),
                    )
                )
        for name, rule in self.rules.items():
            if isinstance(rule.options, IndexRatio) and self.last_tac is None:
                problems.add(
                    Text(
                        'rule "{name}" starts from the last TAC; give the step a "last_tac"',
                        "la règle « {name} » part du dernier TAC; donnez un « last_tac » à l’étape",
                        name=name,
                    )
                )

    def _check_horizons(self, problems: Problems) -> None:
        if (longest := max(self.horizons, default=0)) >= self.years:
            problems.add(
                Text(
                    'a horizon of {horizon} needs "years" to be at least {years}',
                    "un horizon de {horizon} exige que « years » soit d’au moins {years}",
                    horizon=longest,
                    years=longest + 1,
                )
            )
        asked = [(o.measure, h) for o in self.objectives for h in o.horizons or set(self.horizons)]
        if unknown := sorted({h for _, h in asked} - set(self.horizons)):
            problems.add(
                Text(
                    'the objectives use horizons ({unknown}) that must be added to "horizons"',
                    "les objectifs utilisent des horizons ({unknown}) à ajouter à « horizons »",
                    unknown=unknown,
                )
            )
        if len(set(asked)) < len(asked):
            problems.add(
                Text(
                    "two objectives have the same measure and horizon; keep one",
                    "deux objectifs ont la même mesure et le même horizon; gardez-en un",
                )
            )


MSE = Method(
    name="mse",
    title=Text("Management strategy evaluation", "Évaluation des stratégies de gestion"),
    options=MseOptions,
    run="stockward_mackerel.advice.mse:run",
    check="stockward_mackerel.advice.mse:check",
    values={
        "minimum_rebuilding_time": "Years to rebuild with no fishing in the base model, if it does."
    },
    tables={
        "performance": "By model, rule and horizon: `p_above_lrp`, `p_decline` and `median_catch`, "
        "with their Monte Carlo standard errors.",
        "scorecard": "Each objective's worst score over the base and core models, and its verdict.",
        "ranking": "The rank of each rule in the base model.",
        "operating_models": "Each model's reference points and its stock in the last fitted year.",
        "minimum_rebuilding": "When each model rebuilds with no fishing at all.",
        "rebuilding": "When each model rebuilds under each rule.",
        "trajectories": "By model, rule and year: probabilities, and quantiles of SSB and catch.",
        "generation_time": "Four measures of the generation time in the base model, by year.",
    },
    parallel=True,
)
