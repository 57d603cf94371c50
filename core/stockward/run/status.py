"""Applying a stock's precautionary approach to the results of its steps."""

from typing import Any

import numpy as np
from attrs import evolve

from stockward.errors import InputError
from stockward.indicator import Indicator
from stockward.inputs import Inputs
from stockward.method import resolve
from stockward.precautionary import OtherRatio, RedFlag, ReferencePoint, Removal, Status
from stockward.run.gather import Materials, gather, warnings_of
from stockward.run.probabilities import cautions, recent_trend, yearly_status
from stockward.run.step import derive_seed, explained, returned
from stockward.stock import PrecautionaryApproach, RedFlagChoice, ReferenceChoice, Stock
from stockward.stockfile import walk
from stockward.text import Text, Words

# A series this many times above or below its LRP suggests kilograms against tonnes.
_SUSPECT_RATIO = 50
_NO_LRP = Text("no limit reference point is set", "aucun point de référence limite n’est établi")


def judge(stock: Stock, materials: Materials) -> Status:
    """The stock's status. Raises `InputError` if its `[status]` table cannot be applied."""
    if stock.approach is None:
        return Status(
            reason=Text(
                "the stock file has no [status] table",
                "le fichier de stock n’a pas de table [status]",
            )
        )
    with explained("status", f"{stock.path.name} [status]"):
        return _Judge(stock, stock.approach, materials).status()


