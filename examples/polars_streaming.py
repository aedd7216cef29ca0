"""Convert and filter a table of any size in one streaming Polars query.

Usage: python polars_streaming.py [TRACK.csv], with columns x, y, z. It writes high.parquet.
"""

import sys
from pathlib import Path

import polars as pl

import geoconv as gc

source = sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("track_ecef.csv")
position = gc.ecef_to_geodetic(pl.col("x"), pl.col("y"), pl.col("z"))
(
    pl.scan_csv(source)
    .with_columns(position=position)
    .unnest("position")
    .filter(pl.col("h") > 1680)
    .drop("x", "y", "z")
    .sink_parquet("high.parquet")
)
print(pl.scan_parquet("high.parquet").head().collect().write_csv(float_precision=6))
