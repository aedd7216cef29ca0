"""The steps that national transformations use, against pyproj."""

import dataclasses
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoconv as gc
from tests.crs.test_from_proj import BACK, CART, LON_FIRST, plus
from tests.datums import grid_writers as writers
from tests.datums.grid_writers import PROJECTED, Patch, geotiff, gtx, ntv2, patch
from tests.datums.peers import by_proj, scattered, swapped
from tests.support import assert_same_bits

EPOCHS = np.linspace(1985, 2035, len(LON_FIRST))
UTM, RATES = "step proj=utm zone=33", "proj=helmert dx=0.1 dz=-0.2 t_epoch=2000"
MATRIX = "s11=1.1 s12=0.2 s13=0.01 s21=-0.3 s22=0.9 s23=0.02 s31=1e-4 s32=2e-5 s33=2"
PIPELINES = [
    f"{UTM} step proj=affine xoff=50000 yoff=-500000",
    f"{UTM} step proj=affine xoff=5 yoff=6 zoff=7 {MATRIX} toff=0 tscale=1",
    f"{UTM} units=ft step proj=axisswap order=2,-1 step inv proj=affine xoff=5 {MATRIX}",
    "step proj=affine s11=0.5 s12=0.1 xoff=3 step proj=unitconvert xy_in=deg xy_out=rad " + UTM,
    "step proj=longlat step proj=affine xoff=0.01 s22=0.9 " + UTM,
    "step proj=affine s33=0.3048007491 step proj=geogoffset dh=-2.7",
    "step proj=geogoffset dlat=-18 dlon=4.4",
    "step inv proj=geogoffset dlat=7.94 dlon=-13.88 dh=26.1 " + CART,
    "step proj=vertoffset lat_0=46.9 lon_0=8.18 dh=-0.245 slope_lat=-0.21 slope_lon=-0.032",
    "step proj=vertoffset dh=1 slope_lon=2 ellps=intl",
    "step proj=set v_3=12 " + CART,
    f"{UTM} step proj=set v_1=400000 v_3=0",
    "step proj=set",
    "step proj=geoc ellps=intl",
    "step inv proj=geoc " + UTM,
    "step proj=latlong geoc ellps=WGS84",
    "step proj=merc geoc",
    "step proj=geocent ellps=bessel",
    "step proj=geocent a=6400000 units=km",
    f"{UTM} step proj=helmert x=-9597.3572 y=0.6112 s=0.304794780637 theta=-1.244048",
    f"{UTM} step inv proj=helmert theta=100000",
    f"{UTM} step proj=helmert theta=36 dtheta=1 x=1 s=2 ds=0.01 t_epoch=2000",
    f"{CART} step proj=set v_4=2024.5 step {RATES} step proj=set v_4=2010 {BACK}",
    f"{CART} step {RATES} step proj=set v_4=2010 step {RATES} step proj=set v_4=1990 omit_fwd",
    f"{CART} step proj=push v_4 step {RATES} step proj=pop v_4",
    f"{CART} step proj=helmert x=5 omit_fwd step inv proj=helmert z=7 omit_inv {BACK}",
    "step proj=push v_1 v_2 step proj=hgridshift grids=@/a.gsb omit_inv step proj=vgridshift "
    "grids=@/a.gtx step inv proj=hgridshift grids=@/a.gsb omit_fwd step proj=pop v_1 v_2",
    f"{CART} step proj=xyzgridshift grids=@/translation.tif multiplier=50",
    f"{CART} step proj=xyzgridshift grids=@/translation.tif multiplier=50 grid_ref=output_crs",
    f"{UTM} step proj=gridshift grids=@/plane.tif",
    f"{UTM} step proj=gridshift grids=@/nested.tif coord_type=projected",
    f"{UTM} step proj=gridshift grids=@/heights.tif interpolation=biquadratic",
]
PLANE = Patch(4.4e6, 1e5, 5e4, 2e4, patch().values)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grids")
    ntv2(folder / "a.gsb", patch())
    gtx(folder / "a.gtx", patch(bands=1))
    geotiff(folder / "velocity.tif", patch(bands=3), items=writers.VELOCITY)
    geotiff(folder / "translation.tif", patch(bands=3), items=writers.TRANSLATION)
    across = {"TYPE": "HORIZONTAL_OFFSET"}
    far = {("constant_offset", 0): -5000000.25, ("constant_offset", 1): 3000000.5}
    geotiff(folder / "plane.tif", PLANE, items=across | far, keys=PROJECTED)
    child = Patch(4.6e6, 2e5, 1e4, 1e4, patch(seed=1).values)
    geotiff(folder / "nested.tif", PLANE, child, items=across, keys=PROJECTED)
    flat = dataclasses.replace(PLANE, values=PLANE.values[..., :1])
    geotiff(folder / "heights.tif", flat, items=writers.GEOID, keys=PROJECTED)
    return folder


