"""The closed loop of Van Beveren et al. (2020, table S1), for a block of simulations at once."""

from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from stockward import HarvestChoice, HarvestHistory, InputError, Text

from ..ccam.data import Array
from .baranov import Baranov
from .future import Conditions
from .operating_model import OperatingModel, Start
from .rule_options import NoFishing

# Series by name, each year × simulation, from the first projected year.
Trajectories = dict[str, NDArray[Any]]

# A stock that has vanished still gives an index whose logarithm a rule can take.
_LEAST_INDEX = 1e-100


@frozen(eq=False, kw_only=True)
class Fishery:
    """One year's fishing. `foreign` is what that fleet means to take from this stock."""

    f: Array
    domestic_catch: Array
    foreign: Array
    foreign_landings: Array


class Manager:
    """Keeps the index and asks the harvest rule for each year's TAC."""

    def __init__(self, model: OperatingModel, rule: HarvestChoice, count: int, years: int) -> None:
        self._rule, self._first_year = rule, model.first_year
        self._tac = np.full(count, model.last_tac)
        past = model.index.values if model.index else np.empty(0)
        self._known = len(past)
        self._index = np.empty((len(past) + years, count))
        self._index[: len(past)] = past[:, None]
        future = model.first_year + np.arange(years)
        self._years = np.concatenate([model.index.years, future]) if model.index else future

    def observe(self, index: Array) -> None:
        self._index[self._known] = np.maximum(index, _LEAST_INDEX)
        self._known += 1

    def set_tac(self, year: int) -> Array:
        history = HarvestHistory(
            year=year,
            first_year=self._first_year,
            index_years=self._years[: self._known].copy(),
            index=self._index[: self._known].T,
            previous_tac=self._tac.copy(),
        )
        history.index.flags.writeable = False
        tac = np.asarray(self._rule.tac(history), dtype=float)
        if tac.shape not in ((), self._tac.shape) or not (np.isfinite(tac) & (tac >= 0)).all():
            raise InputError(
                Text(
                    'the rule "{rule}" did not give each simulation a TAC of 0 or more in {year}; '
                    'if it starts from the last TAC, give the step a "last_tac"',
                    "la règle « {rule} » n’a pas donné à chaque simulation un TAC de 0 ou plus en "
                    "{year}; si elle part du dernier TAC, donnez un « last_tac » à l’étape",
                    rule=self._rule.rule.name,
                    year=year,
                )
            )
        self._tac = tac + np.zeros_like(self._tac)
        return self._tac


class Population:
    """The stock in each simulation, which starts at the end of the last fitted year."""

    def __init__(self, model: OperatingModel, start: Start) -> None:
        self._model, self._start = model, start
        self.mortality = Baranov(start.selectivity, model.last_m)
        self.numbers, self.f = start.numbers, start.f
        weight = model.traits["maturity"].last * model.traits["stock_weight"].last
        self.ssb_january = _total(self.numbers, weight)
        self.ssb = [*start.earlier_ssb, self.spawning_biomass(weight)]
        self._log_recruits = self._last_log_recruits = np.log(start.numbers[0])
        self._viable = np.ones(len(start.f), dtype=bool)
        self._future_mortality = Baranov(start.selectivity, model.future_m)

    def spawners(self, time: float) -> Array:
        f = self.f if self._model.fished_before_spawning else 0.0
        return self.numbers * self.mortality.survival(f, time)

    def spawning_biomass(self, spawning_weight: Array) -> Array:
        return _total(self.spawners(self._model.spawning_time), spawning_weight)

    def age(self, year: Conditions) -> None:
        """Move to the next 1 January, with no recruits yet. The last age is a plus group."""
        self._viable &= self.ssb_january >= self._model.extinction_ssb
        mortality = self._future_mortality if self._model.future_m_in_last_year else self.mortality
        survivors = self.numbers * mortality.survival(self.f)
        survivors[-2] += survivors[-1]
        self.numbers = np.zeros_like(survivors)
        np.multiply(survivors[:-1], year.survival_error, out=self.numbers[1:])
        self.mortality = self._future_mortality
        self._last_log_recruits = self._log_recruits

    def recruit(self, year: Conditions) -> None:
        if lag := self._model.first_age:
            parents = self.ssb[-lag:][0]
        else:
            parents = self.spawning_biomass(year.spawning_weight)
        self._log_recruits = self._model.recruitment.log_recruits(
            self._start, parents, self._last_log_recruits, year.recruitment_normals
        )
        self.numbers[0] = np.exp(self._log_recruits) * self._viable
        self.ssb_january = _total(self.numbers, year.spawning_weight)

    def index(self, index_weight: Array) -> Array:
        assert self._model.index is not None
        survey = self._model.index.survey
        if survey.kind in ("eggs", "ssb"):
            return _total(self.spawners(survey.timing), index_weight)
        return _total(self.numbers * self.mortality.survival(self.f, survey.timing), index_weight)


def simulate(
    model: OperatingModel, start: Start, future: list[Conditions], rule: HarvestChoice
) -> Trajectories:
    count = len(start.f)
    stock, manager = Population(model, start), Manager(model, rule, count, len(future))
    landings = np.full(count, model.foreign.process.last if model.foreign else 0.0)
    closed = isinstance(rule.options, NoFishing)
    rows = []
    for step, year in enumerate(future):
        tac = manager.set_tac(model.first_year + step)
        stock.age(year)
        # Recruits at age 0 are spawned in a year whose F depends on them: a few rounds settle it.
        for _ in range(1 if model.first_age else 4):
            stock.recruit(year)
            if closed:
                fishery = Fishery(f=tac, domestic_catch=tac, foreign=tac, foreign_landings=tac)
            else:
                fishery = _fish(model, stock, year, tac, landings)
            stock.f = fishery.f
        landings = fishery.foreign_landings
        ssb = stock.spawning_biomass(year.spawning_weight)
        if year.index_weight is not None:
            manager.observe(stock.index(year.index_weight))
        rows.append(
            {
                "ssb_january": stock.ssb_january,
                "ssb": ssb,
                # A stock that is gone must not count as one that held steady.
                "decline": (ssb < stock.ssb[-1]) | (ssb == 0),
                "recruitment": stock.numbers[0],
                "tac": tac,
                "f": fishery.f,
                "shortfall": fishery.f >= model.maximum_f,
                "catch": fishery.domestic_catch,
                "unreported": tac if closed else year.unreported,
                "foreign": fishery.foreign,
            }
        )
        stock.ssb.append(ssb)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _fish(
    model: OperatingModel, stock: Population, year: Conditions, tac: Array, landings: Array
) -> Fishery:
    if fleet := model.foreign:
        landings = fleet.landings(landings, stock.ssb_january, tac, year.foreign_normals)
    domestic, foreign = tac + year.unreported, landings * year.foreign_share
    biomass = stock.numbers * year.catch_weight
    f, total = stock.mortality.solve(biomass, domestic + foreign, model.maximum_f)
    catch = fleet.domestic_part(total, domestic, foreign) if fleet else total
    return Fishery(f=f, domestic_catch=catch, foreign=foreign, foreign_landings=landings)


def _total(numbers: Array, each: Array) -> Array:
    return (numbers * each).sum(axis=0)
