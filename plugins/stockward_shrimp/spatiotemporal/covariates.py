"""The model's columns for linear and smooth covariates."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from attrs import frozen
from numpy.typing import NDArray
from scipy.spatial import KDTree

from stockward import Inputs, InputTable, Text
from stockward.stats.spde import Location, Points
from stockward.stats.thin_plate import mixed_model_spline
from stockward_shrimp.spatiotemporal.options import Smooth, SpatiotemporalOptions
from stockward_shrimp.spatiotemporal.places import Floats, Placed, width

# A cell is far outside the tows when it is beyond them by this share of their range.
_FAR = 0.25


@frozen(eq=False)
class Covariate:
    """`columns` takes values to the straight line's column, then any penalised ones."""

    name: str
    sampled: Floats
    is_smooth: bool
    columns: Callable[[Floats], Floats]

    def far_outside(self, frame: pd.DataFrame) -> NDArray[np.bool_]:
        low, high = self.sampled.min(), self.sampled.max()
        values, margin = frame[self.name].to_numpy(), _FAR * (high - low)
        return (values < low - margin) | (values > high + margin)


def points(covariates: tuple[Covariate, ...], frame: pd.DataFrame, location: Location) -> Points:
    blocks = [each.columns(frame[each.name].to_numpy()) for each in covariates]
    linear = np.hstack([np.empty((len(frame), 0)), *(block[:, :1] for block in blocks)])
    return Points(location, linear, tuple(b[:, 1:] for b in blocks if b.shape[1] > 1))


def _line(name: str, sampled: Floats) -> Covariate:
    mean, sd = sampled.mean(), sampled.std()
    return Covariate(name, sampled, False, lambda values: ((values - mean) / sd)[:, None])


def _own_smooth(smooth: Smooth, sampled: Floats) -> Covariate:
    spline = mixed_model_spline(sampled, smooth.k)
    return Covariate(
        smooth.column,
        sampled,
        True,
        lambda x: np.column_stack([spline.linear(x), spline.random(x)]),
    )


def _supplied_smooth(
    smooth: Smooth, sampled: Floats, cells: Floats, basis: InputTable
) -> Covariate:
    knots = basis.frame[smooth.column].to_numpy()
    values = basis.frame[["x_linear", *smooth.penalised_names]].to_numpy()
    low, high = min(sampled.min(), cells.min()), max(sampled.max(), cells.max())
    rounding = 1e-6 * (high - low)
    if low < knots[0] - rounding or high > knots[-1] + rounding or not np.ptp(values, 0).all():
        raise basis.error(
            Text(
                "the columns must vary, and cover {name} from {low} to {high} as the tows and "
                'cells do; extend them, or leave "basis" out',
                "les colonnes doivent varier et couvrir {name} de {low} à {high}, comme les traits "
                "et les cellules; prolongez-les ou omettez « basis »",
                name=smooth.column,
                low=float(low),
                high=float(high),
            )
        )

    def interpolated(x: Floats) -> Floats:
        return np.column_stack([np.interp(x, knots, column) for column in values.T])

    return Covariate(smooth.column, sampled, True, interpolated)


def _check_variety(
    tows: Placed, positive: NDArray[np.bool_], options: SpatiotemporalOptions
) -> None:
    for smooth in options.smooths:
        if (count := tows.frame[smooth.column].nunique()) < smooth.k:
            raise tows.table.error(
                Text(
                    "a smooth with k = {k} needs that many distinct values, and there are "
                    '{count}; lower k, or move the covariate to "linear"',
                    "un lissage avec k = {k} exige autant de valeurs distinctes, et il y en a "
                    "{count}; réduisez k ou placez la covariable dans « linear »",
                    k=smooth.k,
                    count=int(count),
                ),
                column=smooth.column,
            )
    frame, names = tows.frame[positive], list(options.covariates)
    within_years = frame[names] - frame.groupby("year")[names].transform("mean")
    columns = (within_years / frame[names].abs().max().clip(lower=1e-300)).to_numpy()
    for count, name in enumerate(names, 1):
        if np.linalg.matrix_rank(columns[:, :count], tol=1e-7) < count:
            raise tows.table.error(
                Text(
                    "among the positive tows this covariate says nothing that the year and the "
                    "other covariates do not; remove it from the model",
                    "parmi les traits positifs, cette covariable n’ajoute rien à l’année ni aux "
                    "autres covariables; retirez-la du modèle",
                ),
                column=name,
            )


