"""A stock: its identity, its steps and its precautionary approach, as its file states them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from attrs import field, frozen

from stockward.method import Method, RedFlagRule, ReferenceRule
from stockward.options import indicator_input, option
from stockward.precautionary import Basis
from stockward.sources import Source
from stockward.text import Text

STOCK_FORMAT = 1


@frozen(kw_only=True)
class Identity:
    """The `[stock]` table."""

    id: str = option(doc="Letters, digits, `-` and `_`. It names the stock's results folder.")
    name: str = option(doc="The name that readers see.")
    species: str = option(doc="The scientific name.")
    region: str = option("", doc="The region that comparisons group by.")
    area: str = option("", doc="The management area.")
    data: Literal["observed", "simulated"] = option("observed", doc="Where the data come from.")
    source: str = option("", doc="A citation for the data and the method.")
    note: str = option("", doc="Anything that a reader of the report should know.")
    name_fr: str = option("", doc="The name in French.")
    region_fr: str = option("", doc="The region in French. DFO's regions are known already.")
    area_fr: str = option("", doc="The area in French.")
    source_fr: str = option("", doc="The citation in French.")
    note_fr: str = option("", doc="The note in French.")
    seed: int = option(1, doc="The seed of every random draw.", minimum=0)

    def words(self, key: Literal["name", "region", "area", "source", "note"]) -> Text:
        """One of the texts, in both languages where the stock file gives both."""
        french = getattr(self, f"{key}_fr")
        return Text(getattr(self, key) or french, french or None)


@frozen(kw_only=True)
class StepSettings:
    """The keys that every `[steps.NAME]` table takes beside its method's options."""

    method: str = option(doc="The method's name, as `stockward methods` lists it.")
    on_request: bool = option(False, doc="Run only when `--step` names this step.")
    title: str = option("", doc="The step's heading in the report; by default the method's.")
    title_fr: str = option("", doc="The heading in French.")
    note: str = option("", doc="A note under the heading.")
    note_fr: str = option("", doc="The note in French.")


@frozen(eq=False, kw_only=True)
class Step:
    """One use of a method. `needs` names the steps whose outputs it takes."""

    name: str
    method: Method
    options: Any
    settings: StepSettings
    needs: frozenset[str]


@frozen(eq=False)
class ReferenceChoice:
    """A reference-point rule with its options."""

    rule: ReferenceRule
    options: Any


@frozen(eq=False)
class RedFlagChoice:
    """A red-flag rule with its options."""

    rule: RedFlagRule
    options: Any


@frozen(kw_only=True)
class RemovalApproach:
    """Removals, and the most that the approach allows."""

    indicator: Source = indicator_input(doc="The catch or fishing mortality.")
    reference: float | ReferenceChoice = option(
        doc="The removal reference: a number or a rule.", positive=True
    )


@frozen(kw_only=True)
class PrecautionaryApproach:
    """The `[status]` table."""

    indicator: Source = indicator_input(doc="The indicator that the status rests on.")
    basis: Basis | None = option(
        None, doc="Who stands behind the reference points. Left out, they count as illustrative."
    )
    lrp: float | ReferenceChoice | None = option(
        None, doc="The limit reference point: a number or a rule.", positive=True
    )
    usr: float | ReferenceChoice | None = option(
        None, doc="The upper stock reference: a number or a rule.", positive=True
    )
    year: int | None = option(None, doc="The assessment year; by default the last with a value.")
    removal: RemovalApproach | None = option(None, doc="Removals against a removal reference.")
    red_flags: tuple[RedFlagChoice, ...] = option((), doc="Warning signs, each a rule.")
    also: tuple[Source, ...] = indicator_input(
        (), doc="Other indicators to report as a multiple of the same LRP."
    )
    trend_years: int = option(5, doc="The calendar years that the trend covers.", minimum=3)
    stable_within: float = option(
        0.02, doc="A change a year, as a fraction, under which the trend is stable.", minimum=0
    )

    @property
    def stated_basis(self) -> Basis | None:
        """The basis that readers see: reference points that nobody vouches for are illustrative."""
        return self.basis or (None if self.lrp is None else "illustrative")


@frozen(eq=False, kw_only=True)
class Stock:
    """A stock file, checked. Each of `steps` comes after those that it needs."""

    identity: Identity
    steps: Mapping[str, Step]
    approach: PrecautionaryApproach | None
    path: Path
    # SHA-256 of the stock file.
    digest: str = field(repr=False)
    # The installed distributions whose methods and rules it uses.
    distributions: tuple[str, ...] = field(repr=False)

    @property
    def id(self) -> str:
        return self.identity.id

    def upstream(self, names: frozenset[str] | set[str]) -> set[str]:
        """These steps and all that they depend on."""
        found = set(names)
        for step in reversed(list(self.steps.values())):
            if step.name in found:
                found |= step.needs
        return found
