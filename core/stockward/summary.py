"""The little that a comparison needs to know of a stock. It is read back from `result.json`."""

from typing import Any

from attrs import evolve, frozen

from stockward.precautionary import Basis, YearStatus, Zone
from stockward.stock import Identity
from stockward.text import Text, Words

STATUS_COLUMNS = (
    "stock",
    "name",
    "species",
    "region",
    "year",
    "zone",
    "value",
    "unit",
    "lrp",
    "usr",
    "ratio_to_lrp",
    "p_critical",
    "p_cautious",
    "p_healthy",
    "trend",
    "flags",
    "basis",
    "data",
)


@frozen(kw_only=True)
class RaisedFlag:
    """Both `name` and `label` end with the year judged, if that is not the assessment year."""

    name: str
    label: Words


@frozen(kw_only=True)
class Summary:
    """A stock's status over the years. `history` ends with the assessment year."""

    stock: Identity
    basis: Basis | None = None
    # Why the zone is unknown.
    reason: Words | None = None
    # Whether the run ended without an error or a failed check.
    ok: bool = True
    label: Words = ""
    unit: Words = ""
    level: float = 0.95
    lrp: float | None = None
    usr: float | None = None
    history: tuple[YearStatus, ...] = ()
    flags: tuple[RaisedFlag, ...] = ()

    @property
    def latest(self) -> YearStatus | None:
        return self.history[-1] if self.history else None

    @property
    def zone(self) -> Zone:
        return self.history[-1].zone if self.history else "unknown"

    def in_year(self, year: int) -> "Summary":
        """The status as of `year`: unknown unless that very year was assessed."""
        if self.latest is None or self.latest.year == year:
            return self
        earlier = tuple(status for status in self.history if status.year <= year)
        # Red flags are judged for the assessment year alone.
        if earlier and earlier[-1].year == year:
            return evolve(self, history=earlier, flags=())
        reason = Text("not assessed in {year}", "non évalué en {year}", year=year)
        return evolve(self, history=(), flags=(), reason=reason)

    def row(self) -> dict[str, Any]:
        """The stock's row of `status.csv`. The reason for an unknown zone is in `flags`."""
        flags = [flag.name for flag in self.flags]
        if self.reason is not None:
            flags.append(f"unknown: {' '.join(str(self.reason).split())}")
        row = {name: getattr(self.latest, name, None) for name in STATUS_COLUMNS}
        return row | {
            "stock": self.stock.id,
            "name": self.stock.name,
            "species": self.stock.species,
            "region": self.stock.region,
            "zone": self.zone,
            "unit": str(self.unit),
            "lrp": self.lrp,
            "usr": self.usr,
            "flags": "; ".join(flags),
            "basis": self.basis,
            "data": self.stock.data,
        }
