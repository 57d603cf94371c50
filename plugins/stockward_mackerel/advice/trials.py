"""Running many scenarios in blocks of simulations, on any number of cores and in bounded memory."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from attrs import frozen

from stockward import HarvestChoice, InputError, Inputs, Text

from .future import Chance, draw_future
from .operating_model import OperatingModel, Start
from .simulator import Trajectories, simulate

# Fixed, as each block has its own random numbers. Its arrays fit in a processor's cache.
BLOCK = 1000
# How many numbers may wait to be summarised.
_MOST_HELD = 20_000_000


@frozen(eq=False)
class World:
    """An operating model, with the starting draws of each block."""

    model: OperatingModel
    starts: tuple[Start, ...]

    @property
    def simulations(self) -> int:
        return sum(len(start.f) for start in self.starts)


Scenario = tuple[World, HarvestChoice]


@frozen(eq=False, kw_only=True)
class _Batch:
    model: OperatingModel
    start: Start
    rules: tuple[HarvestChoice, ...]
    years: int
    series: tuple[str, ...]
    seed: int
    block: int


def block_sizes(simulations: int) -> list[int]:
    return [min(BLOCK, simulations - first) for first in range(0, simulations, BLOCK)]


def run_trials(
    inputs: Inputs, scenarios: Sequence[Scenario], years: int, series: tuple[str, ...]
) -> Iterator[Trajectories]:
    """The named series of each scenario in turn. Summarise each one and let it go."""
    if not scenarios:
        return
    at_once = max(1, _MOST_HELD // (scenarios[0][0].simulations * years * len(series)))
    for first in range(0, len(scenarios), at_once):
        wave = [
            (world, tuple(rule for _, rule in group))
            for world, group in groupby(scenarios[first : first + at_once], lambda pair: pair[0])
        ]
        yield from _run_wave(inputs, wave, years, series)


def _run_wave(
    inputs: Inputs,
    wave: list[tuple[World, tuple[HarvestChoice, ...]]],
    years: int,
    series: tuple[str, ...],
) -> Iterator[Trajectories]:
    batches = [
        _Batch(
            model=world.model,
            start=start,
            rules=rules,
            years=years,
            series=series,
            seed=inputs.seed,
            block=block,
        )
        for world, rules in wave
        for block, start in enumerate(world.starts)
    ]
    answers = iter(inputs.map(_run_batch, batches))
    for world, _ in wave:
        for blocks in zip(*(next(answers) for _ in world.starts), strict=True):
            yield {name: np.hstack([block[name] for block in blocks]) for name in series}


def _run_batch(batch: _Batch) -> list[Trajectories]:
    # An overflow shows as a number that is not finite, which is refused below.
    with np.errstate(all="ignore"):
        chance = Chance(batch.seed, batch.block)
        future = draw_future(batch.model, batch.start, batch.years, chance)
        runs = (simulate(batch.model, batch.start, future, rule) for rule in batch.rules)
        return [_kept(run, batch.series) for run in runs]


def _kept(run: Trajectories, series: tuple[str, ...]) -> Trajectories:
    """Single precision is ample for quantiles, and halves what is sent and held."""
    kept = {n: run[n] if run[n].dtype == bool else run[n].astype(np.float32) for n in series}
    if not all(np.isfinite(values).all() for values in kept.values()):
        raise InputError(
            Text(
                "the simulated stock grows beyond any number, as the fit is too uncertain; see its "
                "checks and the standard errors of its parameters",
                "le stock simulé croît sans limite, car l’ajustement est trop incertain; voyez ses "
                "vérifications et les erreurs types de ses paramètres",
            )
        )
    return kept
