"""Columns and options that several of the plugin's methods share."""

from collections.abc import Iterable
from typing import Any

from stockward import Column, InputError, Text, option

YEAR = Column("year", "year")
TOW = Column("tow", "text", aliases=("tow_id", "set", "trait"), doc="Names a tow within its year.")
STRATUM = Column("stratum", "text", aliases=("strate",))


def optional(name: str, *aliases: str, doc: str = "", unit: str = "") -> Column:
    return Column(name, aliases=aliases, required=False, allow_missing=True, doc=doc, unit=unit)


# Gaps are allowed here and refused later, because only one of the two pairs is used.
COORDINATES = (
    optional("X", "easting", unit="km", doc="Give X and Y, or longitude and latitude."),
    optional("Y", "northing", unit="km"),
    optional("longitude", "lon", "long", unit="degrees east"),
    optional("latitude", "lat", unit="degrees north"),
)


def amount(name: str) -> Column:
    """A catch, a count or a density."""
    return Column(name, minimum=0, allow_missing=True)


def swept(name: str | None) -> list[Column]:
    return [Column(name, positive=True, allow_missing=True, unit="km²")] if name else []


def distinct(columns: Iterable[Column]) -> list[Column]:
    """The first column of each name."""
    found: dict[str, Column] = {}
    for column in columns:
        found.setdefault(column.name, column)
    return list(found.values())


def check_period(years: tuple[int, int] | None) -> None:
    if years and years[0] > years[1]:
        raise InputError(
            Text(
                '"years" runs backwards; write [{first}, {last}]',
                "« years » est à l’envers; écrivez [{first}, {last}]",
                first=years[1],
                last=years[0],
            )
        )


def scale_option() -> Any:
    return option(1.0, doc="Multiplies the index: 0.001 turns kg into t.", positive=True)


def unit_option() -> Any:
    return option(
        None, doc="The name of the index's unit: the response's × km² ÷ `scale`.", example="kg"
    )
