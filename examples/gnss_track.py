"""Plot a GNSS track in metres east, north and up from its start. Needs geoconv[plot].

Usage: python gnss_track.py [TRACK.csv], with ECEF columns. It writes track_enu.png.
"""

import sys
from pathlib import Path

import polars as pl
from matplotlib.figure import Figure

import geoconv as gc

track = pl.read_csv(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("track_ecef.csv"))
start = gc.ecef_to_geodetic(track.head(1))
enu = gc.ecef_to_enu(track, origin=start)

figure = Figure(layout="constrained")
axes = figure.subplots()
axes.plot(enu["east"], enu["north"], color="lightgrey", zorder=0)
figure.colorbar(axes.scatter(enu["east"], enu["north"], c=enu["up"]), label="up (m)")
axes.set(xlabel="east (m)", ylabel="north (m)", aspect="equal")
figure.savefig("track_enu.png")

lat, lon, h = start.row(0)
print(f"{len(enu)} points from {lat:.6f}, {lon:.6f}, {h:.3f} m, plotted in track_enu.png")
