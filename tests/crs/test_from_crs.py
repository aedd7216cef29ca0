import http.server
import pickle
import threading

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from geoconv import _crs
from geoconv._crs.route import Route
from geoconv._datums.grids import files
from scripts.epsg_sweep import EPOCH, TOLERANCE, distance, points_in, through, transposing_error
from tests.datums.grid_writers import GEOID, Patch, geotiff, gtx, ntv2, patch
from tests.datums.peers import assert_near
from tests.support import assert_same_bits, run_python

ONSALA = (3496737.2679, 743254.4507, 5264462.9620)
OXFORD = (52, -1, 100)
BOUND = "+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7"


def from_geodetic(crs):
    return Route(_crs.Crs(crs).from_geodetic, str(crs))


@pytest.fixture(autouse=True)
def no_installed_grids(monkeypatch):
    monkeypatch.setattr(files, "_proj_folders", list)


@pytest.fixture
def grids(tmp_path):
    """Made-up grids under real names: geoids of 50 and 48 m, and the British shift."""
    for name, metres in [("us_nga_egm96_15.tif", 50), ("uk_os_OSGM15_GB.tif", 48)]:
        flat = Patch(-90, -180, 90, 180, np.full((3, 3, 1), metres, "f4"))
        geotiff(tmp_path / name, flat, items=GEOID)
    ntv2(tmp_path / "OSTN15_NTv2_OSGBtoETRS.gsb", patch(50, -4))
    return tmp_path


def test_itrf2014_to_etrf2014():
    op = gc.from_crs("EPSG:7789", "EPSG:8401")
    assert op(ONSALA, epoch=2019.0).round(4).tolist() == [3496737.7577, 743253.9940, 5264462.7011]
    assert_same_bits(op(ONSALA, epoch=[2019, 2000])[1], op(ONSALA, epoch=2000))
    with pytest.raises(ValueError, match="epoch is missing"):
        op(ONSALA)


@pytest.mark.parametrize(
    ("source", "target", "lat", "lon"),
    [
        (4978, 32632, 50, 9),
        (4326, 3857, 50, 179.9),
        ("OGC:CRS84", 32733, -20, 15),
        (4326, 2903, 35, -106),
        (2053, 32735, -26, 29),
        (4807, 4326, 47, 2),
        (27572, 32631, 47, 2),
        (31251, 4312, 47, 10),
        (2100, 4326, 38, 23),
        (4283, 7855, -37, 145),
        (4939, 7842, -37, 145),
        (7912, 7843, -37, 145),
        (9000, 9069, 50, 9),
        (6319, 7789, 40, -100),
        (9988, 7931, 50, 9),
        (9895, 4937, 49.7, 6.1),
        ("EPSG:26910+6360", "EPSG:4269+5703", 45, -123),
        ("EPSG:4326+5714", "EPSG:32632+5715", 50, 9),
        ("EPSG:28355+5711", "EPSG:7855+5711", -37, 145),
        (BOUND, 4326, 50, 9),
        (4326, BOUND + " +pm=paris", 50, 9),
        (BOUND + " +pm=ferro +units=ft +axis=wsu", 32629, 50, -9),
        ("+proj=utm +zone=32 +datum=WGS84 +vunits=ft", 4979, 50, 9),
        ("+proj=geocent +datum=WGS84 +units=km", 4979, 50, 9),
        ("ESRI:102003", 4269, 40, -100),
        (pyproj.CRS(2263).to_wkt("WKT1_ESRI"), 4269, 41, -74),
        (pyproj.CRS(2100).to_wkt("WKT1_GDAL"), 4326, 38, 23),
    ],
    ids=lambda value: str(value)[:24],
)
def test_both_ways_as_pyproj(source, target, lat, lon):
    a, b, area = (
        pyproj.CRS(source),
        pyproj.CRS(target),
        (lon - 0.1, lat - 0.1, lon + 0.1, lat + 0.1),
    )
    op = gc.from_crs(source, target, area=area)
    interest = pyproj.transformer.AreaOfInterest(*area)
    theirs = pyproj.Transformer.from_crs(a, b, area_of_interest=interest, allow_ballpark=False)
    points = from_geodetic(a)(points_in(area, 0))
    there = through(theirs, a, b, points)
    used = theirs.get_last_used_operation() if "unavailable" in theirs.definition else theirs
    allowed = TOLERANCE / 10 + transposing_error(used.definition)
    assert distance(b, op(points, epoch=EPOCH), there) < allowed
    back = through(theirs, b, a, there, "INVERSE")
    assert distance(a, op.inverse(there, epoch=EPOCH), back) < allowed
    assert pickle.loads(pickle.dumps(op)) == op == op.inverse.inverse


