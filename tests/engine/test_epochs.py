import datetime as dt

import numpy as np
import pytest

from geoconv._engine.epochs import decimal_years

MIDYEAR = 2020.5  # 183 of 366 days


@pytest.mark.parametrize(
    "epoch",
    [
        MIDYEAR,
        dt.date(2020, 7, 2),
        dt.datetime(2020, 7, 2),
        dt.datetime(2020, 7, 2, 2, tzinfo=dt.timezone(dt.timedelta(hours=2))),
        np.datetime64("2020-07-02"),
        np.datetime64("2020-07-02", "ns"),
        "2020-07-02",
        "20200702",
        b"2020-07-01T19:00-05:00",
        "2020-07-02 00:00:00Z",
    ],
)
def test_every_form_of_one_instant_is_the_same_year(epoch):
    assert decimal_years(epoch).tolist() == MIDYEAR
    assert decimal_years([[epoch], [epoch]]).tolist() == [[MIDYEAR], [MIDYEAR]]


def test_years_agree_with_the_calendar():
    seconds = np.random.default_rng(0).integers(-4e9, 4e9, 200).astype("M8[s]")
    for time, found in zip(seconds.tolist(), decimal_years(seconds), strict=True):
        start, end = (dt.datetime(time.year + i, 1, 1) for i in (0, 1))
        assert found == pytest.approx(time.year + (time - start) / (end - start), abs=1e-12)


@pytest.mark.parametrize(
    "epochs",
    [
        np.array(["2021", "NaT"], "M8[D]"),
        [dt.date(2021, 1, 1), None],
        ["2021-01-01", np.nan],
        ["2021-01-01", ""],
        np.ma.array(["2021-01-01", "junk"], mask=[0, 1]),
    ],
)
def test_a_missing_time_is_nan(epochs):
    np.testing.assert_array_equal(decimal_years(epochs), [2021, np.nan])


@pytest.mark.parametrize("epoch", ["02/07/2020", "2020-13-01", dt.time(12), np.timedelta64(1, "D")])
def test_anything_else_is_refused(epoch):
    with pytest.raises((TypeError, ValueError), match=r"an epoch is|real numbers"):
        decimal_years(epoch)