def pipeline(steps, folder=""):
    return plus(f"proj=pipeline {steps}".replace("@", str(folder)))


@pytest.mark.parametrize("steps", PIPELINES)
def test_both_ways_as_pyproj(steps, folder):
    text = pipeline(steps, folder)
    op, there = gc.from_proj(text), by_proj(text, LON_FIRST, epoch=EPOCHS)
    assert np.isfinite(there).all()
    # PROJ's heights from ECEF are out by up to a micrometre.
    allowed = np.minimum(1e-11 * abs(there).max(axis=0), 1e-6) + np.array([0, 0, 1e-6])
    assert (abs(op(LON_FIRST, epoch=EPOCHS) - there) <= allowed).all()
    gap = op.inverse(there, epoch=EPOCHS) - by_proj(text, there, "INVERSE", EPOCHS)
    assert (abs(gap) < [2e-11, 2e-11, 2e-6]).all()
    assert pickle.loads(pickle.dumps(op)) == op
    bad = op([[np.nan, 42, 0], [12, np.inf, 0], [12, 42, np.inf]], epoch=2000)
    assert np.isnan(bad).all()


@pytest.mark.parametrize("time", ["dt=-15.5 ellps=intl", "t_epoch=2000"])
def test_deformation_as_pyproj_with_an_exact_inverse(time, folder):
    text = plus(f"proj=deformation grids={folder}/velocity.tif {time}")
    xyz = gc.geodetic_to_ecef(swapped(LON_FIRST))
    op, there = gc.from_proj(text), by_proj(text, xyz, epoch=EPOCHS)
    assert_allclose(op(xyz, epoch=EPOCHS), there, rtol=0, atol=1e-8)
    assert_allclose(op.inverse(there, epoch=EPOCHS), xyz, rtol=0, atol=1e-8)
    assert 1e-5 < abs(by_proj(text, there, "INVERSE", EPOCHS) - xyz).max() < 1e-3


@pytest.mark.parametrize(
    ("text", "given", "expected", "allowed"),
    [
        (  # point 203 of SEWRPC's Technical Report 34, as PROJ's tests quote it
            "+proj=helmert +x=-9597.3572 +y=.6112 +s=0.304794780637 +theta=-1.244048",
            [2546506.957, 542256.609, 0],
            [766563.675, 165282.277, 0],
            1e-3,
        ),
        ("+proj=geoc +ellps=GRS80", [12, 55, 0], [12, 54.818973308324573, 0], 2e-14),
    ],
)
def test_published_points(text, given, expected, allowed):
    assert_allclose(gc.from_proj(text)(given), expected, rtol=0, atol=allowed)


def test_a_missing_height_spoils_only_what_needs_it():
    row = [500000, 4e6, np.nan]
    assert_same_bits(gc.from_proj("+proj=affine +xoff=1")(row), [500001, 4e6, np.nan])
    assert_same_bits(gc.from_proj("+proj=helmert +theta=0 +x=1")(row), [500001, 4e6, np.nan])
    assert_same_bits(gc.from_proj("+proj=set +v_3=5")(row), [500000, 4e6, 5])
    for text in ("+proj=affine +s13=1", "+proj=affine +zoff=1", "+proj=geogoffset +dh=1"):
        assert np.isnan(gc.from_proj(text)(row)).all()


def test_columns_that_an_affine_step_turns_into_degrees_are_not_wrapped_before_it():
    steps = (
        "step proj=affine s11=0.01 s12=0.001 s22=0.01 step proj=unitconvert xy_in=deg xy_out=rad"
    )
    op = gc.from_proj(pipeline(f"{steps} {UTM}"))
    assert op.takes.columns == ("x", "y", "z")
    assert_allclose(op([1000, 4200, 0]), gc.Utm("GRS80", zone=33)([42, 14.2, 0]), atol=1e-8)