def test_columns_follow_our_order_and_the_systems_units():
    assert gc.from_crs("OGC:CRS84", 4326)([10, 20, 30]).tolist() == [10, 20, 30]
    assert_allclose(gc.from_crs(4275, 4807)([45, 2.33722917, 0]), [45, 0, 0], atol=1e-8)
    with pytest.warns(gc.AreaWarning):  # EPSG has northing first
        assert_allclose(gc.from_crs(4314, 31467)([0, 9, 5]), [3_500_000, 0, 5])
    assert (gc.from_crs(4148, 2053)([-26, 28, 0])[:2] > 0).all()  # westing and southing
    feet = gc.from_crs("EPSG:4269+5703", "EPSG:2263+6360")([40 + 1 / 6, -74, 12])
    assert_allclose(feet, [984250, 0, 39.37], atol=1e-6)


def test_shows_what_it_chose():
    op = gc.from_crs(4277, 4326, transformation=1314)
    assert (op.name, op.code, op.accuracy) == ("OSGB36 to WGS 84 (6)", "EPSG:1314", 2)
    assert op.area == pyproj.crs.CoordinateOperation.from_epsg(1314).area_of_use.bounds
    assert all(str(each) in repr(op) for each in (op.name, "2 m", op.area))
    for same in ("EPSG:1314", "1314", np.int64(1314), op.name):
        assert gc.from_crs(4277, 4326, transformation=same) == op
    assert gc.from_crs(4326, 4277, transformation=op.name).code == "EPSG:1314"
    assert gc.from_crs(4326, 32632).name == "no change of datum"


def test_an_area_guides_the_choice():
    egypt, portugal = (
        gc.from_crs(4230, 4326, area=a) for a in [(26, 27, 27, 28), (-9, 39, -8.9, 39.1)]
    )
    assert portugal.area.east < 0 < egypt.area.west
    with pytest.raises(ValueError, match=r"(?s)is known in \(-100.0.*choices.*ED50"):
        gc.from_crs(4230, 4326, area=(-100, 40, -99, 41))


def test_an_area_of_use_without_bounds_is_no_area():
    assert _crs.Crs(21817).area is None
    assert gc.from_crs(21817, 4326).name.startswith("Bogota 1975 to WGS 84")


def test_a_missing_grid_raises_and_lists_the_choices(tmp_path):
    listing = rf"(?s)OSTN15.*not found in {tmp_path}.*EPSG:1314.*accuracy 2 m.*lacks uk_os.*'none'"
    with pytest.raises(FileNotFoundError, match=listing):
        gc.from_crs(4326, 27700, grid_dirs=[tmp_path])


