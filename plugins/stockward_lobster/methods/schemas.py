"""The tables that the lobster methods read.

Every method reads a kind of record through the same schema, so that all of them keep the same
rows. The rule of five depends on that.
"""

from typing import Any

from attrs import evolve, frozen

from stockward import Column, Schema, Source, table_input
from stockward_lobster.methods import headers

# In the `region`, `lfa`, `source` and `sex` columns of results: all of them together.
ALL = "all"

IDENTIFIERS = ("licence", "vessel", "buyer")


def _identifiers(*names: str) -> list[Column]:
    return [
        Column(
            name,
            "text",
            doc="Counted for the rule of five, and never shown.",
            aliases=headers.IDENTIFIERS[name],
            required=False,
            allow_missing=True,
            confidential=True,
        )
        for name in names
    ]


def _records(*columns: Column, lenient: bool = True) -> Schema:
    # No message quotes a cell: it is one fisher's number, or in a shifted row an identifier.
    return Schema(
        [
            *(evolve(c, confidential=True, leave_out_invalid=lenient) for c in columns),
            *_identifiers(*IDENTIFIERS),
        ]
    )


def _optional(column: Column) -> Column:
    return evolve(column, required=False)


_LFA = Column("lfa", "text", doc="The lobster fishing area.", aliases=headers.LFA)
_REGION = Column("region", "text", doc="The assessment region.", aliases=("région",))
_YEAR = Column("year", "year")
_WHERE = (
    _optional(_LFA),
    evolve(_REGION, required=False, allow_missing=True, doc="Used only without `areas`."),
)
_WHEN = (
    Column(
        "date",
        "date",
        doc="The date; or give `year` and `day`.",
        aliases=headers.DATE,
        required=False,
    ),
    evolve(_YEAR, required=False, allow_missing=True, doc="Used only without `date`."),
    Column(
        "day",
        "integer",
        doc="The day of the year, used only without `date`.",
        aliases=("day_of_year", "doy", "jour"),
        required=False,
        allow_missing=True,
    ),
    Column(
        "fishing_year",
        "year",
        doc="The year that a record counts in, where a season runs over New Year.",
        required=False,
    ),
)
_TRAPS = Column(
    "traps",
    doc="Traps hauled.",
    aliases=headers.TRAPS,
    allow_missing=True,
)
_TRAP_TYPE = Column(
    "trap_type", "text", doc="The kind of trap.", aliases=("type_casier", "type_de_casier")
)
_LENGTH = Column(
    "cl_mm",
    doc="Carapace length.",
    unit="mm",
    aliases=headers.LENGTH,
    allow_missing=True,
)
_COUNT = Column(
    "n",
    doc="Lobsters in the row, by default 1. Traps that held none are one row with 0.",
    aliases=("count", "number", "n_measured", "nombre"),
    required=False,
    minimum=0,
)
_TRIP = Column(
    "trip",
    "text",
    doc="Tells apart the trips of one licence or vessel on one day.",
    aliases=("trip_id", "sortie", "voyage"),
    required=False,
    allow_missing=True,
)

AREAS = Schema(
    [
        _LFA,
        _REGION,
        Column(
            "neighbours",
            "text",
            doc='Adjacent LFAs, as "4A 5". Without it, LFAs on consecutive rows are adjacent.',
            aliases=("neighbors", "voisines"),
            required=False,
            allow_missing=True,
        ),
        Column(
            "merge",
            "text",
            doc="LFAs of a region with the same word here are always shown together.",
            aliases=("regroupement", "fusion"),
            required=False,
            allow_missing=True,
        ),
    ]
)


def sales(options: Any) -> Schema:
    weight = Column(
        "weight",
        doc="The weight landed.",
        unit=options.unit,
        aliases=(
            "landings",
            "poids",
            "débarquements",
            *(f"{n}_{options.unit}" for n in ("weight", "landings", "poids")),
        ),
        minimum=0,
    )
    # A sale that was left out would make the landings wrong, so a bad one refuses the file.
    return _records(*_WHERE, *_WHEN, weight, lenient=False)


LICENCES = Schema(
    [
        _YEAR,
        *_WHERE,
        Column("issued", "integer", doc="Licences issued.", aliases=headers.ISSUED, minimum=0),
        Column(
            "selling",
            "integer",
            doc="Licences with at least one sale; needed only if the sales name no licence.",
            aliases=headers.SELLING,
            required=False,
            minimum=0,
        ),
    ]
)

