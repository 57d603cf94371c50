"""The `projection` method: its options and outputs."""

from typing import Literal

from attrs import frozen

from stockward import InputError, Method, Text, option

from .assumptions import MAX_SIMULATIONS, MAX_YEARS, FutureOptions, Recruitment, require_some

_MAX_TACS = 200


@frozen(kw_only=True)
class Target:
    """A probability that the largest TAC must meet."""

    measure: Literal["p_above_lrp", "p_growth"] = option(
        doc="A column of the decision table.", example="p_above_lrp"
    )
    probability: float = option(0.75, doc="Its least value.", minimum=0.01, maximum=0.999)
    year: int | None = option(None, doc="The year in which it is met. By default the last.")


@frozen(kw_only=True)
class ProjectionOptions(FutureOptions):
    """Short-term projections of a `ccam` fit under constant TACs, as a decision table.

    Each simulation starts from a joint draw of the parameters and the last year's stock, and every
    TAC meets the same random numbers. Probabilities use January SSB; ratios use the median SSB at
    spawning time.
    """

    tacs: tuple[float, ...] = option(
        doc="The TACs to try, in tonnes.", minimum=0, example=[0, 2000, 4000]
    )
    years: int = option(3, doc="How many years to project.", minimum=2, maximum=MAX_YEARS)
    recruitment: tuple[Recruitment, ...] = option(
        (),
        doc="The assumptions to try. By default the mean, and the Beverton-Holt curve if the fit "
        "has one.",
    )
    targets: tuple[Target, ...] = option(
        (Target(measure="p_above_lrp"), Target(measure="p_growth")),
        doc="The probabilities for which the largest TAC is sought.",
    )
    simulations: int = option(
        10_000, doc="How many for each TAC.", minimum=100, maximum=MAX_SIMULATIONS
    )

    def __attrs_post_init__(self) -> None:
        require_some("tacs", self.tacs)
        if len(self.tacs) > _MAX_TACS:
            raise InputError(
                Text(
                    'give at most {most} "tacs"; "targets" finds the largest that is safe',
                    "donnez au plus {most} « tacs »; « targets » trouve le plus élevé qui convient",
                    most=_MAX_TACS,
                )
            )
        labels = [assumption.label for assumption in self.recruitment]
        if len(set(labels)) < len(labels):
            raise InputError(
                Text(
                    'two recruitment assumptions have the same name; give each its own "name"',
                    "deux hypothèses de recrutement ont le même nom; donnez à chacune son « name »",
                )
            )


PROJECTION = Method(
    name="projection",
    title=Text("Projections", "Projections"),
    options=ProjectionOptions,
    run="stockward_mackerel.advice.projection:run",
    check="stockward_mackerel.advice.projection:check",
    values={"lrp": "The LRP that the probabilities refer to."},
    tables={
        "decision": "By recruitment, TAC and year: `p_above_lrp`, `p_growth`, `ratio_to_lrp`.",
        "largest_tac": "The largest constant TAC that meets each target.",
        "trajectories": "Quantiles of SSB, with median F and catch and the risk of a shortfall.",
        "outside_catch": "Quantiles of the unreported and foreign catch, if there is any.",
    },
)
