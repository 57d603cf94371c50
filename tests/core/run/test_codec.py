import numpy as np
import pandas as pd
import pytest

from stockward import Result, Text
from stockward.run import codec


def round_trip(value):
    return codec.decode(codec.encode(Result(data={"value": value}))).data["value"]


def test_plain_data_comes_back_exactly():
    value = {
        "a": [1, 0.1 + 0.2, -np.inf, None, True, "é\n"],
        3: ("text", ["array"], Text("x", "y")),
    }
    assert round_trip(value) == value
    for array in (np.arange(6.0).reshape(2, 3).T, np.array(["a", "bé"]), np.zeros((0, 2), int)):
        np.testing.assert_array_equal(round_trip(array), array, strict=True)


@pytest.mark.parametrize("index", [["year"], ["year", "name"], []])
@pytest.mark.parametrize("rows", [0, 2])
def test_frames_keep_their_types_and_missing_values(index, rows):
    frame = pd.DataFrame(
        {
            "year": [2001, 2000],
            "name": ["a", "b"],
            1: [0.5, np.nan],
            "text": ["x", None],
            "count": pd.array([1, None], dtype="Int64"),
            "flag": pd.array([None, True], dtype="boolean"),
            "date": pd.to_datetime(["2020-01-02", None]),
        }
    ).head(rows)
    frame = frame.set_index(index) if index else frame
    pd.testing.assert_frame_equal(round_trip(frame), frame)


@pytest.mark.parametrize("value", [object(), print, np.array([object()]), {1, 2}])
def test_anything_that_would_need_pickle_is_refused(value):
    with pytest.raises(TypeError, match="not plain data"):
        round_trip(value)