_TALLY: dict[str, Any] = {"required": False, "allow_missing": True, "minimum": 0}
LOGBOOKS = _records(
    *_WHERE,
    *_WHEN,
    Column("source", "text", doc="The logbook programme.", required=False),
    _TRIP,
    _TRAPS,
    Column(
        "lobsters",
        doc="Legal lobsters kept.",
        aliases=headers.LOBSTERS,
        minimum=0,
    ),
    Column("egg_bearing", doc="Egg-bearing females caught.", aliases=headers.EGG_BEARING, **_TALLY),
    Column(
        "v_notched",
        doc="Those of them that were v-notched that day.",
        aliases=("marquées", "encochées"),
        **_TALLY,
    ),
)

SAMPLES = _records(
    *_WHERE,
    *_WHEN,
    _TRIP,
    evolve(_TRAP_TYPE, required=False, doc='"commercial" (the default) or "modified".'),
    evolve(_TRAPS, required=False, doc="Traps of this type sampled on the trip, on every row."),
    _LENGTH,
    Column(
        "category",
        doc="1 male; 2-4 female without eggs, 5-7 with eggs: each with no, a new or an old notch.",
        aliases=("catégorie",),
        required=False,
        allow_missing=True,
    ),
    Column(
        "sex",
        "text",
        doc="M, F or U (unknown), used only without `category`.",
        aliases=("sexe",),
        required=False,
        allow_missing=True,
    ),
    _COUNT,
)

TEMPERATURES = _records(
    *_WHERE, *_WHEN, Column("temperature", unit="°C", aliases=("temp", "température"))
)

SURFACE_TEMPERATURES = Schema(
    [
        evolve(_REGION, required=False),
        Column("date", "date", doc="The day, in a daily series.", required=False),
        evolve(_YEAR, required=False, doc="The year, in a series of one value a year."),
        Column(
            "temperature",
            unit="°C",
            aliases=("temp", "température", "sst", "tsm"),
            allow_missing=True,
            minimum=-2.5,
            maximum=35,
        ),
        *(evolve(c, doc="Must be absent or empty.") for c in _identifiers(*IDENTIFIERS)),
    ]
)

_PAIR = (
    Column("site", "text", doc="The survey site.", required=False),
    *_WHEN[:3],
    Column(
        "set",
        "text",
        doc="Pairs the traps where the day does not.",
        aliases=("trait", "filière"),
        required=False,
    ),
    _TRAP_TYPE,
)
PAIRED_TRAPS = _records(*_PAIR, _optional(_TRAPS), _LENGTH, _COUNT)
PAIRED_EFFORT = Schema(
    [
        *_PAIR,
        _TRAPS,
        Column(
            "caught",
            doc="All that were caught, to which the measured are raised.",
            aliases=("n_caught",),
            required=False,
            minimum=0,
        ),
    ]
)

EGG_COUNTS = Schema(
    [
        *_WHERE,
        _YEAR,
        evolve(_LENGTH, allow_missing=False, positive=True, doc="The middle of the size class."),
        Column("females", doc="Females examined.", aliases=("n",), minimum=0),
        Column("egg_bearing", doc="Those with eggs.", aliases=("n_with_eggs",), minimum=0),
    ],
    ordered=(("egg_bearing", "females"),),
)

SELECTIVITY = Schema(
    [
        Column("cl_mm", "integer", unit="mm", positive=True),
        Column("selectivity", proportion=True),
    ],
    key=("cl_mm",),
)


def by_area(*columns: Column, key: tuple[str, ...] = ()) -> Schema:
    """A result of an earlier step, or a file like it: a row for each region, LFA and year."""
    lfa = evolve(_LFA, required=False, doc='The LFA, or "all" (the default) for the region.')
    return Schema([_REGION, lfa, _YEAR, *columns], key=("region", "lfa", "year", *key))


def estimate(name: str, doc: str, *, required: bool = True) -> Column:
    return Column(name, doc=doc, required=required, allow_missing=True, minimum=0)


LANDINGS = by_area(
    estimate("reported", "Reported landings, in tonnes."),
    estimate("adjusted", "Adjusted landings, in tonnes.", required=False),
    Column("preliminary", "boolean", doc="Whether the year is preliminary.", required=False),
)


@frozen(kw_only=True)
class ByArea:
    """The option of every method that reads raw records."""

    areas: Source | None = table_input(
        AREAS,
        None,
        doc="The region of each LFA, in order along the coast. Give every step the same table. "
        "Without it, records that name no licence, vessel or buyer use their own `region`.",
        example="areas.csv",
    )


@frozen(kw_only=True)
class FromLogbooks(ByArea):
    logbooks: Source = table_input(
        LOGBOOKS, doc="One row for each day's fishing of a licence.", example="logbooks.csv"
    )


@frozen(kw_only=True)
class FromSamples(ByArea):
    samples: Source = table_input(
        SAMPLES,
        doc="At-sea or survey samples: one row a lobster, or a length and category of one trip.",
        example="at_sea.csv",
    )
