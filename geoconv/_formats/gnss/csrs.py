"""The positions of NRCan's CSRS-PPP (.pos): a table between spaces, under lines HDR and NOTE."""

import dataclasses
import re
from collections.abc import Collection, Iterator

import polars as pl

from geoconv._common.messages import bad_data
from geoconv._formats.contract import Batch, Declared, Reading
from geoconv._formats.gnss.lines import not_a
from geoconv._formats.text.decoding import Text
from geoconv._formats.text.delimited import DelimitedReader
from geoconv._plan.system import Heights, System

# The first version's LAT(m) is minutes, not metres.
_LATER_NAMES = {
    f"{axis}({old})": axis + new
    for axis in ("LAT", "LON")
    for old, new in {"d": "DD", "m": "MN", "s": "SS"}.items()
}
_OURS = _LATER_NAMES | {"YEAR-MM-DD": "date", "HR:MN:SS.SS": "time", "HR:MN:SS.SSS": "time"}
_EPOCH = r"(?m)^\s*NOTE:.* positions .* epoch\s+((?:19|20)\d\d(?:\.\d*)?)"
_FRAME = pl.col("FRAME")


class CsrsReader(DelimitedReader):
    """It declares no columns, so that the rules for any table put its angles together."""

    def __init__(self, text: Text, reading: Reading) -> None:
        super().__init__(text, dataclasses.replace(reading, names=["dir", "frame"]))
        self.names = [_OURS.get(name, name) for name in self.names]
        if not {"FRAME", "date", "time", "LATDD", "LONDD", "HGT(m)"} <= {*self.names}:
            raise not_a("CSRS-PPP's list of positions, whose columns are DIR, FRAME and so on")
        written = pl.concat_str("date", "time", separator=" ")
        self.times = written.str.to_datetime("%F %T%.f", time_unit="us", strict=False)

        self._frame = next(iter(self.sample()["FRAME"].drop_nulls().mode().sort()), "")
        frame = "NAD83(CSRS)" if self._frame == "NAD83" else self._frame
        moved = re.search(_EPOCH, "\n".join(self.title))
        epoch = float(moved[1]) if moved else None
        self.declared = Declared(System("geodetic", heights=Heights("h"), epoch=epoch), frame=frame)
        self.description = f"CSRS-PPP positions in the frame {frame}"
        self.labels, self.title, self.notes = {"HGT(m)": "ellipsoidal height (m)"}, (), ()

    def batches(self, numeric: Collection[str], carried: Collection[str]) -> Iterator[Batch]:
        for batch in super().batches(numeric, carried):
            is_row = pl.nth(0).is_in(["FWD", "BWD"])
            is_other = pl.nth(0).is_in(["HDR", "NOTE:"]) | (is_row & (self._frame != _FRAME))
            for row in batch.frame.select(is_other).to_series().arg_true().head(1):
                where = batch.where(row)
                raise bad_data("{} is of another solution or frame; convert each apart", where)
            yield batch
