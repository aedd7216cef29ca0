import pickle

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from geoconv._crs.proj_text import MERIDIANS, METRES
from tests.datums.grid_writers import gtx, ntv2, patch
from tests.datums.peers import by_proj, scattered, swapped
from tests.support import assert_same_bits, run_python

LON_FIRST = swapped(scattered(41, 43, 11, 15, count=50))
CART = "step proj=cart ellps=intl"
SEVEN = "x=446 y=-125 z=542 rx=0.15 ry=0.247 rz=0.842 s=-20 convention=coordinate_frame"
BACK = "step inv proj=cart ellps=WGS84"
STEPS = [
    "proj=noop",
    "proj=tmerc lat_0=49 lon_0=9 k=0.9996 x_0=400000 y_0=-100000 ellps=airy",
    "proj=tmerc lon_0=9d30'15\"E lat_0=0.5r k_0=0.9 algo=poder_engsager",
    "proj=tmerc lon_0=12 R=6371000",
    *(f"proj=tmerc lon_0=12 a=6378000 {shape}" for shape in ["", "rf=300", "f=0.003", "b=6356000"]),
    *(f"proj=tmerc lon_0=12 a=6378000 {shape}" for shape in ["es=0.006", "e=0.08", "ellps=intl"]),
    "proj=utm zone=33",
    "proj=utm zone=32 south datum=WGS84 units=m no_defs",
    "proj=ups ellps=WGS84",
    "proj=ups south",
    "proj=lcc lat_1=40 lon_0=10 k_0=0.999",
    "proj=lcc lat_1=40 lat_0=35",
    "proj=lcc lat_1=40 lat_2=50",
    "proj=lcc lat_2=50",
    "proj=lcc lat_1=-10 lat_2=-30 lat_0=-20 k=1.1 x_0=5 y_0=6",
    "proj=aea lat_1=29.5 lat_2=45.5 lat_0=23 lon_0=5",
    "proj=aea lat_1=40",
    "proj=merc k=0.997 lon_0=110 x_0=3900000",
    "proj=merc lat_ts=-41 lat_0=0 k=1",
    "proj=merc a=6378137 b=6378137 lat_ts=0 wktext",
    "proj=webmerc ellps=WGS84 lon_0=3 y_0=7",
    "proj=stere lat_0=90 k=0.994 lon_0=-45",
    "proj=stere lat_0=90 lat_ts=70",
    "proj=stere lat_0=90 lat_ts=70 R=6371000",
    "proj=stere lat_0=-90 lat_ts=71",
    "proj=stere lat_0=-90 lat_ts=-90 k=0.9",
    *(f"proj=utm zone=33 units={unit}" for unit in METRES),
    "proj=tmerc lon_0=12 x_0=1000 units=us-ft vunits=km",
    "proj=tmerc lon_0=12 y_0=1000 to_meter=1/3 vto_meter=2",
    *(f"proj=utm zone=33 axis={axis}" for axis in ["wsu", "neu", "swd", "ned"]),
    "proj=utm zone=33 axis=nwd units=ft vunits=m",
    *(f"proj=longlat pm={name}" for name in MERIDIANS),
    "proj=longlat pm=-170.5",
    "proj=longlat vunits=ft",
    "proj=longlat axis=wsd",
    "proj=longlat axis=neu pm=paris",
    "proj=utm zone=32 pm=paris",
    "proj=lcc lat_1=46.8 lon_0=3 pm=2d20'W",
    "proj=cart",
    "proj=cart ellps=bessel units=km",
    "proj=cart pm=rome axis=wsu",
    *(f"proj=axisswap order={order}" for order in ["2,1", "3,-1,2", "-1,2,3,4"]),
    "proj=axisswap axis=swd",
    "proj=unitconvert xy_in=ft xy_out=km z_in=us-ft z_out=0.5",
    "proj=unitconvert xy_in=deg xy_out=grad",
    "proj=unitconvert xy_in=grad xy_out=rad",
    "proj=unitconvert xy_in=rad xy_out=deg",
    "proj=unitconvert z_in=ft",
    "proj=unitconvert xy_out=km",
]
PIPELINES = [
    f"{CART} step proj=helmert x=1 y=2 z=3 s=4 {BACK}",
    f"{CART} step proj=helmert {SEVEN} exact {BACK} step proj=utm zone=33 ellps=WGS84",
    f"{CART} step inv proj=helmert {SEVEN} exact",
    f"{CART} step proj=molobadekas {SEVEN} px=4e6 py=1e6 pz=4e6 exact {BACK}",
    f"step proj=push v_3 {CART} step proj=helmert z=500 {BACK} step proj=pop v_3",
    f"step proj=push v_1 v_2 {CART} step proj=helmert x=500 {BACK} step proj=pop v_1 v_2",
    "step proj=push v_1 step proj=axisswap order=2,1 step proj=pop v_1",
    "step proj=push v_3 step proj=utm zone=33 units=ft step proj=pop v_3",
    f"{CART} step proj=topocentric ellps=intl lat_0=42 lon_0=13 h_0=200",
    "ellps=WGS84 step proj=cart step proj=topocentric X_0=4.6e6 Y_0=1e6 Z_0=4.27e6",
    "ellps=bessel zone=33 step proj=utm step inv proj=utm zone=32 ellps=intl",
    "step proj=axisswap order=2,1 step proj=unitconvert xy_in=grad xy_out=rad step proj=merc",
    "step proj=noop step proj=utm zone=33 step proj=unitconvert xy_in=m xy_out=ft",
    "step proj=utm zone=33 step proj=axisswap order=-2,1",
    "step inv proj=longlat pm=paris step proj=unitconvert xy_in=rad xy_out=grad",
    "step proj=longlat step proj=axisswap order=2,1",
    "step proj=unitconvert z_in=ft z_out=m step proj=cart",
    "inv step inv proj=cart",
    "inv step inv proj=utm zone=33",
]


