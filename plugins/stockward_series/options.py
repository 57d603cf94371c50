"""The `series` method: its options and outputs."""

from attrs import frozen

from stockward import Column, InputError, Method, Schema, Source, Text, option, table_input


def _schema(options: "SeriesOptions") -> Schema:
    limits = (options.lower, options.upper) if options.lower and options.upper else ()
    units = dict.fromkeys((options.value, *limits), options.unit)
    for name in filter(None, (options.catch, options.tac)):
        units.setdefault(name, options.catch_unit)
    columns = [
        Column("year", "year"),
        *(Column(name, unit=unit, minimum=0, allow_missing=True) for name, unit in units.items()),
    ]
    if options.preliminary:
        columns.append(Column(options.preliminary, "boolean", allow_missing=True))
    ordered = (limits, (limits[0], options.value, limits[1])) if limits else ()
    return Schema(columns, key=("year",), ordered=ordered)


@frozen(kw_only=True)
class SeriesOptions:
    """An annual series that was estimated elsewhere: a survey index, a model's biomass, landings.

    With limits, each year is taken as lognormal around its value, which gives the probability of
    each zone. A year with no value is not assessed.
    """

    file: Source = table_input(_schema, doc="A table with one row a year.", example="series.csv")
    value: str = option("value", doc="The column that holds the series.")
    unit: str = option(doc="The unit of the series.", example="t")
    lower: str | None = option(None, doc="The column of lower limits.", example="lower")
    upper: str | None = option(None, doc="The column of upper limits.", example="upper")
    level: float = option(0.95, doc="The coverage of the limits.", minimum=0.5, maximum=0.999)
    catch: str | None = option(None, doc="The column of catches.", example="catch")
    tac: str | None = option(None, doc="The column of total allowable catches.", example="tac")
    catch_unit: str = option("t", doc="The unit of catches and TACs.")
    preliminary: str | None = option(
        None, doc="A true-or-false column that marks preliminary years.", example="preliminary"
    )
    label: str | None = option(None, doc="What the series is.", example="Survey biomass")
    label_fr: str | None = option(None, doc="The label in French.", example="Biomasse du relevé")
    unit_fr: str | None = option(None, doc="The unit in French.", example="t")

    def __attrs_post_init__(self) -> None:
        if (self.lower is None) != (self.upper is None):
            raise InputError(
                Text(
                    'give both "lower" and "upper", or neither',
                    "donnez à la fois « lower » et « upper », ou aucun des deux",
                )
            )
        if not self.unit.strip():
            raise InputError(
                Text(
                    '"unit" is empty; write "1" for a pure number',
                    "« unit » est vide; écrivez « 1 » pour un nombre sans unité",
                )
            )


SERIES = Method(
    name="series",
    title=Text("Annual series", "Série annuelle"),
    options=SeriesOptions,
    run="stockward_series.series:run",
    indicators={
        "index": "The series, with its limits.",
        "catch": "The catches, if given.",
        "tac": "The total allowable catches, if given.",
        "relative_exploitation": "Catch over the series, if catches are given.",
    },
    quick=True,
)
