"""Everything that chance decides, drawn before any rule acts so that all rules meet the same."""

import zlib

import numpy as np
from attrs import frozen

from ..ccam.data import Array
from .operating_model import OperatingModel, Start
from .outside_catch import unreported_catch


class Chance:
    """The random numbers of one block of simulations.

    Each source of noise has its own stream, drawn year by year. So none depends on which others a
    model uses, or on how many years follow.
    """

    def __init__(self, seed: int, block: int) -> None:
        self._seed, self._block = seed, block
        self._streams: dict[str, np.random.Generator] = {}

    def stream(self, source: str) -> np.random.Generator:
        if source not in self._streams:
            key = (zlib.crc32(source.encode()), self._block)
            sequence = np.random.SeedSequence(self._seed, spawn_key=key)
            self._streams[source] = np.random.default_rng(sequence)
        return self._streams[source]

    def normals(self, source: str, *shape: int) -> Array:
        return self.stream(source).standard_normal(shape)


@frozen(eq=False, kw_only=True)
class Conditions:
    """One future year, in each simulation."""

    # Maturity × stock weight.
    spawning_weight: Array
    catch_weight: Array
    # What one fish of each age adds to the index, with catchability and observation error.
    index_weight: Array | None
    survival_error: Array
    recruitment_normals: Array
    unreported: Array
    foreign_normals: Array
    foreign_share: Array


def draw_future(
    model: OperatingModel, start: Start, years: int, chance: Chance
) -> list[Conditions]:
    ages, count = start.numbers.shape
    none = np.zeros(count)
    shares = [none] * years
    if model.foreign:
        shares = model.foreign.shares(chance.stream("foreign share"), years, count)
    future = []
    for step, share in enumerate(shares):
        biology = _biology(model, chance, ages, count)
        unreported = none
        if model.unreported:
            unreported = unreported_catch(
                model.unreported, step, chance.normals("unreported", count)
            )
        survival_normals = chance.normals("survival", ages - 1, count)
        future.append(
            Conditions(
                spawning_weight=biology["maturity"] * biology["stock_weight"],
                catch_weight=biology["catch_weight"],
                index_weight=_index_weight(model, start, biology, chance),
                survival_error=np.exp(start.survival_sd * survival_normals),
                recruitment_normals=chance.normals("recruitment", count),
                unreported=unreported,
                foreign_normals=chance.normals("foreign landings", count),
                foreign_share=share,
            )
        )
    return future


def _biology(model: OperatingModel, chance: Chance, ages: int, count: int) -> dict[str, Array]:
    # The same fish are weighed in the stock and in the catch, so the two share their noise.
    source_of = {name: "weight" if name.endswith("weight") else name for name in model.traits}
    normals = {source: chance.normals(source, ages, count) for source in {*source_of.values()}}
    return {name: trait.vary(normals[source_of[name]]) for name, trait in model.traits.items()}


def _index_weight(
    model: OperatingModel, start: Start, biology: dict[str, Array], chance: Chance
) -> Array | None:
    if model.index is None or start.catchability is None or start.index_sd is None:
        return None
    survey = model.index.survey
    seen = start.catchability * np.exp(
        start.index_sd * chance.normals("index", *start.catchability.shape)
    )
    if survey.kind == "eggs":
        return seen * biology["maturity"] * biology["proportion_female"] * biology["fecundity"]
    if survey.kind == "ssb":
        return seen * biology["maturity"] * biology["stock_weight"]
    if survey.kind == "biomass":
        return seen * biology["stock_weight"]
    rows = np.array(survey.ages) - model.first_age
    weight = np.zeros_like(start.numbers)
    weight[rows] = seen
    if survey.plus_group:
        weight[rows[-1] :] = seen[-1]
    return weight
