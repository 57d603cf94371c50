"""Methods for trap selectivity and the size structure that it corrects."""

from typing import Literal

from attrs import frozen

from stockward import InputError, Method, Source, Text, option, table_input
from stockward_lobster.methods import schemas, shared
from stockward_lobster.methods.schemas import FromSamples


@frozen(kw_only=True)
class SelectivityOptions:
    """The share of lobsters at each size that a commercial trap keeps, from paired traps.

    Commercial traps are paired with modified ones, whose escape vents are closed, by site and
    day. The ratio of their catch rates is smoothed over size by a quasi-binomial GAM.
    """

    survey: Source = table_input(
        schemas.PAIRED_TRAPS,
        doc="One row a lobster, or a length in one day's traps of one type.",
        example="survey.csv",
    )
    effort: Source | None = table_input(
        schemas.PAIRED_EFFORT,
        None,
        doc="Traps by day and type, where the survey table has no `traps` or is a subsample.",
        example="survey_effort.csv",
    )
    commercial: tuple[str, ...] = option(("commercial",), doc="The trap types with open vents.")
    modified: str = option("modified", doc="The trap type with closed vents.")
    sizes_mm: tuple[int, int] = shared.size_window((56, 87), "The first and last size to fit.")
    class_mm: int = option(4, doc="The width of the size classes.", minimum=1, maximum=20)
    ratio: Literal["mean-of-ratios", "ratio-of-means"] = option(
        "mean-of-ratios",
        doc="How days are combined. The paper's mean of daily ratios runs high at small catches.",
    )
    k: int = option(7, doc="The basis size of the smooth.", minimum=3, maximum=30)
    criterion: Literal["REML", "GCV"] = shared.criterion()

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("sizes_mm", self.sizes_mm)
        if (self.sizes_mm[1] - self.sizes_mm[0] + 1) % self.class_mm:
            raise InputError(
                Text(
                    '"sizes_mm" must hold whole classes of {width} mm, both ends included, such '
                    "as [56, {last}]",
                    "« sizes_mm » doit contenir des classes entières de {width} mm, bornes "
                    "comprises, comme [56, {last}]",
                    width=self.class_mm,
                    last=55 + 8 * self.class_mm,
                )
            )


@frozen(kw_only=True)
class SizeFrequencyOptions(FromSamples):
    """Lobsters per trap at each size, by sex and condition, as caught and adjusted for escape."""

    selectivity: Source | None = shared.selectivity(None)  # noqa: RUF009
    legal_size_mm: float = shared.legal_size()
    panel_years: int = shared.panel_years()


@frozen(kw_only=True)
class RecruitmentOptions(FromSamples):
    """Lobsters per commercial trap in the size mode below the legal size, adjusted for escape."""

    selectivity: Source = shared.selectivity()  # noqa: RUF009
    sizes_mm: tuple[int, int] = shared.size_window((68, 78), "The first and last size counted.")

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("sizes_mm", self.sizes_mm)


@frozen(kw_only=True)
class Mode:
    """Where the search for one mode starts."""

    mean: float = option(doc="Its mean, in mm.", positive=True, example=72.0)
    sd: float = option(doc="Its standard deviation, in mm.", positive=True, example=3.0)
    share: float = option(1.0, doc="Its weight among the modes.", positive=True)


@frozen(kw_only=True)
class SizeModesOptions(FromSamples):
    """Modes of carapace length, all years together, as a mixture of normal distributions.

    The likelihood allows for the size window and for the traps' selectivity, and BIC chooses the
    number of modes.
    """

    selectivity: Source | None = shared.selectivity(None)  # noqa: RUF009
    trap_type: Literal["commercial", "modified"] = option(
        "commercial", doc="The traps to use. Modified traps need no selectivity."
    )
    sizes_mm: tuple[int, int] = shared.size_window((61, 85), "The first and last size to fit.")
    truncation: bool = option(
        True, doc="Allow for the window. Without this, as in the paper, modes are drawn inward."
    )
    months: tuple[int, ...] = option(
        (), doc="The months to use; by default all.", example=[4, 5], minimum=1, maximum=12
    )
    by_sex: bool = option(True, doc="Fit males and females apart.")
    modes: int | None = option(None, doc="Fix the number of modes.", minimum=1, maximum=8)
    most_modes: int = option(4, doc="The most modes to try.", minimum=1, maximum=8)
    start: tuple[Mode, ...] = option((), doc="Starting values, which also fix the number of modes.")
    least_lobsters: int = option(100, doc="The fewest lobsters to fit.", minimum=10)

    def __attrs_post_init__(self) -> None:
        shared.require_increasing("sizes_mm", self.sizes_mm)
        if self.start and self.modes not in (None, len(self.start)):
            raise InputError(
                Text(
                    '"start" must have one entry for each of "modes"',
                    "« start » doit avoir une entrée pour chacun des « modes »",
                )
            )


METHODS = [
    Method(
        name="trap-selectivity",
        title=Text("Trap selectivity", "Sélectivité des casiers"),
        options=SelectivityOptions,
        run="stockward_lobster.population.selectivity:run",
        check="stockward_lobster.records.paired_traps:check",
        values={
            "cl*": "`cl25`, `cl50` and `cl90`: the sizes at which that percentage is kept.",
            "r2": "The adjusted r² of the fit.",
        },
        tables={
            "curve": "Selectivity at each mm, with 95% limits.",
            "ratios": "The catch ratios that were fitted, by site and size class.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="size-frequency",
        title=Text("Size frequencies", "Fréquences de taille"),
        options=SizeFrequencyOptions,
        run="stockward_lobster.population.size_frequency:run",
        check="stockward_lobster.records.samples:check",
        tables={
            "at_size": "Lobsters per trap by trap type, region, LFA, year and size.",
            "measured": "Lobsters measured by trap type, region, LFA and year.",
            **shared.LEFT_OUT,
        },
    ),
    Method(
        name="recruitment-index",
        title=Text("Recruitment index", "Indice de recrutement"),
        options=RecruitmentOptions,
        run="stockward_lobster.population.recruitment:run",
        check="stockward_lobster.population.recruitment:check",
        indicators={
            "index": "The mean of the regions' indices.",
            "index_*": "A region's index, both sexes together.",
        },
        tables={"by_year": "The index by region, LFA, year and sex.", **shared.LEFT_OUT},
    ),
    Method(
        name="size-modes",
        title=Text("Size modes", "Modes de taille"),
        options=SizeModesOptions,
        run="stockward_lobster.population.size_modes:run",
        check="stockward_lobster.population.size_modes:check",
        tables={
            "modes": "Each mode's mean, spread and share, by region, LFA and sex.",
            "choice": "The likelihood and BIC of each number of modes.",
            **shared.LEFT_OUT,
        },
    ),
]
