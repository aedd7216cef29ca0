"""Write track_ecef.csv: a made-up drive round a hill near Zermatt, as a receiver would log it."""

import datetime
from pathlib import Path

import numpy as np

import geoconv as gc

turn = np.linspace(0, 2 * np.pi, 12, endpoint=False)
lat, lon = 46.017 + 0.004 * np.sin(turn), 7.75 + 0.006 * np.cos(turn)
x, y, z = gc.geodetic_to_ecef(lat, lon, 1673 + 25 * np.sin(2 * turn))

start = datetime.datetime(2024, 6, 1, 9)
rows = ["time,x,y,z,satellites"]
for n, point in enumerate(zip(x, y, z, strict=True)):
    time = start + datetime.timedelta(seconds=30 * n)
    rows.append(f"{time.isoformat()},{point[0]:.4f},{point[1]:.4f},{point[2]:.4f},{9 + n % 4}")
Path(__file__).with_name("track_ecef.csv").write_text("\n".join(rows) + "\n", newline="\n")