@pytest.mark.parametrize(
    ("source", "target", "options", "words"),
    [
        (4326, "+proj=utm +zone=32 +ellps=intl", {}, "(?s)no transformation.*'none'"),
        (4326, "+proj=longlat +ellps=WGS84 +pm=paris", {}, "no transformation"),
        (BOUND + " +pm=paris", "+proj=longlat +ellps=bessel", {}, "no transformation"),
        ("EPSG:4326+5703", "EPSG:4326+5701", {}, "no transformation"),
        (4979, "EPSG:4326+5773", {"transformation": "none"}, "need a geoid"),
        (4277, 4326, {"transformation": 1133}, "(?s)1133 does not lead.*EPSG:1314"),
        (4277, 4326, {"transformation": "best"}, "'best' does not lead"),
        (4326, 27701, {}, "Azimuthal Equidistant"),
        (5703, 4326, {}, "Vertical CRS"),
        (4326, "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +datum=WGS84", {}, "not modelled"),
        (4326, "+proj=longlat +datum=WGS84 +lon_wrap=180", {}, "lon_wrap"),
        (4326, "+proj=longlat +datum=WGS84 +geoc", {}, "not modelled"),
        (4326, "+proj=merc +datum=WGS84 +over", {}, "over"),
        (4326, "EPSG:0", {}, "unknown CRS"),
        (4326, 4277, {"area": (0, 60, 1, 50)}, "south <= north"),
    ],
)
def test_refuses_by_name(source, target, options, words):
    with pytest.raises(ValueError, match=words):
        gc.from_crs(source, target, **options)


def test_no_shift_when_asked():
    assert gc.from_crs(4277, 4326, transformation="none")(OXFORD).tolist() == [*OXFORD]
    assert gc.from_crs(4978, 4936, transformation="none")(ONSALA).round(8).tolist() == [*ONSALA]


def test_geoids_and_grids_by_either_of_their_names(grids):
    assert gc.from_crs(4979, "EPSG:4326+5773", grid_dirs=grids)(OXFORD).tolist() == [52, -1, 50]
    assert gc.from_crs("EPSG:4326+5773", 4326, grid_dirs=grids)(OXFORD).tolist() == [52, -1, 150]
    op = gc.from_crs(4937, 7405, grid_dirs=grids)
    shift = gc.GridShift(grids / "OSTN15_NTv2_OSGBtoETRS.gsb").inverse >> gc.from_crs(4277, 27700)
    assert_allclose(op(OXFORD), shift([52, -1, 52]), rtol=0, atol=1e-8)
    assert op.code == "EPSG:7711+EPSG:7709"
    for choice in (op.code, 7711, op.name):
        assert gc.from_crs(4937, 7405, grid_dirs=grids, transformation=choice) == op
    with pytest.raises(ValueError, match="elevation"):
        op >> gc.Utm("airy", zone=30).inverse >> gc.GeodeticToEcef("airy")


def test_grids_named_in_a_proj_string(grids):
    gtx(grids / "mine.gtx", Patch(50, -4, 4, 6, np.full((2, 2, 1), 45)))
    op = gc.from_crs(4979, "+proj=longlat +datum=WGS84 +geoidgrids=mine.gtx", grid_dirs=grids)
    assert op(OXFORD).tolist() == [52, -1, 55]
    file = grids / "OSTN15_NTv2_OSGBtoETRS.gsb"
    op = gc.from_crs(f"+proj=longlat +ellps=airy +nadgrids={file}", 4326)
    assert_near(op(OXFORD), gc.GridShift(file)(OXFORD), 1e-9)


def test_heights_change_once_either_system_has_them():
    flat, solid = (gc.from_crs(code, 4277, transformation=1314) for code in (4326, 4979))
    helmert = gc.from_proj(
        pyproj.crs.CoordinateOperation.from_epsg(1314).to_proj4().replace("+v_3", "")
    )
    assert_near(solid(OXFORD), helmert.inverse(OXFORD), 1e-8)
    assert_near(flat(OXFORD), [*solid(OXFORD)[:2], 100], 1e-8)
    assert_same_bits(flat([52, -1, np.nan]), [*flat([52, -1, 0])[:2], np.nan])
    assert np.isnan(solid([52, -1, np.nan])).all()