def plus(text):
    return " ".join(f"+{word}" for word in text.split())


@pytest.mark.parametrize("text", STEPS + [f"proj=pipeline {each}" for each in PIPELINES], ids=str)
def test_both_ways_as_pyproj(text):
    op, there = gc.from_proj(plus(text)), by_proj(plus(text), LON_FIRST)
    assert np.isfinite(there).all()
    # PROJ's own height from ECEF is out by some tenths of a micrometre.
    allowed = 1e-11 * abs(there).max(axis=0) + [0, 0, 1e-6]
    assert (abs(op(LON_FIRST) - there) <= allowed + 1e-6 * ("topocentric" in text)).all()
    gap = op.inverse(there) - by_proj(plus(text), there, "INVERSE")
    assert (abs(gap) < [2e-11, 2e-11, 2e-6]).all()
    assert_same_bits(gc.from_proj(text)(LON_FIRST), op(LON_FIRST))
    assert pickle.loads(pickle.dumps(op)) == op


@pytest.mark.parametrize(
    "text",
    [
        "proj=hgridshift grids={0}/a.gsb",
        "proj=hgridshift grids=@{0}/absent.gsb,{0}/a.gsb",
        "proj=vgridshift grids={0}/a.gtx",
        "proj=vgridshift grids={0}/a.gtx multiplier=0.5 inv",
        "proj=molodensky ellps=intl dx=-87 dy=-98 dz=-121 da=-251 df=-1.4e-5",
    ],
)
def test_shifts_as_pyproj(text, tmp_path):
    ntv2(tmp_path / "a.gsb", patch())
    gtx(tmp_path / "a.gtx", patch(bands=1))
    text = plus(text.format(tmp_path))
    assert_allclose(gc.from_proj(text)(LON_FIRST), by_proj(text, LON_FIRST), rtol=0, atol=2e-10)


