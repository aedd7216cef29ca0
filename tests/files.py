"""Small inputs, and outputs read back without geoconv's own readers."""

import csv
import io
import struct
from pathlib import Path

import numpy as np
import pyproj

LLH = np.array([[47.408123, 8.507456, 547.25], [-12.046374, -77.042793, 1154.5]])


def by_proj(source, target, points):
    """PROJ's answer, with latitude or easting first."""
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    order = [[1, 0, 2] if pyproj.CRS(c).is_geographic else [0, 1, 2] for c in (source, target)]
    return np.transpose(transformer.transform(*np.transpose(points)[order[0]]))[:, order[1]]


XYZ = by_proj(4979, 4978, LLH)


def write(name, content, encoding="utf-8"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))


def write_points(name, header, points):
    rows = (",".join(map(repr, row)) for row in np.asarray(points).tolist())
    write(name, "\n".join([header, *rows]) + "\n")


def table(result):
    """The CSV that a command printed, as lists of cells by header."""
    header, *rows = csv.reader(io.StringIO(result.stdout_bytes.decode(), newline=""))
    return {name: [row[index] for row in rows] for index, name in enumerate(header)}


def points(result, names):
    columns = table(result)
    return np.transpose([[float(cell or "nan") for cell in columns[n]] for n in names.split(",")])


def assert_close(actual, expected, tolerance=1e-8):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def write_geoid(name, undulation, per_degree_east=0.0):
    """A GTX grid over the globe, which rises evenly from `undulation` at Greenwich."""
    values = undulation + per_degree_east * np.linspace(-180, 180, 13) + np.zeros((7, 1))
    write(name, struct.pack(">4d2i", -90, -180, 30, 30, 7, 13) + values.astype(">f4").tobytes())
