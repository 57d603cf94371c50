import numpy as np
from numpy import nan

from stockward.stats.gaps import fill_gaps


def test_inner_gaps_are_interpolated_and_ends_take_the_nearest_mean():
    filled, inside = fill_gaps(np.array([nan, 1, nan, nan, 4, 10, nan]), nearest=2)
    np.testing.assert_allclose(filled, [2.5, 1, 2, 3, 4, 10, 7])
    assert np.flatnonzero(inside).tolist() == [2, 3]


def test_each_series_has_its_own_gaps_and_an_empty_one_stays_empty():
    values = np.array([[1, nan, nan], [nan, 2, nan], [3, 6, nan]])
    filled, _ = fill_gaps(values, nearest=None)
    np.testing.assert_allclose(filled, [[1, 4, nan], [2, 2, nan], [3, 6, nan]])
    assert np.isnan(values[1, 0])