def test_the_inverse_of_a_small_rotation_is_exact_where_projs_is_not():
    text, xyz = plus(f"proj=helmert {SEVEN}"), gc.geodetic_to_ecef(scattered())
    there = by_proj(text, xyz)
    assert_allclose(gc.from_proj(text).inverse(there), xyz, rtol=0, atol=1e-8)
    assert 1.1e-4 < np.linalg.norm(by_proj(text, there, "INVERSE") - xyz, axis=1).max() < 1.2e-4


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("proj=robin", r"\+proj=robin is not modelled"),
        ("proj=tmerc approx", r"\+approx is not"),
        ("proj=tmerc algo=evenden_snyder", r"\+algo=evenden_snyder"),
        ("proj=merc over", r"\+over"),
        ("proj=merc lat_0=10", r"\+lat_0=10"),
        ("proj=merc lat_ts=10 k=0.9", r"\+k=0.9"),
        ("proj=aea lat_1=10 k_0=2", r"\+k_0=2"),
        ("proj=utm zone=33 x_0=5", r"\+x_0=5"),
        ("proj=utm zone=33 lon_0=5", r"\+lon_0=5"),
        ("proj=utm zone=61", "1 to 60"),
        ("proj=utm", r"\+zone"),
        ("proj=utm zone=33 zone=34", "twice"),
        ("proj=utm zone=33 south=false", "no value"),
        ("proj=longlat lon_wrap=180", r"\+lon_wrap"),
        ("proj=longlat towgs84=1,2,3", r"\+towgs84.*from_crs"),
        ("proj=longlat nadgrids=a.gsb", r"\+nadgrids"),
        ("proj=longlat datum=NAD27", r"\+datum=NAD27"),
        ("proj=longlat datum=WGS84 a=6000000", r"\+datum=WGS84"),
        ("proj=longlat type=crs", "from_crs"),
        ("init=epsg:4326", r"\+init"),
        ("proj=merc R_V", r"\+R_V"),
        ("proj=merc ellps=nowhere", "unknown ellipsoid"),
        ("proj=merc units=cubit", "unknown unit"),
        ("proj=merc pm=atlantis", "atlantis"),
        ("proj=merc axis=eeu", r"\+axis"),
        ("proj=merc lon_0=nan", "must be an angle"),
        ("proj=merc x_0=1,5", "must be a number"),
        ("proj=helmert rx=1", "convention"),
        ("proj=helmert dx=1", "t_epoch"),
        ("proj=helmert dx=1 t_epoch=2000 t_obs=2010", "epoch= in the call"),
        ("proj=molodensky dx=1 dy=1 dz=1", r"\+da"),
        ("proj=topocentric X_0=1e6 Y_0=0 Z_0=6e6 lat_0=3", r"\+lat_0=3"),
        ("proj=unitconvert t_in=mjd t_out=decimalyear", r"\+t_in"),
        ("proj=unitconvert xy_in=deg xy_out=m", "cannot turn"),
        ("proj=axisswap order=1,1", "each axis once"),
        ("proj=axisswap order=4,2,3,1", "time stays fourth"),
        ("proj=hgridshift grids=@null", "null"),
        ("proj=pipeline colour=red step proj=merc", r"\+colour=red"),
        ("proj=pipeline step proj=merc step proj=merc", "next takes geodetic"),
        ("proj=pipeline step proj=unitconvert xy_in=rad xy_out=deg step proj=merc", "radians"),
        ("proj=pipeline step proj=pop v_3", "push"),
        ("proj=pipeline", "at least one"),
        ("proj=merc step proj=noop", "pipeline"),
        ("", r"\+proj"),
    ],
)
def test_refuses_by_name(text, words):
    with pytest.raises(ValueError, match=words):
        gc.from_proj(plus(text))


def test_tables_are_projs():
    assert MERIDIANS.keys() == pyproj.get_prime_meridians_map().keys()
    units = pyproj.database.get_units_map(category="linear").values()
    # Newer databases put descriptions in this field for ESRI's units.
    names = {unit.proj_short_name for unit in units if unit.auth_name != "ESRI"}
    assert names - {None} <= METRES.keys()


def test_grids_are_sought_in_the_given_folders(tmp_path):
    ntv2(tmp_path / "a b.gsb", patch())
    op = gc.from_proj('+proj=hgridshift +grids="a b.gsb"', grid_dirs=[tmp_path])
    assert_same_bits(op(LON_FIRST), swapped(gc.GridShift(tmp_path / "a b.gsb")(swapped(LON_FIRST))))
    for name in ("c.gsb", "@c.gsb"):
        with pytest.raises(FileNotFoundError, match=f"c.gsb was not found in {tmp_path}"):
            gc.from_proj(f"+proj=hgridshift +grids={name}", grid_dirs=[tmp_path])


def test_longitude_first_does_not_join_latitude_first():
    cart = gc.from_proj("+proj=cart +ellps=WGS84")
    with pytest.raises(ValueError, match="longitude first"):
        gc.EcefToGeodetic() >> cart
    with pytest.raises(ValueError, match="longitude first"):
        cart.inverse >> gc.Utm(zone=33)
    assert_allclose((cart >> gc.EcefToGeodetic())(LON_FIRST), swapped(LON_FIRST), atol=1e-8)
    assert_allclose((cart >> cart.inverse)(LON_FIRST), LON_FIRST, atol=1e-8)
    assert_allclose(cart([np.pi / 2, 0, 0], degrees=False), [0, 6378137, 0], atol=1e-9)


def test_whole_turns_in_another_unit():
    op = gc.from_proj(
        plus("proj=pipeline step proj=unitconvert xy_in=grad xy_out=rad step proj=merc")
    )
    assert_allclose(op([4050, 50, 0]), op([50, 50, 0]))


def test_a_pushed_height_may_be_missing():
    op = gc.from_proj(plus(f"proj=pipeline {PIPELINES[4]}"))
    result = op([[12, 42, np.nan], [12, 42, np.inf], [12, 91, 0], [np.nan, 42, 0]])
    assert_same_bits(result[0], [*op([12, 42, 0])[:2], np.nan])
    assert np.isnan(result[1:]).all()


def test_needs_no_pyproj(tmp_path):
    ntv2(tmp_path / "a.gsb", patch())
    code = """
import sys
sys.modules["pyproj"] = None
import geoconv as gc
print(gc.from_proj("+proj=hgridshift +grids=a.gsb")([12, 42, 0])[:2].round())
try:
    gc.from_crs(4326, 4978)
except ImportError as error:
    print(error)
"""
    assert run_python(code, tmp_path).startswith("[12. 42.]\na CRS needs pyproj: run  pip install")
