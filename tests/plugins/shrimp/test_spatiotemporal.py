import numpy as np
import pandas as pd
import pyproj
import pytest

from stockward import InputError
from stockward.stats import spde
from stockward.stats.spde import search
from stockward.testing import check_method, run_method
from tests.plugins.shrimp.surveys import square_survey

TOWS, GRID, TRUTH = square_survey(west_from=2)
OPTIONS = {
    "tows": "tows.csv",
    "grid": "grid.csv",
    "smooths": [{"column": "depth"}],
    "mesh": {"cutoff_km": 35},
    "draws": 1000,
}
MESH = spde.build_mesh(TOWS[["X", "Y"]].to_numpy(), 35, cover=GRID[["X", "Y"]].to_numpy())
VERTICES = pd.DataFrame(MESH.vertices, columns=["X", "Y"])
TRIANGLES = pd.DataFrame(MESH.triangles, columns=["v0", "v1", "v2"])
SUPPLIED = {"vertices": "vertices.csv", "triangles": "triangles.csv"}


def run(tows=TOWS, grid=GRID, vertices=VERTICES, triangles=TRIANGLES, runner=run_method, **options):
    tables = {"tows": tows, "grid": grid, "vertices": vertices, "triangles": triangles}
    files = {f"{name}.csv": table.to_csv(index=False) for name, table in tables.items()}
    return runner("spatiotemporal-index", OPTIONS | options, files)


def index(result):
    return result.indicators["index"].estimate


def said(texts):
    return " ".join(map(str, texts))


def in_degrees(table):
    east, north = pyproj.Proj("EPSG:32620")(1000 * table["X"], 1000 * table["Y"], inverse=True)
    return table.drop(columns=["X", "Y"]).assign(longitude=east, latitude=north)


def changed(table, row, **values):
    table = table.copy()
    table.loc[row, list(values)] = list(values.values())
    return table


def swapped(table, x="X", y="Y"):
    return table.rename(columns={x: y, y: x})


@pytest.fixture(scope="module")
def plain():
    return run(runner=lambda *arguments: check_method(*arguments, french=True))


def test_the_index_and_an_unsurveyed_sub_area_hold_the_truth(plain):
    assert not plain.failed_checks
    for name, truth in TRUTH.items():
        found = plain.indicators[name]
        assert (np.abs(np.log(found.estimate / truth)) < 3 * found.log_sd()).all()
    west, east = plain.indicators["index_west_bank"], plain.indicators["index_east"]
    assert west.estimate + east.estimate == pytest.approx(index(plain))
    assert west.log_sd()[:2].min() > west.log_sd()[2:].max()
    assert "West Bank had no tows in 2001, 2002." in said(plain.notes)


def test_draws_agree_with_the_limits_and_are_joint_across_years(plain):
    west = plain.indicators["index_west_bank"]
    assert np.log(west.draws).std(axis=0) == pytest.approx(west.log_sd(), rel=0.08)
    assert np.median(west.draws, axis=0) == pytest.approx(west.estimate, rel=0.06)
    # Both unsurveyed years lean on the same spatial field.
    assert np.corrcoef(np.log(west.draws[:, :2]).T)[0, 1] > 0.1


def test_the_order_of_the_rows_does_not_matter(plain):
    shuffled = run(TOWS.sample(frac=1, random_state=0), GRID[::-1])
    assert index(shuffled) == pytest.approx(index(plain), rel=1e-9)


def test_catches_scale_and_no_bias_correction(plain):
    swept = np.linspace(0.02, 0.04, len(TOWS))
    tows = TOWS.assign(kg=TOWS["density"] * swept, swept=swept)
    found = run(tows, response="kg", area_swept="swept", scale=0.001, unit="t", bias_correct=False)
    table = plain.tables["estimates"].frame.query("area == 'index'")
    assert index(found) == pytest.approx(table["plugin"].to_numpy() / 1000, rel=1e-5)
    assert (index(plain) > table["plugin"]).all()
    assert str(found.indicators["index"].unit) == "t"