@pytest.mark.parametrize(
    ("a", "b", "vertical", "point"),
    [(4283, 7844, 5711, (-37, 145, 9)), (6318, 9000, 5703, (40, -99, 9))],
)
def test_a_helmert_transformation_leaves_an_elevation_alone(a, b, vertical, point):
    op, flat = gc.from_crs(f"EPSG:{a}+{vertical}", f"EPSG:{b}+{vertical}"), gc.from_crs(a, b)
    for way, plain in [(op, flat), (op.inverse, flat.inverse)]:
        assert_near(way(point, epoch=2020), [*plain(point, epoch=2020)[:2], 9], 1e-8)


@pytest.mark.parametrize(
    ("a", "b"), [(27572, 32631), (9000, 6318), ("EPSG:2263+6360", "EPSG:4269+5703")]
)
def test_the_pieces_put_points_in_the_same_place(a, b):
    point = from_geodetic(a)([45, 2 if a == 27572 else -74, 100])
    shift = _crs.find_shift(_crs.Crs(a), _crs.Crs(b), _crs.Preferences())
    middle = Route(shift.moves("elevation"), "shift")

    def pieces(point, epoch):
        return from_geodetic(b)(middle(from_geodetic(a).inverse(point), epoch=epoch))

    whole = gc.from_crs(a, b)(point, epoch=2020)
    assert_allclose(pieces(point, epoch=2020), [*whole[:2], 100], rtol=1e-14)


def test_joins_other_operations_on_its_ellipsoid():
    chain = gc.EcefToGeodetic() >> gc.from_crs(4326, 32632) >> gc.Utm(zone=32).inverse
    assert_near(chain(ONSALA), gc.ecef_to_geodetic(ONSALA), 1e-8)
    for first, second in [
        (gc.EcefToGeodetic("airy"), gc.from_crs(4326, 32632)),
        (gc.from_crs(4269, 2263), gc.Utm("GRS80", zone=18).inverse),
    ]:
        with pytest.raises(ValueError, match="cannot join"):
            first >> second


def test_longitudes_from_paris_join_only_their_like():
    to_paris, ellipsoid = gc.from_crs(4275, 4807), "clrk80ign"
    lat_first = "+proj=pipeline +step +proj=longlat +pm=paris +step +proj=axisswap +order=2,1"
    for first, second in [
        (to_paris, gc.GeodeticToEcef(ellipsoid)),
        (to_paris, gc.Utm(ellipsoid, zone=31)),
        (to_paris, gc.from_crs(4275, 4807)),
        (gc.EcefToGeodetic(ellipsoid), to_paris.inverse),
        (gc.from_proj(lat_first), gc.GeodeticToEcef()),
        (gc.from_proj("+proj=cart +pm=paris"), gc.EcefToGeodetic()),
    ]:
        with pytest.raises(ValueError, match=r"cannot join.*prime meridian 2\.337"):
            first >> second
    theirs = pyproj.Transformer.from_crs(4275, 27572).transform(48, 5)
    assert_allclose((to_paris >> gc.from_crs(4807, 27572))([48, 5, 0])[:2], theirs, atol=1e-4)
    from_lambert = gc.from_crs(27572, 4275) >> gc.GeodeticToEcef(ellipsoid)
    xyz = gc.geodetic_to_ecef([48, 5, 0], ellipsoid=ellipsoid)
    assert_allclose(from_lambert([*theirs, 0]), xyz, atol=1e-4)


def test_asks_no_server_for_a_grid_even_if_proj_may(tmp_path):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    code = """
import geoconv as gc, pyproj
try:
    gc.from_crs("EPSG:4937", "EPSG:7405")
except FileNotFoundError:
    print("missing", pyproj.network.is_network_enabled())
"""
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        printed = run_python(
            code,
            PROJ_NETWORK="ON",
            PROJ_NETWORK_ENDPOINT=f"http://127.0.0.1:{server.server_port}",
            PROJ_USER_WRITABLE_DIRECTORY=tmp_path,
            no_proxy="127.0.0.1",
        )
        server.shutdown()
    assert (printed, asked) == ("missing True\n", [])
