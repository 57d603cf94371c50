"""The options and outputs of `spatiotemporal-index`."""

from typing import Literal

from attrs import frozen

from stockward import Column, InputError, Method, Schema, Source, Text, option, table_input
from stockward_shrimp import columns

MOST_VERTICES = 4000


def _basis_schema(smooth: "Smooth") -> Schema:
    names = (smooth.column, "x_linear", *smooth.penalised_names)
    return Schema([Column(name) for name in names], key=(smooth.column,))


@frozen(kw_only=True)
class Smooth:
    """A penalised thin-plate regression spline of one covariate."""

    column: str = option(doc="The covariate, in the tows and the grid.", example="depth")
    k: int = option(5, doc="The rank: the most wiggly it may be.", minimum=3, maximum=30)
    basis: Source | None = table_input(
        _basis_schema,
        None,
        doc="Columns to use in place of Stockward's own: the covariate, `x_linear`, and the "
        "penalised `z1` to `z(k-2)`. They are interpolated between rows.",
    )

    @property
    def penalised_names(self) -> list[str]:
        return [f"z{number}" for number in range(1, self.k - 1)]


@frozen(kw_only=True)
class SuppliedMesh:
    """A mesh that was made elsewhere."""

    vertices: Source = table_input(
        Schema(columns.COORDINATES), doc="One row a vertex.", example="vertices.csv"
    )
    triangles: Source = table_input(
        Schema([Column(name, "integer", minimum=0) for name in ("v0", "v1", "v2")]),
        doc="Each triangle's three rows of `vertices`, counted from 0 (or from 1).",
        example="triangles.csv",
    )


@frozen(kw_only=True)
class CutoffMesh:
    """A mesh built on the tows."""

    cutoff_km: float = option(doc="The least distance between vertices.", positive=True, example=10)


def _tow_schema(options: "SpatiotemporalOptions") -> Schema:
    return Schema(
        columns.distinct(
            [
                columns.YEAR,
                columns.amount(options.response),
                *columns.swept(options.area_swept),
                *columns.COORDINATES,
                *(Column(name, allow_missing=True) for name in options.covariates),
            ]
        )
    )


def _grid_schema(options: "SpatiotemporalOptions") -> Schema:
    sub_area = Column(
        options.sub_area or "sub_area",
        "text",
        aliases=() if options.sub_area else ("subarea", "zone", "sous_zone"),
        required=bool(options.sub_area),
        allow_missing=True,
        doc="Each name gets its own index.",
    )
    area = Column(
        "area_km2", aliases=("superficie_km2",), required=False, minimum=0, doc="A cell's area."
    )
    year = Column("year", "year", required=False, doc="For covariates that change by year.")
    covariates = map(Column, options.covariates)
    return Schema(columns.distinct([*columns.COORDINATES, area, sub_area, year, *covariates]))


@frozen(kw_only=True)
class SpatiotemporalOptions:
    """An area-weighted index from any trawl survey, by a spatiotemporal model.

    Density depends on a year effect, covariates, a spatial Matérn field and an independent field
    for each year. The index is its sum over a grid, for the whole grid and for each sub-area
    named in it, with a bias correction, standard errors and draws that are joint across years.
    """

    tows: Source = table_input(
        _tow_schema,
        doc="One row a tow, empty tows included: year, position, response and covariates.",
        example="tows.csv",
    )
    grid: Source = table_input(
        _grid_schema, doc="One row a cell: its centre and covariates.", example="grid.csv"
    )
    response: str = option("density", doc="The tows' column of densities, per km².")
    area_swept: str | None = option(
        None, doc="If the response is a catch, the column of km² swept.", example="area_swept"
    )
    years: tuple[int, int] | None = option(
        None,
        doc="The first and last years to use; by default all.",
        minimum=1500,
        maximum=2500,
        example=[2005, 2022],
    )
    family: Literal["delta-lognormal", "tweedie", "auto"] = option(
        "delta-lognormal", doc='The distribution of the response; "auto" takes the lower AIC.'
    )
    linear: tuple[str, ...] = option((), doc="Covariates with a straight-line effect.")
    smooths: tuple[Smooth, ...] = option(
        (), doc="Covariates with a smooth effect.", example=[{"column": "depth", "k": 5}]
    )
    mesh: SuppliedMesh | CutoffMesh | Literal["automatic"] = option(
        "automatic", doc="The mesh of the random fields.", example={"cutoff_km": 10}
    )
    crs: str | None = option(
        None,
        doc="The projection for longitudes and latitudes, needed where another table has X and Y; "
        "by default an equal-area one centred on the tows.",
        example="EPSG:32620",
    )
    cell_area_km2: float | None = option(
        None,
        doc="The area of every cell, unless the grid has `area_km2`.",
        positive=True,
        example=4,
    )
    sub_area: str | None = option(
        None, doc="The grid's column of sub-areas, if not `sub_area` or `zone`.", example="division"
    )
    anisotropy: bool = option(False, doc="Let correlation reach further in one direction.")
    share_range: bool = option(True, doc="Give the spatial and the yearly fields one range.")
    reml: bool = option(
        False,
        doc="Estimate the variances by REML, whose limits are wider and cover better where a "
        "sub-area was not surveyed. The default, maximum likelihood, is sdmTMB's.",
    )
    bias_correct: bool = option(True, doc="Apply the epsilon bias correction to the index.")
    scale: float = columns.scale_option()
    unit: str | None = columns.unit_option()
    unit_fr: str | None = option(None, doc="The unit in French.", example="kg")
    label: str | None = option(None, doc="What the index is.", example="Exploitable biomass")
    label_fr: str | None = option(None, doc="The label in French.", example="Biomasse exploitable")
    draws: int = option(4000, doc="Joint draws of the index.", minimum=100, maximum=50_000)
    map_years: tuple[int, ...] | None = option(
        None, doc="The years to map; by default the first, a middle one and the last.", example=[]
    )

    @property
    def covariates(self) -> tuple[str, ...]:
        return (*self.linear, *(smooth.column for smooth in self.smooths))

    def __attrs_post_init__(self) -> None:
        columns.check_period(self.years)
        names = ("year", self.response, *self.covariates)
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(
                Text(
                    '"{name}" enters the model twice; each year has its own effect already, and '
                    'a smooth includes a straight line, so remove it from "linear" or "smooths"',
                    "« {name} » entre deux fois dans le modèle; chaque année a déjà son effet et "
                    "un lissage comprend une droite; retirez-le de « linear » ou de « smooths »",
                    name=repeated[0],
                )
            )


SPATIOTEMPORAL_INDEX = Method(
    name="spatiotemporal-index",
    title=Text("Spatiotemporal index", "Indice spatio-temporel"),
    options=SpatiotemporalOptions,
    run="stockward_shrimp.spatiotemporal.method:run",
    check="stockward_shrimp.spatiotemporal.survey:read_survey",
    indicators={
        "index": "The total over the grid, in the response's unit × km².",
        "index_*": "The total over a sub-area, named in lower case with _ for spaces.",
    },
    values={
        "nll": "The marginal negative log-likelihood.",
        "aic": "Akaike's information criterion.",
        "vertices": "The number of vertices in the mesh.",
    },
    tables={
        "estimates": "Each index before and after bias correction, and the SE of its logarithm.",
        "parameters": "The estimates and their standard errors.",
        "families": "The likelihood and AIC of each family that was fitted.",
        "residuals": "Each tow's randomised quantile residual.",
        "density": "The predicted density in each cell, in the years that are mapped.",
    },
)