def test_longitudes_and_latitudes_give_the_same_index():
    expected = index(run(mesh=SUPPLIED))
    degrees = [in_degrees(table) for table in (TOWS, GRID, VERTICES)]
    assert index(run(*degrees, mesh=SUPPLIED)) == pytest.approx(expected, rel=1e-3)
    assert index(run(degrees[0], mesh=SUPPLIED, crs="EPSG:32620")) == pytest.approx(expected)
    across_180 = [t.assign(longitude=(t["longitude"] + 63) % 360 - 180) for t in degrees]
    assert index(run(*across_180, mesh=SUPPLIED)) == pytest.approx(expected, rel=1e-3)
    assert index(run(triangles=TRIANGLES + 1, mesh=SUPPLIED)) == pytest.approx(expected)


def test_slopes_are_reported_on_the_scale_of_the_covariate():
    def coefficients(factor):
        tables = [table.assign(depth=factor * table["depth"]) for table in (TOWS, GRID)]
        frame = run(*tables, smooths=[], linear=["depth"]).tables["parameters"].frame
        return (frame.query("parameter == @name")["estimate"] for name in ("slope", "year_effect"))

    (slope, years), (slope_per_km, same_years) = coefficients(1), coefficients(0.001)
    assert slope_per_km.to_numpy() == pytest.approx(1000 * slope.to_numpy(), rel=1e-4)
    assert same_years.to_numpy() == pytest.approx(years.to_numpy(), abs=1e-4)


def test_a_grid_may_change_by_year(plain):
    grids = [GRID.assign(year=year) for year in range(2001, 2005)]
    grids[3]["depth"] = 300
    found = index(run(grid=pd.concat(grids)))
    assert found[:3] == pytest.approx(index(plain)[:3])
    assert found[3] < 0.7 * index(plain)[3]


@pytest.mark.parametrize(("family", "reml"), [("delta-lognormal", False), ("tweedie", True)])
def test_auto_chooses_the_family_that_made_the_data(family, reml):
    tows, grid, _ = square_survey(family=family, tows=150)
    found = run(tows, grid, family="auto", reml=reml)
    assert found.tables["families"].frame.query("chosen")["family"].tolist() == [family]
    assert index(found) == pytest.approx(index(run(tows, grid, family=family, reml=reml)))


def test_empty_full_and_missing_years_are_handled_and_told():
    tows, grid, _ = square_survey(years=6)
    tows.loc[tows["year"] == 2002, "density"] = 0
    tows = tows.query("year != 2003 and (year != 2004 or density > 0)")
    found = run(changed(tows, 0, density=np.nan), grid)
    series = found.indicators["index"]
    assert not found.failed_checks
    assert series.years.tolist() == [2001, 2002, 2004, 2005, 2006]
    assert series.estimate[1] == 0
    assert np.isnan(series.upper).tolist() == [False, True, False, False, False]
    for words in ("no tow was positive in 2002", "no tows in 2003", "left out: 1, in 2001"):
        assert words in said(found.warnings)
    assert "Every tow was positive in 2004" in said(found.notes)


def test_a_search_that_stops_short_fails_its_checks(monkeypatch):
    monkeypatch.setattr(search, "_MOST_HESSIANS", 0)
    assert "gradient" in [check.name for check in run().failed_checks]


def test_an_index_that_rests_on_extrapolation_fails():
    tows = TOWS.assign(density=TOWS["density"] * np.exp(TOWS["depth"] / 50))
    found = run(tows, changed(GRID, 5, depth=900), smooths=[], linear=["depth"])
    assert "extrapolation" in [check.name for check in found.failed_checks]
    assert 'grid.csv, line 7, column "depth"' in said(found.warnings)


def test_tiny_catches_that_inflate_the_lognormal_mean_fail():
    tows = TOWS.assign(density=TOWS["density"].mask(TOWS.index % 9 == 0, 1e-4))
    assert "calibration" in [check.name for check in run(tows).failed_checks]
    assert not run(tows, family="tweedie").failed_checks


def test_fixed_stations_get_a_mesh_to_match():
    tows, grid, _ = square_survey(years=10, tows=40, side=60)
    tows[["X", "Y"]] = np.tile(tows[["X", "Y"]][:40], (10, 1))
    assert run(tows, grid, mesh="automatic").values["vertices"].estimate < 80


def test_a_cell_area_that_the_spacing_contradicts_is_questioned():
    found = run(grid=GRID.drop(columns="area_km2"), cell_area_km2=14.3)
    assert "spacing implies 204 km²" in said(found.warnings)


def test_grid_depths_in_fathoms_are_questioned(plain):
    assert "same unit" in said(run(grid=GRID.assign(depth=GRID["depth"] / 1.83)).warnings)
    assert not plain.warnings


