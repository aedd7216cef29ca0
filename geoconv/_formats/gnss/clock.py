"""The ways in which GNSS files count time. Leap seconds are not counted: a day is 86400 s."""

import polars as pl

DAY = 86400
ISO = pl.col("time").str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False)
_GPS_START, _MJD_START = 3657, -40587  # days after 1970-01-01
_YEARS_1_TO_9999 = -719162 * DAY, 2932897 * DAY - 1


def moment(days: pl.Expr, seconds: pl.Expr) -> pl.Expr:
    """The datetime so long after 1970-01-01, or null beyond the calendar."""
    whole = days.cast(pl.Int64) * DAY
    ticks = whole * 1_000_000 + (seconds * 1e6).round().cast(pl.Int64, strict=False)
    return pl.when((whole + seconds).is_between(*_YEARS_1_TO_9999)).then(ticks).cast(pl.Datetime)


def of_week(week: pl.Expr, seconds: pl.Expr) -> pl.Expr:
    return moment(week.cast(pl.Int64) * 7 + _GPS_START, seconds)


def of_mjd(mjd: pl.Expr, seconds: pl.Expr) -> pl.Expr:
    return moment(mjd.cast(pl.Int64) + _MJD_START, seconds)


def day_number(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    """Days after 1970-01-01. The day is added, so day 0 is the last of the month before."""
    known = year.is_between(1, 9999) & month.is_between(1, 12)
    first = pl.date(pl.when(known).then(year), pl.when(known).then(month), 1)
    return first.cast(pl.Int64) + day - 1


def as_iso(time: pl.Expr) -> pl.Expr:
    return time.dt.to_string("%Y-%m-%dT%H:%M:%S%.6f").str.strip_suffix(".000000")


def decimal_year(time: pl.Expr) -> pl.Expr:
    since = (time - time.dt.truncate("1y")).dt.total_microseconds()
    return time.dt.year() + since / ((365 + time.dt.is_leap_year().cast(pl.Int64)) * DAY * 1e6)
