"""The columns of the sampling files."""

from typing import Any

from stockward import Column, Schema


def _raw(name: str, kind: Any, doc: str, *aliases: str, required: bool = True) -> Column:
    """A column of uncleaned records. Ranges are left to each use, which knows what it needs."""
    return Column(
        name,
        kind,
        doc=doc,
        aliases=aliases,
        required=required,
        allow_missing=True,
        leave_out_invalid=True,
    )


_DATE = _raw("date", "date", "The day of capture.")
_DIVISION = _raw("division", "text", "The NAFO division, such as 4T.")
_GEAR = _raw("gear", "text", "The gear code, such as GNS.", "engin")
_LENGTH = _raw("length_mm", "number", "Fork length, in mm.", "longueur_mm")
_WEIGHT = _raw("weight_g", "number", "Whole weight, in g.", "poids_g", "masse_g")
_SEX = _raw("sex", "text", "F, M, or anything else if it is undetermined.", "sexe")
_STAGE = _raw("maturity_stage", "integer", "The maturity stage.", "stade_maturite")
_GONAD = _raw("gonad_g", "number", "Gonad weight, in g.", "gonades_g")
_AGE = _raw("age", "integer", "Age on 1 January.")

FISH_FOR_CATCH = Schema([_DATE, _DIVISION, _GEAR, _LENGTH, _WEIGHT, _AGE])
FISH_FOR_GSI = Schema([_DATE, _DIVISION, _WEIGHT, _GONAD, _SEX, _STAGE])
FISH_FOR_MATURITY = Schema([_DATE, _DIVISION, _STAGE, _AGE])
FISH_FOR_L50 = Schema([_DATE, _DIVISION, _LENGTH, _STAGE, _AGE])
FISH_FOR_FECUNDITY = Schema([_DATE, _DIVISION, _SEX, _STAGE, _GONAD, _AGE])
FISH_FOR_SEX_RATIO = Schema([_DATE, _DIVISION, _SEX, _AGE])

LENGTH_FREQUENCIES = Schema(
    [
        _DATE,
        _DIVISION,
        _GEAR,
        _raw("length_mm", "number", "The lower bound of the length class, in mm.", "longueur_mm"),
        _raw("n", "number", "The number of fish in the class.", "nombre"),
        _raw(
            "length_type",
            "text",
            "How length was measured, such as fork.",
            "type_longueur",
            required=False,
        ),
    ]
)

LANDINGS = Schema(
    [
        Column("year", "year"),
        Column("quarter", "integer", minimum=1, maximum=4, aliases=("trimestre",)),
        Column("region", "text", doc="A key of `regions`, or NAFO divisions written as 4V3P."),
        Column("gear_group", "text", doc="A key of `gear_groups`.", aliases=("groupe_engin",)),
        Column("landings_t", unit="t", minimum=0, aliases=("debarquements_t",)),
        Column(
            "pool",
            "text",
            doc="Strata of one year with the same pool share their samples.",
            required=False,
            allow_missing=True,
        ),
    ],
    key=("year", "quarter", "region", "gear_group"),
)

EGG_COUNTS = Schema(
    [_AGE, _GONAD, _raw("fecundity", "number", "Eggs counted in the female.", "fecondite")]
)

STATIONS = Schema(
    [
        Column("year", "year"),
        _raw(
            "pass", "integer", "The pass over the stations; 1 if absent.", "passage", required=False
        ),
        _raw("station", "text", "The station's name.", required=False),
        _raw("date", "date", "The day of the tow.", required=False),
        _raw("x_km", "number", "Easting, in the grid's projection.", required=False),
        _raw("y_km", "number", "Northing, in the grid's projection.", required=False),
        _raw("lon", "number", "Longitude, negative to the west.", "longitude", required=False),
        _raw("lat", "number", "Latitude.", "latitude", required=False),
        _raw(
            "count_stage15",
            "number",
            "Eggs of stages 1 and 5 counted.",
            "nombre_stade15",
            required=False,
        ),
        _raw("fraction", "number", "The fraction of the sample that was sorted.", required=False),
        _raw("volume_m3", "number", "The volume filtered.", required=False),
        _raw(
            "sample_depth_m",
            "number",
            "The depth sampled.",
            "profondeur_echantillon_m",
            required=False,
        ),
        _raw("density_m2", "number", "Eggs/m², for tows without the four above.", required=False),
        _raw("temperature_c", "number", "The mean temperature from 0 to 10 m, in °C."),
    ]
)

GRID = Schema(
    [
        Column("x_km", unit="km", required=False),
        Column("y_km", unit="km", required=False),
        Column("lon", minimum=-180, maximum=180, required=False, aliases=("longitude",)),
        Column("lat", minimum=-90, maximum=90, required=False, aliases=("latitude",)),
    ]
)

VARIOGRAMS = Schema(
    [
        Column("year", "year"),
        Column("model", "text", choices=("spherical", "exponential")),
        Column("nugget", minimum=0),
        Column("partial_sill", minimum=0, doc="The sill less the nugget."),
        Column("range_km", unit="km", positive=True),
    ],
    key=("year",),
)

SURVEY_DAYS = Schema(
    [Column("year", "year"), Column("median_day", minimum=1, maximum=366, allow_missing=True)],
    key=("year",),
)

PROPORTION_SPAWNED = Schema(
    [
        Column("year", "year"),
        Column("proportion_spawned", positive=True, proportion=True, allow_missing=True),
    ],
    key=("year",),
)
