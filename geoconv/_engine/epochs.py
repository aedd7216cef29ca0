"""Dates and times as decimal years, and the epoch of the points along a chain."""

import datetime
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._engine.arrays import as_real
from geoconv._engine.steps import Step, fill, free_lanes, rename

_WHAT = "an epoch is a decimal year such as 2019.5, a date, a datetime or ISO 8601 text"


def decimal_years(epochs: Any) -> NDArray[Any]:
    """One epoch or an array of them, as years: the year, plus the part of it that has passed.

    Takes numbers, `datetime64`, dates, datetimes and ISO 8601 text. A time without a zone is UTC,
    and a date is its midnight. NaT, None, empty text and masked entries give NaN.
    """
    array = np.asarray(epochs)
    if array.dtype.kind not in "MOSUT":
        return as_real(epochs)
    if np.ma.isMaskedArray(epochs):
        years = np.full(array.shape, np.nan)
        years[~np.ma.getmaskarray(epochs)] = decimal_years(epochs.compressed())
        return years
    if array.dtype.kind == "M":
        return _from_datetime64(array)
    if isinstance(epochs, list | tuple):  # or NumPy would make text of numbers beside text
        array = np.array(epochs, object)
    given = [_as_time_or_year(each) for each in array.ravel().tolist()]
    times = np.array([None if isinstance(each, float) else each for each in given], "M8[us]")
    years = np.array([each if isinstance(each, float) else np.nan for each in given])
    return np.where(np.isnat(times), years, _from_datetime64(times)).reshape(array.shape)


def _from_datetime64(times: NDArray[Any]) -> NDArray[np.float64]:
    # In one unit, an instant gives the same bits from every library.
    times = times.astype("M8[us]")
    year = times.astype("M8[Y]")
    start, end = year.astype("M8[us]"), (year + np.timedelta64(1, "Y")).astype("M8[us]")
    return np.asarray(1970 + year.astype(np.int64) + (times - start) / (end - start))


def _as_time_or_year(epoch: Any) -> Any:
    if isinstance(epoch, str | bytes):
        text = (epoch.decode() if isinstance(epoch, bytes) else epoch).strip()
        try:
            epoch = datetime.datetime.fromisoformat(text) if text else None
        except ValueError:
            raise ValueError(f"{_WHAT}, not {text[:80]!r}") from None
    if epoch is None or (isinstance(epoch, datetime.date) and epoch != epoch):  # pandas' NaT
        return np.nan
    if isinstance(epoch, datetime.datetime) and epoch.tzinfo:
        return epoch.astimezone(datetime.UTC).replace(tzinfo=None)
    if isinstance(epoch, datetime.date | np.datetime64):
        return epoch
    if isinstance(epoch, numbers.Real):
        return float(epoch)
    raise TypeError(f"{_WHAT}, not {type(epoch).__name__}")


def through_time(links: Sequence[tuple[list[Step], float | None, float | None]]) -> list[Step]:
    """Join the steps of links, each with the fixed epoch that it moves points from or to, if any.

    A link that follows a move to a fixed epoch, or comes before a move from one, runs at that
    epoch in place of the call's.
    """
    reached: list[float] = []
    epochs: list[float | None] = []
    for _, start, end in links:
        if start is not None and not reached:
            epochs = [start if epoch is None else epoch for epoch in epochs]
        elif start is not None and (now := reached.pop()) != start:
            raise ValueError(f"cannot join: a step takes points at {start}, but they are at {now}")
        epochs.append(reached[-1] if reached else None)
        reached += [] if end is None else [end]
    joined: list[Step] = []
    for (steps, _, _), epoch in zip(links, epochs, strict=True):
        if epoch is None or "epoch" not in free_lanes(steps):
            joined += steps
        else:
            aside = f"epoch{id(steps)}"  # the steps may hold another chain's
            joined += [rename(**{aside: "epoch"}), *fill(epoch=epoch), *steps, rename(epoch=aside)]
    return joined
