"""Public files from receivers, analysis centres and lidar surveys."""

import laspy
import numpy as np
import polars as pl
import pyproj
import pytest

import geoconv as gc
from tests.files import assert_close, by_proj, points, table

NEEDS = {
    "gsdc2022_device_gnss.csv": "columns=",
    "nagoya_reference.csv": "from_=",
    "geonet_F5.pos": "encoding=",
    "natadjust_rvs_example.dat": "columns=",
    "extrabytes.las": "from_=",
}
ROWS = {
    **{"igs20P2131_wocov.snx": 549, "STR1AUSPOS.SNX": 15, "igs15904.sp3": 3072},
    **{"bundg_zeus_9.log": 150, "hemi.log": 215, "saab-r4.log": 12, "garmin48.log": 14},
    **{"hab-gpspi.log": 3, "pixel6.nmea": 48, "example-d-2.sp3": 52, "no-points.las": 0},
}
MISSING = {"igr20354.sp3": 38, "example-d-2.sp3": 43, "saab-r4.log": 0}
SWAP = [1, 0, 2]


def apart(a, b):
    """The largest distance in metres between two lists of (lat, lon, h)."""
    return np.linalg.norm(by_proj(4979, 4978, a) - by_proj(4979, 4978, b), axis=1).max()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_file_converts_or_says_what_it_needs(data):
    paths = [*data.glob("gnss/*/*"), *data.glob("clouds/*")]
    assert len(paths) > 35
    for path in paths:
        if path.name in NEEDS:
            with pytest.raises(ValueError, match=NEEDS[path.name]):
                gc.convert_file(path, "out.arrow", to="geodetic", overwrite=True)
            continue
        report = gc.convert_file(path, "out.arrow", to="geodetic", overwrite=True)
        assert report.rows == ROWS.get(path.name, report.rows), path
        assert report.missing == MISSING.get(path.name, report.missing), path


def test_nagoya(geoconv, data):
    result = geoconv(f"convert {data}/gnss/csv/nagoya_reference.csv - --from ecef --to geodetic")
    own = points(result, "Latitude (deg),Longitude (deg),Ellipsoid Height (m)")
    assert apart(points(result, "lat,lon,h"), own) < 2e-3


def test_satellites_of_a_phone_s_log(geoconv, data):
    path = data / "gnss/csv/gsdc2022_device_gnss.csv"
    names = [f"SvPosition{axis}EcefMeters" for axis in "XYZ"]
    geoconv(f"convert {path} out.csv --columns {','.join(names)} --to geodetic")
    before, after = (pl.read_csv(each, infer_schema=False) for each in (path, "out.csv"))
    assert after.drop("lat", "lon", "h").equals(before.drop(names))
    assert after["lat"].is_null().equals(before[names[0]].is_null())
    llh = after.select("lat", "lon", "h").drop_nulls().cast(float).to_numpy()
    assert_close(by_proj(4979, 4978, llh), before[names].drop_nulls().cast(float), 1e-7)


def test_one_solution_in_every_layout(geoconv, data):
    def read(path, names="lat,lon,h"):
        return points(geoconv(f"convert {path} - --to geodetic"), names)

    expected = read(data / "gnss/pos/geonet0759_xyz.pos")
    paths = list(data.glob("gnss/pos/geonet0759_*"))
    assert len(paths) == 6
    for path in paths:
        if "geodetic" in path.name:
            assert apart(np.c_[read(path, "lat,lon"), expected[:, 2]], expected) < 2e-4
        else:
            assert apart(read(path), expected) < 3e-4  # seconds are printed to 0.3 mm
    assert apart(read(data / "gnss/nmea/geonet0759.nmea"), expected) < 1.1e-3  # two heights in mm


def test_station_lists(geoconv, data):
    result = geoconv(f"convert {data}/gnss/stations/geonet_F5.pos - --to ecef --encoding cp932")
    assert table(result)["ID"][0] == "0841"
    first = by_proj(4979, 4978, [[34.949756936, 139.06990456, 411.209]])
    assert_close(points(result, "x,y,z")[:1], first)
    flags = "--from geodetic --columns 6,7,9 --angles packed --ellipsoid GRS80 --to ecef"
    result = geoconv(f"convert {data}/gnss/stations/natadjust_rvs_example.dat - {flags}")
    assert_close(points(result, "x,y,z"), points(result, "column_10,column_11,column_12"), 3e-4)


def test_autzen(geoconv, data):
    geoconv(f"convert {data}/clouds/autzen-utm.las dd.las --to geodetic")
    ours, theirs = (laspy.read(p).xyz[:, SWAP] for p in ("dd.las", data / "clouds/autzen-dd.las"))
    assert apart(ours, theirs) < 0.01
    geoconv(f"convert {data}/clouds/autzen-utm.las ecef.las --to ecef")
    geoconv("convert ecef.las back.las --to EPSG:26910")
    lost = laspy.read("back.las").xyz - laspy.read(data / "clouds/autzen-utm.las").xyz
    assert np.linalg.norm(lost, axis=1).max() < 2e-3


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_clouds_keep_their_dimensions_and_agree_with_proj(data):
    for path in data.glob("clouds/*"):
        given = {"extrabytes.las": 2992, "lone-star.copc.laz": 32612}.get(path.name)
        gc.convert_file(path, "out.las", from_=given, to="geodetic", overwrite=True)
        before, after = laspy.read(path), laspy.read("out.las")
        for name in before.points.array.dtype.names[3:]:
            np.testing.assert_array_equal(after.points.array[name], before.points.array[name])
        assert after.header.parse_crs().is_geographic
        # laspy reads no keys without a code, and passes over the WKT of libLAS.
        of_liblas = [vlr.record_data for vlr in before.header.vlrs if vlr.user_id == "liblas"]
        crs = given or before.header.parse_crs() or of_liblas[0].rstrip(b"\0").decode()
        crs = pyproj.CRS(crs).to_2d()
        if crs.is_projected:
            expected = by_proj(crs, crs.geodetic_crs, before.xyz[::99])
            assert_close(after.xyz[::99, [1, 0]], expected[:, :2], 1e-8)
