"""Everything that the model needs, read from the user's tables and checked."""

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from stockward import InputError, Inputs, InputTable, Problems, Text
from stockward.stats.spde import Grid, Mesh, Points
from stockward_shrimp.columns import COORDINATES
from stockward_shrimp.spatiotemporal import meshes
from stockward_shrimp.spatiotemporal.cells import Areas, cells_of_years, read_areas
from stockward_shrimp.spatiotemporal.covariates import Covariate, points, read_covariates
from stockward_shrimp.spatiotemporal.options import CutoffMesh, SpatiotemporalOptions, SuppliedMesh
from stockward_shrimp.spatiotemporal.places import Floats, Placed, check_overlap, place
from stockward_shrimp.tows import listed, measured_tows, per_km2

_FEWEST_POSITIVE_TOWS = 20
_MOST_YEARS = 150
_MOST_TOTALS = 3000
_MOST_DRAWN = 20_000_000


@frozen(eq=False)
class Survey:
    """The tows are in order of year."""

    tows: Placed
    year: NDArray[np.intp]
    response: Floats
    observed: Points
    grid: Placed
    cells: Grid
    areas: Areas
    covariates: tuple[Covariate, ...]
    mesh: Mesh

    @property
    def years(self) -> list[int]:
        return np.unique(self.year).tolist()

    @property
    def grid_changes(self) -> bool:
        return "year" in self.grid.frame

    def cell_rows(self, year: int) -> NDArray[np.intp]:
        """The grid's rows that apply in a year."""
        frame = self.grid.frame
        return np.flatnonzero(frame["year"] == year) if self.grid_changes else np.arange(len(frame))

    def cells_in(self, year: int) -> Grid:
        if not self.grid_changes:
            return self.cells
        rows = self.cell_rows(year)
        return Grid(self.cells.points[rows], self.cells.areas[rows])


def _check_enough(table: InputTable, tows: Placed, response: Floats, column: str) -> None:
    positive = response > 0
    places, years = (
        len(np.unique(tows.xy[positive], axis=0)),
        tows.frame["year"][positive].nunique(),
    )
    if positive.sum() < _FEWEST_POSITIVE_TOWS + years or places < 10:
        raise table.error(
            Text(
                "{count} positive tows at {places} places are too few for a spatial model; add "
                'years, pool species, or use the method "stratified-index"',
                "{count} traits positifs en {places} lieux ne suffisent pas à un modèle spatial; "
                "ajoutez des années, regroupez des espèces ou prenez « stratified-index »",
                count=int(positive.sum()),
                places=places,
            ),
            column=column,
        )


def _check_repeats(tows: Placed, column: str, inputs: Inputs) -> None:
    """Copies of a tow look like a survey with no sampling error, and the fields then run wild."""
    caught = tows.frame[tows.frame[column] > 0]
    repeated = caught.duplicated(["year", *tows.axes, column])
    if not repeated.any():
        return
    message = Text(
        "this positive tow has the year, position and value of another (rows like this: {count}); "
        "unless they are separate tows, give each tow one row",
        "ce trait positif a l’année, la position et la valeur d’un autre (lignes dans ce cas : "
        "{count}); à moins que ces traits soient distincts, ne donnez qu’une ligne par trait",
        count=int(repeated.sum()),
    )
    inputs.warn(message, tows.table.place(repeated.idxmax()))


def _check_years(options: SpatiotemporalOptions, years: list[int], n_totals: int) -> None:
    if len(years) > _MOST_YEARS or len(years) * n_totals > _MOST_TOTALS:
        raise InputError(
            Text(
                "the model takes at most {years} years, and {totals} totals over years and "
                'sub-areas; set "years", or merge sub-areas',
                "le modèle accepte au plus {years} années, et {totals} totaux par année et "
                "sous-zone; indiquez « years » ou regroupez des sous-zones",
                years=_MOST_YEARS,
                totals=_MOST_TOTALS,
            )
        )
    if options.draws * len(years) * n_totals > _MOST_DRAWN:
        raise InputError(
            Text(
                'with so many years and sub-areas, "draws" may be at most {most}; lower it',
                "avec autant d’années et de sous-zones, « draws » ne peut dépasser {most}; "
                "réduisez-le",
                most=_MOST_DRAWN // (len(years) * n_totals),
            )
        )
    if unknown := sorted(set(options.map_years or ()) - set(years)):
        raise InputError(
            Text(
                'there are no tows in {years}; remove them from "map_years"',
                "il n’y a aucun trait en {years}; retirez ces années de « map_years »",
                years=listed(unknown),
            )
        )


def read_survey(options: SpatiotemporalOptions, inputs: Inputs) -> Survey:
    tow_table, grid_table = inputs.table(options.tows), inputs.table(options.grid)
    needed = (options.area_swept, *options.covariates)
    frame = measured_tows(tow_table, options.years, options.response, needed, inputs)
    # One order, so that the order of the rows in the file changes neither the mesh nor any figure.
    by_place = [column.name for column in COORDINATES if column.name in frame]
    frame = frame.sort_values(list(dict.fromkeys(["year", *by_place, *frame.columns])))
    years = np.unique(frame["year"]).tolist()
    tables = [(tow_table, frame), (grid_table, cells_of_years(grid_table, years))]
    if isinstance(options.mesh, SuppliedMesh):
        vertex_table = inputs.table(options.mesh.vertices)
        tables.append((vertex_table, vertex_table.frame))
    tows, grid, *vertices = place(tables, options.crs)
    response = per_km2(frame, frame[options.response], options.area_swept).to_numpy()
    _check_enough(tow_table, tows, response, options.response)
    check_overlap(tows, grid, options.crs)
    _check_repeats(tows, options.response, inputs)

    problems = Problems()
    with problems.collect():
        areas = read_areas(grid, options, inputs)
        _check_years(options, years, len(areas.outputs))
    with problems.collect():
        covariates = read_covariates(options, tows, response, grid, inputs)
    with problems.collect():
        if isinstance(options.mesh, SuppliedMesh):
            mesh = meshes.supplied_mesh(vertices[0], inputs.table(options.mesh.triangles))
        else:
            cutoff = options.mesh.cutoff_km if isinstance(options.mesh, CutoffMesh) else None
            mesh = meshes.built_mesh(tows, grid, cutoff)
        meshes.check_size(mesh, tows)
        with problems.collect():
            tow_location = meshes.locate(mesh, tows)
        cell_location = meshes.locate(mesh, grid)
    problems.raise_any()
    return Survey(
        tows=tows,
        year=frame["year"].to_numpy(),
        response=response,
        observed=points(covariates, frame, tow_location),
        grid=grid,
        cells=Grid(points(covariates, grid.frame, cell_location), areas.weights),
        areas=areas,
        covariates=covariates,
        mesh=mesh,
    )
