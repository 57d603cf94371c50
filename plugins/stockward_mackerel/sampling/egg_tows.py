"""The tows of the egg survey, screened and placed on the grid."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from stockward import Inputs, InputTable, Problems, Text

from . import schemas
from .options import EggIndexOptions
from .records import Records
from .spawning import Array, daily_egg_production, egg_density, incubation_hours

_COUNTS = ["count_stage15", "fraction", "volume_m3", "sample_depth_m"]
_PROJECTED, _GEOGRAPHIC = ["x_km", "y_km"], ["lon", "lat"]
_WARMEST_C = 30
_MAX_NODES = 200_000
_MAX_TOWS_A_YEAR = 3000


def _has(table: InputTable, columns: list[str]) -> bool:
    return set(columns) <= set(table.frame.columns)


def check(options: EggIndexOptions, inputs: Inputs) -> None:
    stations, grid, problems = (
        inputs.table(options.stations),
        inputs.table(options.grid),
        Problems(),
    )
    if not any(_has(stations, xy) and _has(grid, xy) for xy in (_PROJECTED, _GEOGRAPHIC)):
        problems.add(
            Text(
                'the tows and the grid both need "x_km" and "y_km", or both "lon" and "lat"',
                "les traits et la grille doivent tous deux avoir « x_km » et « y_km », ou « lon » "
                "et « lat »",
            ),
            stations.place(),
        )
    if not (_has(stations, _COUNTS) or _has(stations, ["density_m2"])):
        problems.add(
            Text(
                'the tows need the column "density_m2", or all of {columns}',
                "les traits exigent la colonne « density_m2 », ou toutes celles-ci : {columns}",
                columns=_COUNTS,
            ),
            stations.place(),
        )
    if (
        len(grid.frame) > _MAX_NODES
        or stations.frame["year"].value_counts().max() > _MAX_TOWS_A_YEAR
    ):
        problems.add(
            Text(
                "kriging is limited to {nodes:,} nodes and {tows:,} tows a year",
                "le krigeage est limité à {nodes:,} nœuds et à {tows:,} traits par année",
                nodes=_MAX_NODES,
                tows=_MAX_TOWS_A_YEAR,
            ),
            f"{stations.name}, {grid.name}",
        )
    problems.raise_any()


def screen_tows(options: EggIndexOptions, inputs: Inputs) -> tuple[Records, Array]:
    """The tows, with position in km, density and daily production; and the grid's nodes."""
    tows = Records(inputs.table(options.stations), "tows")
    tows.frame = tows.frame.reindex(columns=[column.name for column in schemas.STATIONS.columns])
    tows.frame["date"] = pd.to_datetime(tows.frame["date"])
    tows.select_period(options)
    tows.keep(~tows.frame["year"].isin(options.exclude_years), "excluded year")
    if options.passes:
        tows.keep(tows.frame["pass"].fillna(1).isin(options.passes), "other pass")
    dated = tows.frame["date"].dt.year
    tows.keep(dated.isna() | (dated == tows.frame["year"]), "date in another year", "date")
    nodes = _place(tows, inputs.table(options.grid), options.max_distance_km)
    _add_density(tows)
    tows.require_within("temperature_c", highest=_WARMEST_C)
    temperature = tows.frame["temperature_c"].where(tows.is_kept)
    tows.frame["incubation_h"] = incubation_hours(temperature)
    tows.frame["dep"] = daily_egg_production(tows.frame["density_m2"], temperature)
    return tows, nodes


def _place(tows: Records, grid: InputTable, max_distance_km: float) -> Array:
    frame = tows.frame
    projected, geographic = (
        frame[xy].notna().all(axis=1).sum() if _has(grid, xy) else -1
        for xy in (_PROJECTED, _GEOGRAPHIC)
    )
    columns = _PROJECTED if projected >= geographic else _GEOGRAPHIC
    tows.require(*columns)
    points, nodes = frame[columns].to_numpy(float), grid.frame[columns].to_numpy()
    if columns is _GEOGRAPHIC:
        points, nodes = _equal_area_km(points, nodes), _equal_area_km(nodes, nodes)
    placed = np.isfinite(points).all(axis=1)
    distance = np.full(len(points), np.inf)
    distance[placed] = KDTree(nodes).query(points[placed])[0]
    # The value listed is the one in the user's file, so the positions in km get other names.
    frame[["x", "y"]] = points
    tows.keep(distance <= max_distance_km, "far from the grid", columns[0])
    return nodes


def _equal_area_km(lon_lat: Array, around: Array) -> Array:
    from pyproj import Proj

    lon, lat = around.mean(axis=0)
    return np.column_stack(Proj(proj="laea", lon_0=lon, lat_0=lat, units="km")(*lon_lat.T))


def _add_density(tows: Records) -> None:
    """From the count where a tow has all that it takes, and otherwise as given."""
    frame = tows.frame
    counted = frame[_COUNTS].notna().all(axis=1)
    valid = {
        "count_stage15": frame["count_stage15"] >= 0,
        "fraction": frame["fraction"].between(0, 1, inclusive="right"),
        "volume_m3": frame["volume_m3"] > 0,
        "sample_depth_m": frame["sample_depth_m"] > 0,
    }
    for column in _COUNTS:
        if column in tows.table.frame:
            tows.keep(frame[column].notna() | frame["density_m2"].notna(), "missing", column)
        tows.keep(valid[column] | ~counted, "out of range", column)
    frame["density_m2"] = frame["density_m2"].mask(
        counted, egg_density(*(frame[c] for c in _COUNTS))
    )
    tows.require("density_m2")
    tows.keep(frame["density_m2"] >= 0, "out of range", "density_m2")