def latitude_first(table):
    return swapped(in_degrees(table), "longitude", "latitude")


def metres(table):
    return table.assign(X=1000 * table["X"], Y=1000 * table["Y"])


def degrees_as_xy(table):
    return in_degrees(table).rename(columns={"longitude": "X", "latitude": "Y"})


FAULTS = [
    ({"tows": metres(TOWS), "grid": metres(GRID)}, "(?s)tows.csv.*in metres.*grid.csv.*in metres"),
    ({"tows": swapped(TOWS)}, "X and Y are swapped"),
    ({"tows": swapped(TOWS), "grid": swapped(GRID), "mesh": SUPPLIED}, "inside with X and Y swap"),
    (
        {"tows": latitude_first(TOWS), "grid": in_degrees(GRID)},
        "longitude and latitude are swapped",
    ),
    ({"tows": degrees_as_xy(TOWS), "grid": degrees_as_xy(GRID)}, "name them longitude"),
    ({"tows": in_degrees(TOWS)}, "name the projection"),
    ({"tows": in_degrees(TOWS), "crs": "EPSG:4326"}, "not a map projection"),
    ({"tows": TOWS.drop(columns="Y")}, "tows.csv: there are no positions"),
    ({"tows": changed(TOWS, 3, X=np.nan)}, 'line 5, column "X": the position is missing'),
    ({"tows": changed(TOWS, 3, X=0, Y=0)}, "line 5: this position is far from all"),
    ({"grid": GRID.assign(X=GRID["X"] + 900)}, "same projection and unit"),
    ({"tows": changed(TOWS, 3, density=-2.5)}, 'line 5, column "density"'),
    ({"tows": changed(TOWS, 3, density=-9)}, 'line 5, column "density".*-9'),
    ({"tows": TOWS.assign(density=TOWS["density"].replace(0, np.nan))}, "write 0 where nothing"),
    ({"tows": TOWS.assign(density=0)}, "0 positive tows"),
    (
        {"tows": changed(TOWS, 3, X=750), "mesh": SUPPLIED},
        "tows.csv, line 5: rows outside the mesh",
    ),
    (
        {"grid": changed(GRID, 3, X=750), "mesh": SUPPLIED},
        "grid.csv, line 5: rows outside the mesh",
    ),
    ({"grid": GRID.assign(depth=-GRID["depth"])}, 'column "depth".*same unit and sign'),
    ({"grid": pd.concat([GRID, GRID[:1]])}, "counted twice"),
    ({"grid": GRID.drop(columns="area_km2")}, "cells have no area"),
    ({"cell_area_km2": 4}, "disagrees"),
    ({"grid": changed(GRID, 0, sub_area="West_Bank")}, "spell each in one way"),
    ({"grid": GRID.assign(year=2001)}, "cells are missing in 2002, 2003, 2004"),
    ({"triangles": TRIANGLES + 2, "mesh": SUPPLIED}, "names a vertex that is not"),
    ({"vertices": VERTICES.sort_values("Y"), "mesh": SUPPLIED}, "overlapping"),
    ({"linear": ["depth"]}, "enters the model twice"),
    ({"tows": TOWS.assign(a=TOWS["year"]), "grid": GRID.assign(a=1), "linear": ["a"]}, "says noth"),
    ({"tows": TOWS.assign(depth=(TOWS["depth"] > 200) * 100)}, "lower k"),
    ({"years": [1990, 1995]}, "no tow is from 1990-1995"),
    ({"grid": GRID.assign(sub_area=GRID.index % 100), "draws": 50_000}, "at most 49504"),
    ({"tows": latitude_first(TOWS), "grid": latitude_first(GRID)}, "63° S.*seem swapped"),
    ({"mesh": {"cutoff_km": 20_000}}, "a smaller one, in kilometres"),
    ({"map_years": [1990]}, "map_years"),
]


@pytest.mark.parametrize(("fault", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_bad_input_is_named(fault, message):
    with pytest.raises(InputError, match=message):
        run(**fault)


def test_a_hopelessly_fine_mesh_is_refused_before_it_is_built():
    rng = np.random.default_rng(0)
    tows = TOWS.sample(6000, replace=True, random_state=0)
    tows[["X", "Y"]] += rng.normal(0, 3, (6000, 2))
    with pytest.raises(InputError, match="mesh is too fine"):
        run(tows, mesh={"cutoff_km": 0.01})