def _check_grid(covariate: Covariate, grid: Placed, inputs: Inputs) -> None:
    far, values = covariate.far_outside(grid.frame), grid.frame[covariate.name].to_numpy()
    low, high = covariate.sampled.min(), covariate.sampled.max()
    facts = Text(
        "the cells run from {first} to {last}, but the tows only from {low} to {high}",
        "les cellules vont de {first} à {last}, mais les traits seulement de {low} à {high}",
        first=float(values.min()),
        last=float(values.max()),
        low=float(low),
        high=float(high),
    )
    if far.mean() > 0.5 or np.mean((values < low) | (values > high)) > 0.8:
        raise grid.table.error(
            Text(
                "{facts}, and most cells are outside; give both in the same unit and sign, and "
                "trim the grid to what was sampled",
                "{facts}, et la plupart des cellules sont au-delà; donnez-les dans la même unité "
                "et avec le même signe, et limitez la grille à ce qui a été échantillonné",
                facts=facts,
            ),
            column=covariate.name,
        )
    if far.any():
        inputs.warn(
            Text(
                "{facts}; in cells far outside ({count}) the density is extrapolated, so consider "
                "trimming them from the grid",
                "{facts}; dans les cellules loin au-delà ({count}), la densité est extrapolée; "
                "envisagez de les retirer de la grille",
                facts=facts,
                count=int(far.sum()),
            ),
            grid.table.place(grid.frame.index[far.argmax()], covariate.name),
        )


def _check_stray_values(covariate: Covariate, tows: Placed, grid: Placed, inputs: Inputs) -> None:
    """One mistyped depth bends the effect, and hides cells that are beyond the other tows."""
    cells, sampled = grid.frame[covariate.name], covariate.sampled
    low, high = np.quantile(sampled, [0.01, 0.99])
    low, high = min(low, cells.min()), max(high, cells.max())
    stray = (sampled < low - (high - low)) | (sampled > high + (high - low))
    if stray.any():
        inputs.warn(
            Text(
                "{value} is far beyond the other tows and every cell (rows like this: {count}); "
                "correct it, or add it to missing = [...] if it is a code for no value",
                "{value} est loin au-delà des autres traits et de toute cellule (lignes dans ce "
                "cas : {count}); corrigez cette valeur, ou ajoutez-la à missing = [...] si c’est "
                "un code d’absence",
                value=float(sampled[stray.argmax()]),
                count=int(stray.sum()),
            ),
            tows.table.place(tows.frame.index[stray.argmax()], covariate.name),
        )


def _compare_with_nearest_cells(
    covariates: list[Covariate], tows: Placed, grid: Placed, inputs: Inputs
) -> None:
    """Fathoms for metres can stay within the range of the tows, but not match them on the spot."""
    distance, nearest = KDTree(grid.xy).query(tows.xy)
    on_grid = distance <= width(grid.xy) / 20
    for covariate in covariates if on_grid.sum() >= 30 else []:
        at_tows = covariate.sampled[on_grid]
        in_cells = grid.frame[covariate.name].to_numpy()[nearest[on_grid]]
        if abs(np.median(in_cells - at_tows)) > covariate.sampled.std() / 3:
            inputs.warn(
                Text(
                    "this is typically {tows} at the tows but {cells} in their cells; check that "
                    "both are in the same unit",
                    "la valeur typique est {tows} aux traits, mais {cells} dans leurs cellules; "
                    "vérifiez que l’unité est la même",
                    tows=float(np.median(at_tows)),
                    cells=float(np.median(in_cells)),
                ),
                grid.table.place(column=covariate.name),
            )


def read_covariates(
    options: SpatiotemporalOptions, tows: Placed, response: Floats, grid: Placed, inputs: Inputs
) -> tuple[Covariate, ...]:
    _check_variety(tows, response > 0, options)
    covariates = [_line(name, tows.frame[name].to_numpy()) for name in options.linear]
    for smooth in options.smooths:
        sampled, cells = (rows.frame[smooth.column].to_numpy() for rows in (tows, grid))
        if smooth.basis is None:
            covariates.append(_own_smooth(smooth, sampled))
        else:
            covariates.append(_supplied_smooth(smooth, sampled, cells, inputs.table(smooth.basis)))
    for covariate in covariates:
        _check_grid(covariate, grid, inputs)
        _check_stray_values(covariate, tows, grid, inputs)
    if "year" not in grid.frame:
        _compare_with_nearest_cells(covariates, tows, grid, inputs)
    return tuple(covariates)