def test_a_set_epoch_needs_none_in_the_call():
    op = gc.from_proj(pipeline(f"step proj=set v_4=2010 step {RATES}"))
    assert op([0, 0, 0]).tolist() == [1, 0, -2]


def test_outside_a_projected_grid_is_nan(folder):
    op = gc.from_proj(f"+proj=gridshift +grids={folder}/plane.tif")
    points = np.array([[2e5, 4.5e6, 1], [1e5, 4.4e6, 1], [99000, 4.5e6, 1], [2e5, 4.9e6, 1]])
    there = op(points)
    assert np.isnan(there).all(axis=1).tolist() == [False, False, True, True]
    assert_allclose(op.inverse(there), points + 0 * there, rtol=0, atol=2e-9)
    with pytest.raises(ValueError, match="projected, which only"):
        gc.GridShift(folder / "plane.tif")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("proj=molobadekas", "needs a pivot"),
        ("proj=affine s33=0", "no inverse"),
        ("proj=affine toff=1", r"\+toff"),
        ("proj=helmert theta=1 s=0", "must be positive"),
        ("proj=helmert theta=1 z=3", r"\+z=3"),
        ("proj=helmert theta=1 dtheta=3", "t_epoch"),
        ("proj=vertoffset lat_0=100", r"\+lat_0"),
        ("proj=deformation grids=@/velocity.tif", "either"),
        ("proj=deformation grids=@/velocity.tif dt=1 t_epoch=2000", "either"),
        ("proj=deformation grids=@/velocity.tif dt=2020", "span of years"),
        ("proj=deformation xy_grids=a z_grids=b dt=1", r"\+xy_grids"),
        ("proj=deformation grids=@/a.gsb dt=1", "not velocities"),
        ("proj=xyzgridshift grids=@/velocity.tif", "not geocentric translations"),
        ("proj=xyzgridshift grids=@/translation.tif grid_ref=both", "grid_ref"),
        ("proj=gridshift grids=@/plane.tif coord_type=geographic", "nodes are projected"),
        ("proj=gridshift grids=@/plane.tif,@/a.gsb", "are geographic"),
        ("proj=gridshift grids=@/plane.tif,@/nested.tif", "constant_offset"),
        ("proj=helmert theta=1 dx=3 t_epoch=2000", r"\+dx=3"),
        ("proj=pipeline step proj=noop omit_fwd omit_inv", "never run"),
        ("proj=merc omit_fwd", r"\+omit_fwd"),
        ("proj=pipeline step proj=cart omit_inv step proj=helmert step proj=merc", "next takes"),
        ("proj=pipeline step proj=push v_4 step proj=set v_4=1 step proj=pop v_4", r"\+v_4"),
    ],
)
def test_refuses_by_name(text, words, folder):
    with pytest.raises(ValueError, match=words):
        gc.from_proj(plus(text.replace("@", str(folder))))


NORDIC = "proj=deformation grids=@/eur_nkg_nkgrf17vel.tif"


@pytest.mark.parametrize(
    ("steps", "box"),
    [
        (f"step {NORDIC} t_epoch=2000 step {NORDIC} dt=15.829", (54, 71, 4, 32)),
        ("step proj=deformation grids=@/eur_nkg_nkgrf03vel_realigned.tif dt=-5", (54, 71, 4, 32)),
        ("step proj=deformation grids=@/ca_nrc_NAD83v70VG.tif dt=13", (42, 80, -140, -50)),
        ("step proj=xyzgridshift grids=@/no_kv_NKGETRF14_EPSG7922_2000.tif", (59, 62, 6, 11)),
        ("step proj=xyzgridshift grids=@/fr_ign_gr3df97a.tif grid_ref=output_crs", (42, 51, -5, 9)),
    ],
)
def test_national_grids_as_pyproj(steps, box, data):
    text, xyz = pipeline(steps, data / "grids/national"), gc.geodetic_to_ecef(scattered(*box))
    op, there = gc.from_proj(text), by_proj(text, xyz, epoch=2025.5)
    assert np.isfinite(there).all()
    assert_allclose(op(xyz, epoch=2025.5), there, rtol=0, atol=1e-6)
    assert_allclose(op.inverse(op(xyz, epoch=2025.5), epoch=2025.5), xyz, rtol=0, atol=1e-8)