class _Judge:
    def __init__(self, stock: Stock, approach: PrecautionaryApproach, materials: Materials) -> None:
        self.stock = stock
        self.approach = approach
        self.results = materials.results
        self.inputs: Inputs = gather(
            approach, materials, derive_seed(stock.identity.seed, "[status]")
        )
        self.inputs.stated_year = approach.year

    def status(self) -> Status:
        approach = self.approach
        indicator = self.inputs.indicator(approach.indicator)
        status = Status(
            basis=approach.stated_basis,
            source=str(approach.indicator),
            indicator=indicator,
            level=indicator.level,
            red_flags=tuple(self._red_flag(choice) for choice in approach.red_flags),
        )
        if approach.basis is None and status.basis is not None:
            self._warn(
                Text(
                    "no basis is stated, so the status is labelled illustrative; add basis = "
                    '"official", "proposed" or "illustrative"',
                    "aucun fondement n’est déclaré, l’état est donc dit illustratif; ajoutez "
                    'basis = "official", "proposed" ou "illustrative"',
                )
            )
        if doubt := self._doubt([approach.indicator, approach.lrp, approach.usr]):
            status = evolve(status, reason=doubt)
        else:
            status = self._with_zones(status, indicator)
        return evolve(status, warnings=warnings_of(self.inputs))

    def _with_zones(self, status: Status, indicator: Indicator) -> Status:
        approach = self.approach
        year = self._assessment_year(indicator)
        drawn = evolve(indicator, draws=indicator.sample(self.inputs.rng("indicator")))
        lrp, usr = (self._point(key, getattr(approach, key), drawn) for key in ("lrp", "usr"))
        reason: Words | None = None
        if lrp is None:
            reason = _NO_LRP
        elif lrp.estimate is None:
            reason = lrp.description
        else:
            self._check_points(indicator, lrp.estimate, usr)
        history = yearly_status(indicator, drawn.draws, lrp, usr, approach)
        for caution in cautions(indicator, drawn.draws, lrp, usr, year):
            self._warn(caution)
        notes: list[Words] = []
        if usr is not None and usr.estimate is None:
            notes.append(Text("No USR: {why}", "Aucun PRS\u00a0: {why}", why=usr.description))
        from_limits = indicator.draws is None and drawn.draws is not None
        if from_limits and any(p is not None and p.draws is not None for p in (lrp, usr)):
            notes.append(
                Text(
                    "Probabilities treat each year as lognormal within its limits and independent "
                    "of the others; a year without limits is held at its estimate.",
                    "Les probabilités supposent chaque année log-normale selon ses limites et "
                    "indépendante des autres; une année sans limites est fixée à son estimation.",
                )
            )
        return evolve(
            status,
            reason=reason,
            lrp=lrp,
            usr=usr,
            history=tuple(entry for entry in history if entry.year <= year),
            trend=recent_trend(indicator, year, approach),
            removal=self._removal(year),
            other_ratios=self._other_ratios(year, indicator, lrp),
            notes=tuple(notes),
        )

    def _warn(self, message: Text) -> None:
        self.inputs.warn(message, f"{self.stock.path.name} [status]")

    def _doubt(self, options: Any) -> Text | None:
        """Why what `options` name cannot be trusted: a failed check anywhere behind it."""
        behind = self.stock.upstream({reference.step for reference in walk.references(options)})
        for name in self.stock.steps:
            if name in behind and (failed := self.results[name].failed_checks):
                return Text(
                    'step "{step}" failed its checks: {message}',
                    "l’étape « {step} » a échoué à ses vérifications\u00a0: {message}",
                    step=name,
                    message=failed[0].message,
                )
        return None

    def _assessment_year(self, indicator: Indicator) -> int:
        years = indicator.years[np.isfinite(indicator.estimate)].tolist()
        if not years:
            raise InputError(
                Text(
                    '"{name}" has no value in any year; name another indicator',
                    "« {name} » n’a de valeur pour aucune année; nommez un autre indicateur",
                    name=str(self.approach.indicator),
                )
            )
        if self.approach.year not in (None, *years):
            raise InputError(
                Text(
                    '"{name}" has no value in {year}; choose a year that has one, such as {last}',
                    "« {name} » n’a pas de valeur en {year}; choisissez une année qui en a une, "
                    "comme {last}",
                    name=str(self.approach.indicator),
                    year=self.approach.year,
                    last=years[-1],
                )
            )
        return self.approach.year or years[-1]

    def _point(
        self, key: str, choice: float | ReferenceChoice | None, indicator: Indicator
    ) -> ReferencePoint | None:
        if choice is None:
            return None
        if not isinstance(choice, ReferenceChoice):
            stated = Text("set in the stock file", "fixé dans le fichier de stock")
            return ReferencePoint(estimate=choice, description=stated)
        with explained(choice.rule.name, f"{self.stock.path.name} [status], {key}"):
            rule = resolve(choice.rule.run)
            point = returned(rule(choice.options, indicator, self.inputs), ReferencePoint)
            if point.unit is not None and str(point.unit) != str(indicator.unit):
                raise InputError(
                    Text(
                        'the point is in "{unit}" and the indicator in "{other}"; name a value in '
                        "the indicator's unit",
                        "le point est en « {unit} » et l’indicateur en « {other} »; nommez une "
                        "valeur dans l’unité de l’indicateur",
                        unit=point.unit,
                        other=indicator.unit,
                    )
                )
            if point.estimate is not None and not 0 < point.estimate < np.inf:
                raise InputError(
                    Text(
                        "the rule gives {value}, and a reference point must be above zero; choose "
                        "other years or another rule",
                        "la règle donne {value}, et un point de référence doit être positif; "
                        "choisissez d’autres années ou une autre règle",
                        value=point.estimate,
                    )
                )
        return point

    def _check_points(self, indicator: Indicator, lrp: float, usr: ReferencePoint | None) -> None:
        if usr is not None and usr.estimate is not None and usr.estimate <= lrp:
            raise InputError(
                Text(
                    "the USR ({usr}) must be above the LRP ({lrp}); are they the wrong way round?",
                    "le PRS ({usr}) doit dépasser le PRL ({lrp}); sont-ils inversés?",
                    usr=usr.estimate,
                    lrp=lrp,
                )
            )
        ratios = indicator.estimate / lrp
        if np.nanmedian(ratios) > _SUSPECT_RATIO or np.nanmax(ratios) < 1 / _SUSPECT_RATIO:
            self._warn(
                Text(
                    "the indicator is typically {ratio} times the LRP; check that both are in the "
                    "same unit ({unit}), and not one in kg and one in t",
                    "l’indicateur vaut en général {ratio} fois le PRL; vérifiez que les deux ont "
                    "la même unité ({unit}), et non l’un en kg et l’autre en t",
                    ratio=float(np.nanmedian(ratios)),
                    unit=indicator.unit,
                )
            )

    def _removal(self, year: int) -> Removal | None:
        stated = self.approach.removal
        if stated is None:
            return None
        indicator = self.inputs.indicator(stated.indicator)
        known = np.flatnonzero(np.isfinite(indicator.estimate) & (indicator.years <= year))
        why: Words | None = self._doubt(stated)
        if why is None and not len(known):
            why = Text("there is no value up to {year}", "aucune valeur jusqu’en {year}", year=year)
        if why is None:
            point = self._point("removal.reference", stated.reference, indicator)
            assert point is not None
            if point.estimate is not None:
                value = float(indicator.estimate[known[-1]])
                return Removal(
                    source=str(stated.indicator),
                    indicator=indicator,
                    reference=point,
                    year=int(indicator.years[known[-1]]),
                    value=value,
                    ratio=value / point.estimate,
                )
            why = point.description
        self._warn(
            Text(
                "removals cannot be compared with their reference: {why}",
                "les prélèvements ne peuvent être comparés à leur référence\u00a0: {why}",
                why=why,
            )
        )
        return None

    def _other_ratios(
        self, year: int, main: Indicator, lrp: ReferencePoint | None
    ) -> tuple[OtherRatio, ...]:
        ratios = []
        for source in self.approach.also:
            other = self.inputs.indicator(source)
            values = other.estimate[(other.years == year) & np.isfinite(other.estimate)]
            if str(other.unit) != str(main.unit) or not len(values) or self._doubt(source):
                self._warn(
                    Text(
                        '"{name}" is not compared with the LRP: it needs a value for {year}, in '
                        "{unit}, from a step that passed its checks",
                        "« {name} » n’est pas comparé au PRL\u00a0: il faut une valeur en {year}, "
                        "en {unit}, d’une étape qui a réussi ses vérifications",
                        name=str(source),
                        year=year,
                        unit=main.unit,
                    )
                )
            elif lrp is not None and lrp.estimate is not None:
                value = float(values[0])
                ratios.append(
                    OtherRatio(
                        source=str(source),
                        label=other.label,
                        value=value,
                        ratio_to_lrp=value / lrp.estimate,
                    )
                )
        return tuple(ratios)

    def _red_flag(self, choice: RedFlagChoice) -> RedFlag:
        name = getattr(choice.options, "name", None) or choice.rule.name
        doubt = self._doubt(choice)
        try:
            with explained(choice.rule.name, f"{self.stock.path.name} [status], red_flags"):
                flag = returned(resolve(choice.rule.run)(choice.options, self.inputs), RedFlag)
        except InputError as error:
            # A red flag never changes the zone, not even by failing.
            for problem in error.problems:
                self.inputs.warn(problem.message, problem.place)
            return RedFlag(name=name, label=name, raised=None, message=error.problems[0].text)
        return flag if doubt is None else evolve(flag, raised=None, message=doubt, figures=())
