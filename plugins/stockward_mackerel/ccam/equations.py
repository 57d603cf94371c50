"""The equations of the censored catch-at-age model (Smith et al. 2022, table S11), for one year.

`year` holds the states `log_n` (by age) and `log_f`, and that year's data; `p` the parameters.
"""

from itertools import accumulate
from typing import Any

import attrs
from casadi import SX, dot, exp, log, sum1, vertcat, vertsplit

from stockward.stats.laplace import Named, interval_nll, normal_nll, observed_nll

from . import parameters as names
from .data import NUMBERS_AT_AGE, Settings, Survey

# Recruits older than one year need the SSB of earlier years, which is handed down as a state.
# This much noise on the way is lost in that of recruitment.
_REMEMBERED_SSB_SD = 0.01
_FIRST_YEAR_SD = 2.0


@attrs.frozen
class Equations:
    settings: Settings

    # Mortality, catch and biomass

    def selectivity(self, p: Named) -> Any:
        """Logistic in its parameter at the young ages, and 1 once fully selected."""
        partial = [1 / (1 + exp(-p[name])) for name in names.selectivity(self.settings)]
        return vertcat(*partial, SX.ones(len(self.settings.ages) - len(partial)))

    def fishing_mortality(self, year: Named, p: Named) -> Any:
        return self.selectivity(p) * exp(year.log_f)

    def total_mortality(self, year: Named, p: Named) -> Any:
        return self.fishing_mortality(year, p) + year.natural_mortality

    def fbar(self, year: Named, p: Named) -> Any:
        at_age, ages = self.fishing_mortality(year, p), self.settings.fbar_ages
        return sum(at_age[age - self.settings.ages[0]] for age in ages) / len(ages)

    def log_baranov_catch(self, year: Named, p: Named) -> Any:
        z = self.total_mortality(year, p)
        return year.log_n + log(self.fishing_mortality(year, p) / z * (1 - exp(-z)))

    def baranov_catch(self, year: Named, p: Named) -> Any:
        return exp(self.log_baranov_catch(year, p))

    def total_catch(self, year: Named, p: Named) -> Any:
        return dot(self.baranov_catch(year, p), year.catch_weight)

    def spawners(self, year: Named, p: Named, timing: float) -> Any:
        """Mature fish at age, discounted by M alone or by Z."""
        natural = self.settings.spawning_survival == "natural"
        mortality = year.natural_mortality if natural else self.total_mortality(year, p)
        return exp(year.log_n) * (exp(-timing * mortality) * year.maturity)

    def ssb(self, year: Named, p: Named) -> Any:
        return dot(self.spawners(year, p, self.settings.spawning_time), year.stock_weight)

    def ssb_january(self, year: Named, p: Named) -> Any:
        return dot(self.spawners(year, p, 0), year.stock_weight)

    # From one year to the next

    def log_recruitment(self, before: Named, year: Named, p: Named) -> Any:
        """Beverton-Holt, αS / (1 + βS) without bias correction, or a random walk."""
        if self.settings.recruitment == "random-walk":
            return before.log_n[0]
        if names.remembered_years(self.settings):
            parents = exp(before.log_earlier_ssb[-1])
        else:
            parents = self.ssb(before if self.settings.ages[0] == 1 else year, p)
        return p.log_alpha - log(1 / parents + exp(p.log_beta))

    def log_survivors(self, before: Named, p: Named) -> Any:
        """Expected numbers at every age but the first. The last is a plus group."""
        left = before.log_n - self.total_mortality(before, p)
        younger = [left[age] for age in range(left.numel() - 2)]
        return vertcat(*younger, log(exp(left[-2]) + exp(left[-1])))

    def process(self, before: Named, year: Named, p: Named) -> list[tuple[Any, Any, Any]]:
        """Each state, in order, with its expectation and its SD."""
        parts = [
            (year.log_n[0], self.log_recruitment(before, year, p), exp(p.log_sd_recruitment)),
            (year.log_n[1:], self.log_survivors(before, p), exp(p.log_sd_survival)),
            (year.log_f, before.log_f, exp(p.log_sd_f)),
        ]
        if count := names.remembered_years(self.settings):
            handed_down = vertcat(log(self.ssb(before, p)), before.log_earlier_ssb)[:count]
            parts.append((year.log_earlier_ssb, handed_down, _REMEMBERED_SSB_SD))
        return parts

    def transition(self, before: Named, year: Named, p: Named) -> list[Any]:
        return [normal_nll(*part) for part in self.process(before, year, p)]

    def initial(self, year: Named, p: Named) -> list[Any]:
        """A flat prior, unless the first year has no full age composition to stand on."""
        decline = year.log_n[1:] - year.log_n[:-1]
        parts = [observed_nll(year.first_decline, decline, _FIRST_YEAR_SD)]
        if names.remembered_years(self.settings):
            first_ssb = log(self.ssb(year, p))
            parts.append(normal_nll(year.log_earlier_ssb, first_ssb, _REMEMBERED_SSB_SD))
        return parts

    # Observations

    def composition_logits(self, year: Named, p: Named) -> Any:
        log_catch = self.log_baranov_catch(year, p)
        from_oldest = accumulate(reversed(vertsplit(exp(log_catch[1:]))))
        return log_catch[:-1] - log(vertcat(*reversed(list(from_oldest))))

    def log_index(self, survey: Survey, year: Named, p: Named) -> Any:
        log_q = vertcat(*(p[name] for name in names.catchability(self.settings, survey)))
        if survey.kind in ("eggs", "ssb"):
            eggs = survey.kind == "eggs"
            each = year.proportion_female * year.fecundity if eggs else year.stock_weight
            return log_q + log(dot(self.spawners(year, p, survey.timing), each))
        log_alive = year.log_n - survey.timing * self.total_mortality(year, p)
        if survey.kind != NUMBERS_AT_AGE:
            return log_q + log(dot(exp(log_alive), year.stock_weight))
        columns = [age - self.settings.ages[0] for age in survey.ages]
        seen = [log_alive[column] for column in columns]
        if survey.plus_group:
            seen[-1] = log(sum1(exp(log_alive[columns[-1] :])))
        return log_q + vertcat(*seen)

    def observation(self, year: Named, p: Named) -> list[Any]:
        settings = self.settings
        log_catch = log(self.total_catch(year, p))
        catch_sd = exp(p.log_sd_catch) if settings.catch_sd is None else year.catch_sd
        composition_sd = vertcat(*(exp(p[name]) for name in names.composition_sd(settings)))
        parts = [
            observed_nll(year.logits, self.composition_logits(year, p), composition_sd),
            observed_nll(year.log_catch, log_catch, catch_sd),
        ]
        if "log_lower" in year:
            parts.append(interval_nll(year.log_lower, year.log_upper, log_catch, catch_sd))
        for number, survey in enumerate(settings.surveys):
            sd = exp(p[names.index_sd(settings, survey)])
            parts.append(
                observed_nll(year[f"log_index_{number}"], self.log_index(survey, year, p), sd)
            )
        return parts
