import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoconv as gc
from geoconv import kernels
from geoconv._compare.reference import position_error
from geoconv._compare.samples import sample_ecef, sample_geodetic
from geoconv._ellipsoid import symbols
from geoconv._ellipsoid_names import NAMED
from tests.geocentric import oracle
from tests.geocentric.test_auto import EPS, FLATTENINGS, WGS84, core_points, directions
from tests.support import assert_same_bits, run_python

A, F = WGS84.a, WGS84.f
LOCAL = ["ecef_to_enu", "enu_to_ecef", "geodetic_to_enu", "enu_to_geodetic"]


@numba.njit(fastmath=True)  # the caller's option must not reach the kernel
def each_row(kernel, points, constants):
    result = np.empty_like(points)
    for i in range(len(points)):
        result[i] = kernel(points[i, 0], points[i, 1], points[i, 2], *constants)
    return result


def inverse(xyz, ellipsoid=WGS84):
    return each_row(kernels.ecef_to_geodetic, xyz, (ellipsoid.a, ellipsoid.f))


def forward(llh, ellipsoid=WGS84):
    return each_row(kernels.geodetic_to_ecef, llh, (ellipsoid.a, ellipsoid.f))


@pytest.mark.parametrize(
    ("band", "bound"),
    [
        ("terrestrial", 3e-9),
        ("near-pole", 3e-9),
        ("near-equator", 3e-9),
        ("orbit", 18e-9),
        ("deep", 5e-9),
    ],
)
def test_error_in_each_band(band, bound):
    xyz = sample_ecef(band, 100_000, WGS84)
    assert position_error(xyz, inverse(xyz), WGS84).max() <= bound


def test_the_core():
    xyz = core_points(100_000)
    llh = inverse(xyz)
    assert position_error(xyz, llh, WGS84).max() <= 5e-9
    np.testing.assert_allclose(llh[:, 2], gc.ecef_to_geodetic(xyz)[:, 2], rtol=0, atol=5e-9)


def test_forward_error():
    llh = sample_geodetic("terrestrial", 100_000, WGS84)
    assert position_error(forward(llh), llh, WGS84).max() <= 4e-9


@pytest.mark.parametrize("f", FLATTENINGS)
@pytest.mark.parametrize("a", [1.0, A])
def test_any_oblate_ellipsoid_at_any_distance(a, f):
    ellipsoid = gc.Ellipsoid(a=a, f=f)
    rng = np.random.default_rng(3)
    r = a * np.r_[10 ** rng.uniform(-20, 10, 2000), rng.uniform(0, 2, 4000), 0]
    xyz = directions(len(r), 4) * r[:, None]
    llh = inverse(xyz, ellipsoid)
    bound = 4 * EPS * np.maximum(r, a / (1 - f))
    assert (position_error(xyz, llh, ellipsoid) <= bound).all()
    assert (position_error(forward(llh, ellipsoid), llh, ellipsoid) <= bound).all()


@given(st.tuples(*[st.floats(-1e308, 1e308)] * 3))
def test_every_finite_point(xyz):
    llh = kernels.ecef_to_geodetic(*xyz, A, F)
    assert oracle.error(xyz, llh, WGS84) <= 4 * EPS * max(*map(abs, xyz), A)


def test_the_constants_are_those_of_the_stages():
    shape = numba.njit(lambda a, f: kernels._shape(a, f))
    for ellipsoid in [*map(gc.Ellipsoid, NAMED), *(gc.Ellipsoid(a=A, f=f) for f in FLATTENINGS)]:
        expected = [symbols(ellipsoid)[name] for name in ("a", "e2", "c", "g", "g2", "semi_latus")]
        assert_same_bits(shape(ellipsoid.a, ellipsoid.f), expected)


@pytest.mark.parametrize("name", LOCAL)
def test_local_frames_agree_with_the_bulk_functions(name):
    rng = np.random.default_rng(5)
    for origin in [(46.0, 7.0, 1500.0), (-90.0, 30.0, 0.0), (10.0, 180.0, 0.0), (1.0, 1e20, 0.0)]:
        enu = rng.uniform(-1e5, 1e5, (2000, 3))
        points = enu if name.startswith("enu") else gc.enu_to_ecef(enu, origin=origin)
        points = gc.ecef_to_geodetic(points) if name.startswith("geodetic") else points
        ours = each_row(getattr(kernels, name), points, (*origin, A, F))
        bulk = getattr(gc, name)(points, origin=origin)
        if name.endswith("geodetic"):
            ours, bulk = gc.geodetic_to_ecef(ours), gc.geodetic_to_ecef(bulk)
        np.testing.assert_allclose(ours, bulk, rtol=0, atol=4e-9)


def test_known_points_in_any_number_type():
    assert kernels.geodetic_to_ecef(0, 360 * 10**15, 1, 6378137, 0) == (A + 1, 0, 0)
    assert kernels.geodetic_to_ecef(0.0, 810.0, 1.0, A, F) == (0, A + 1, 0)
    x, y, z = np.float32([6378138, 2, 3])
    assert kernels.ecef_to_enu(x, y, z, 0, 0, 0, A, F) == (2, 3, 1)
    assert kernels.ecef_to_geodetic(x, y, z, A, F) == kernels.ecef_to_geodetic(
        A + 1, 2.0, 3.0, A, F
    )


@pytest.mark.parametrize("name", kernels.__all__)
def test_anything_bad_gives_three_nan(name):
    kernel = getattr(kernels, name)
    good = [10.0, 20.0, 30.0, *[1.0, 2.0, 3.0][: 3 * (name in LOCAL)], A, F]
    changes = [(i, bad) for i in range(len(good)) for bad in (np.nan, np.inf, -np.inf)]
    changes += [(-2, 0.0), (-2, -A), (-1, 298.257), (-1, 1.0), (-1, -0.1)]
    changes += [(0, 90.1)] * name.startswith("geodetic") + [(3, -90.1)] * (name in LOCAL)
    for point in ([10.0, 20.0, 30.0], [45.0, 5e6, 5e6]):
        good[:3] = point
        assert np.isfinite(kernel(*good)).all()
        for i, bad in changes:
            arguments = good.copy()
            arguments[i] = bad
            row = each_row(kernel, np.array([arguments[:3]]), tuple(arguments[3:]))
            assert np.isnan([kernel(*arguments), row[0]]).all(), arguments


USER = """
import numba
import numpy as np
from geoconv import kernels

@numba.njit(cache=True, parallel=True)
def heights(xyz):
    h = np.empty(len(xyz))
    for i in numba.prange(len(xyz)):
        h[i] = kernels.ecef_to_geodetic(xyz[i, 0], xyz[i, 1], xyz[i, 2], 6378137.0, 0.0)[2]
    return h

h = heights(np.array([[6378138.0, 0, 0], [0, 7.0, 0]]))
print(h.round(8).tolist(), len(heights.stats.cache_hits))
"""


def test_a_users_cached_parallel_loop(tmp_path):
    (tmp_path / "user.py").write_text(USER)
    code = "import warnings; warnings.simplefilter('error'); import user"
    for hits in (0, 1):
        printed = run_python(code, cwd=tmp_path, NUMBA_CACHE_DIR=tmp_path / "cache")
        assert printed == f"[1.0, -6378130.0] {hits}\n"


def test_importing_compiles_nothing():
    code = "from geoconv import kernels as k; print(any(vars(k)[n].signatures for n in k.__all__))"
    assert run_python(code) == "False\n"
