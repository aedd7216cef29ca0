"""Columns that depend on the frame."""

import numpy as np
import pymap3d
import pytest

from tests.files import LLH, XYZ, assert_close, points, table, write_points

SPEEDS = np.array([[1.0, -2.0, 3.0], [0.5, 4.0, -6.0]])
AT_EACH = np.transpose(pymap3d.ecef2enuv(*SPEEDS.T, LLH[:, 0], LLH[:, 1]))
AT_ORIGIN = np.transpose(pymap3d.ecef2enuv(*SPEEDS.T, 10, 20))


@pytest.mark.parametrize(
    ("to", "names", "expected"),
    [
        ("geodetic", "ve,vn,vu", AT_EACH),
        ("enu --origin 10,20,0", "ve,vn,vu", AT_ORIGIN),
        ("ned --origin 10,20,0", "vn,ve,vd", AT_ORIGIN[:, [1, 0, 2]] * [1, 1, -1]),
        ("ecef", "vx,vy,vz", SPEEDS),
    ],
)
def test_from_ecef(geoconv, to, names, expected):
    write_points("in.csv", "x,y,z,vx,vy,vz", np.hstack([XYZ, SPEEDS]))
    result = geoconv(f"convert in.csv - --to {to} --vector vx,vy,vz")
    assert list(table(result))[3:] == names.split(",")
    assert_close(points(result, names), expected, 1e-12)
    assert "warning" not in result.stderr
    assert ("--vector vx,vy,vz" in geoconv(f"convert in.csv - --to {to}").stderr) == (to != "ecef")


@pytest.mark.parametrize(
    ("names", "given", "turned"),
    [
        ("ve,vn,vu", AT_EACH, "vx,vy,vz"),
        ("velN,velE,velD", AT_EACH[:, [1, 0, 2]] * [1, 1, -1], "velX,velY,velZ"),
        ("v_east,v_north,v_up", AT_EACH, "v_x,v_y,v_z"),
        ("a,b,c", AT_EACH, "a_x,a_y,a_z"),
    ],
)
def test_to_ecef(geoconv, names, given, turned):
    write_points("in.csv", f"lat,lon,h,{names}", np.hstack([LLH, given]))
    result = geoconv(f"convert in.csv - --to ecef --vector {names}")
    assert_close(points(result, turned), SPEEDS, 1e-12)


def test_two_vectors_and_append(geoconv):
    write_points("in.csv", "x,y,z,vx,vy,vz,ax,ay,az", np.hstack([XYZ, SPEEDS, 2 * SPEEDS]))
    result = geoconv("convert in.csv - --to geodetic --append --vector 4,5,6 --vector ax,ay,az")
    assert_close(points(result, "vx,vy,vz,ae,an,au"), np.hstack([SPEEDS, 2 * AT_EACH]), 1e-12)


@pytest.mark.parametrize("names", ["vx,vy", "vx,vx,vy", "x,y,z", "vx,vy,nothing"])
def test_a_vector_is_three_columns_of_its_own(geoconv, names):
    write_points("in.csv", "x,y,z,vx,vy,vz", np.hstack([XYZ, SPEEDS]))
    assert "--vector" in geoconv(f"convert in.csv - --to geodetic --vector {names}", 2).stderr
