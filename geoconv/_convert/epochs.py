"""When a file's points were measured, and in which frame: from the options, or from the file."""

import contextlib
import dataclasses
import re
from typing import Any

import numpy as np
import polars as pl

from geoconv._common.checks import finite
from geoconv._common.messages import Message, Note, bad_request, option, warning
from geoconv._crs import Crs, crs_of_frame
from geoconv._crs.search import NoWayError
from geoconv._crs.time_specific import SAME_EPOCH
from geoconv._engine.epochs import decimal_years
from geoconv._formats.cells import MISSING, Floats
from geoconv._formats.contract import Reader
from geoconv._plan.planner import Choices, Plan, plan
from geoconv._plan.system import WGS84, System

EPOCHS = (1800, 2200)
"""Beyond these a number is no decimal year, but perhaps a date, a week or a count of seconds."""

_DATE = r"^\s*\d{4}[-/]\d\d?[-/]\d"
_LAYOUTS = ("%F %T%.f", "%F", "%F %T%.f%#z", "%F %R", "%F %R%#z")


def as_year(name: str, value: Any) -> float:
    """The option `name`: a decimal year, a date or a datetime, or any of them as text."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            value = float(value)
    if not isinstance(value, int | float | np.number):
        try:
            value = decimal_years(value)[()]
        except (TypeError, ValueError):
            text = "{} is a decimal year such as 2019.5, or a date such as 2019-07-02, not {!r}"
            raise bad_request(text, option(name), value) from None
    if not EPOCHS[0] <= (year := finite(option(name), value)) <= EPOCHS[1]:
        raise bad_request("{} is a decimal year, such as 2019.5, not {:.12g}", option(name), year)
    return year


def year_or_column(epoch: Any, reader: Reader) -> Any:
    """`epoch`, as a year if it spells a date and no column has that name."""
    is_date = isinstance(epoch, str) and re.match(_DATE, epoch)
    if is_date and epoch.strip() not in map(str.strip, reader.names):
        return as_year("epoch", epoch.replace("/", "-"))
    return epoch


def dates_as_years(cells: pl.Series) -> pl.Series:
    """A column with dates or times as decimal years. What cannot be read becomes the year 0."""
    if cells.dtype in (pl.Date, pl.Datetime):
        return pl.Series(cells.name, decimal_years(cells.to_numpy()), nan_to_null=True)
    if cells.dtype != pl.String or not cells.str.contains(_DATE).any():
        return cells
    text = cells.str.strip_chars()
    tidied = text.str.replace_many(["/", "T", "Z", " UTC"], ["-", " ", "", ""])
    years = text.cast(pl.Float64, strict=False).fill_null(np.nan).to_numpy(writable=True)
    unread = np.isnan(years) & ~text.str.to_lowercase().is_in(MISSING).fill_null(True).to_numpy()
    for layout in _LAYOUTS:
        if unread.any():
            times = tidied.filter(unread).str.to_datetime(layout, time_unit="us", strict=False)
            years[unread] = decimal_years(times.to_numpy())
            unread &= np.isnan(years)
    return pl.Series(cells.name, np.where(unread, 0.0, years), nan_to_null=True)


def years_of_rows(frame: pl.DataFrame, times: pl.Expr) -> Floats:
    return decimal_years(frame.with_columns(time=times).get_column("time").to_numpy())


def with_epoch(system: System, epoch: Any, is_given: bool, reader: Reader) -> System:
    """`system` at the option's `epoch`. That overrules a file, but not a CRS that `is_given`."""
    if epoch is None:
        return dataclasses.replace(system, epoch=system.epoch or reader.declared.system.epoch)
    year = None if isinstance(epoch, str) else epoch
    if is_given and system.epoch and (year is None or abs(year - system.epoch) > SAME_EPOCH):
        raise bad_request("{from_} carries the epoch {:g}, but {epoch} gives another", system.epoch)
    return dataclasses.replace(system, epoch=year)


def check_epochs(found: Plan, epoch: Any, reader: Reader, note: Note) -> None:
    """Make sure that the rows have epochs if the plan needs them, and say where they come from."""
    if "epoch" not in found.operation._needs:
        if epoch is not None and not found.is_timed:
            note(Message("{epoch} has no effect, as nothing in this conversion changes with time"))
        elif epoch is None and found.is_timed and reader.declared.system.epoch:
            note(Message("took the epoch from the file"))
    elif epoch is None and reader.times is None:
        raise bad_request(
            "the transformation changes with time; give {epoch}, as a decimal year, a date or a "
            "column"
        )
    elif epoch is None:
        note(Message("took each point's epoch from its time in the file"))


def plan_in_frame(
    source: System, target: System, choices: Choices, frame: str | None, note: Note
) -> Plan:
    """Plan from the `frame` that a file names, if the result depends on it.

    A global frame is one of those that WGS 84 stands for, so a target on that needs no more.
    """
    if frame is None or source.crs or source.datum is not WGS84:
        return plan(source, target, choices)
    matters = target.crs is not None and target.datum_name != "WGS 84"
    is_global = frame.upper().startswith(("IGS", "IGB", "IGC", "IT", "WGS"))
    if not (code := crs_of_frame(frame) if frame and (matters or not is_global) else None):
        if matters and not frame:
            note(Message("it names no frame, so it was taken as WGS 84; {from_} can name one"))
        elif matters:
            note(warning("its frame {!r} is not known, and was taken as WGS 84 ({from_})", frame))
        return plan(source, target, choices)
    crs = Crs(code)
    ways = [(dataclasses.replace(source, datum=crs.crs, ellipsoid=crs.ellipsoid), crs.label)]
    if is_global:  # a transformation that is named is most often one from WGS 84
        ways.insert(choices.shift.transformation is None, (source, "WGS 84, which is good to 2 m"))
    for system, name in ways:
        with contextlib.suppress(*[NoWayError] * (system is not ways[-1][0])):
            found = plan(system, target, choices)
            note(Message("took its frame {} as {}", frame, name))
            break
    return found
