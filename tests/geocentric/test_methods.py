import re
from fractions import Fraction

import numpy as np
import pytest

import geoconv as gc
from geoconv._compare.reference import exact_ecef, position_error
from geoconv._compare.samples import BANDS, sample_ecef
from geoconv._engine import Program, evaluate, step
from geoconv._geocentric import series
from tests.support import assert_same_bits

EPS = 2.0**-52
WGS84, GRS80 = gc.Ellipsoid("WGS84"), gc.Ellipsoid("GRS80")
EXACT = [name for name, method in gc.METHODS.items() if not method.approximate]
COUNTED = [name for name in EXACT if gc.METHODS[name].family != "closed"]
WORKED = (472239.0061, -4493054.0133, 4487560.5408)


@pytest.fixture(scope="module")
def bands():
    return {band: sample_ecef(band, 24_000, GRS80) for band in BANDS}


def errors(xyz, ellipsoid=GRS80, **options):
    return position_error(xyz, gc.ecef_to_geodetic(xyz, ellipsoid=ellipsoid, **options), ellipsoid)


def tolerance(xyz, ellipsoid=GRS80):
    return 8 * EPS * np.maximum(np.linalg.norm(xyz, axis=1), ellipsoid.a)


def shells(radii):
    """Points at each distance from the centre, from the equator to the pole."""
    psi = np.radians([0, 1e-12, 1e-3, 0.3, *np.linspace(1, 89, 30), 89.7, 90 - 1e-9, 90])
    ray = np.c_[0.6 * np.cos(psi), -0.8 * np.cos(psi), np.sin(psi)]
    return (np.asarray(radii)[:, None, None] * ray).reshape(-1, 3)


@pytest.mark.parametrize("name", EXACT)
def test_default_count_reaches_round_off(name, bands):
    for band in bands.keys() - {"deep"}:
        assert (errors(bands[band], method=name) <= tolerance(bands[band])).all(), band


@pytest.mark.parametrize("name", gc.METHODS)
def test_poles_equator_and_bad_rows(name):
    a, b = WGS84.a, WGS84.b
    xyz = [[0, 0, b], [-0.0, 0, -b], [a, 0, 0], [0, -a, 0], [-a, 0, 0]]
    bad = [[np.nan, 0, b], [a, np.inf, 0], [0, 0, np.nan], [0, 0, np.inf], [np.nan, 0, 0]]
    op = gc.EcefToGeodetic(method=name)
    result = op(xyz + bad)
    assert result[:5, :2].tolist() == [[90, 0], [-90, 0], [0, 0], [0, -90], [0, 180]]
    assert abs(result[:5, 2]).max() < 3e-9
    assert np.isnan(result[5:]).all()
    assert_same_bits(op.ufunc(xyz + bad), result)


@pytest.mark.parametrize(
    "f", [0, 1e-7, 1e-5, 1e-4, 1e-3, 1 / 298.257, 0.005, 0.01, 0.03, 0.06, 0.098, 0.13]
)
@pytest.mark.parametrize("name", EXACT)
def test_right_or_nan_on_any_ellipsoid_and_right_from_the_surface_outward(name, f):
    ellipsoid = gc.Ellipsoid(a=6378137, f=f)
    if name == "series" and f > 0.1:  # it would need more than its highest order
        with pytest.raises(ValueError, match="does not reach round-off"):
            gc.EcefToGeodetic(ellipsoid, method=name)
        return
    surface = ellipsoid.b - 10e3
    radii = np.r_[0, np.geomspace(1e-3, 1e4, 30), np.geomspace(1e4, 1e8, 130), surface, 1e15, 1e30]
    xyz = shells(radii)
    default = gc.METHODS[name]._default_count(ellipsoid)
    nearest = gc.ecef_to_geodetic(xyz, ellipsoid=ellipsoid)[:, 2]
    for count in [None, default + 1, min(default + 9, 32)] if name in COUNTED else [None]:
        llh = gc.ecef_to_geodetic(xyz, ellipsoid=ellipsoid, method=name, iterations=count)
        given = ~np.isnan(llh).all(axis=1)
        assert given[np.linalg.norm(xyz, axis=1) >= surface - 1].all()
        bound = tolerance(xyz, ellipsoid)[given]
        assert (position_error(xyz, llh, ellipsoid)[given] <= bound).all(), count
        assert (abs(llh[:, 2] - nearest)[given] <= bound).all()


@pytest.mark.parametrize("name", COUNTED)
def test_the_error_models_hold_at_the_edge_of_each_domain(name):
    method = gc.METHODS[name]
    for f in np.geomspace(1e-10, 0.1, 60):
        ellipsoid = gc.Ellipsoid(a=6378137, f=f)
        for more in (0, 1, 2, 5, 30):
            count = min(method._default_count(ellipsoid) + more, method._most)
            xyz = shells(method._inner_radius(ellipsoid, count) * np.array([1.000001, 1.1, 2, 99]))
            found = errors(xyz, ellipsoid, method=name, iterations=count)
            assert (found <= tolerance(xyz, ellipsoid)).all(), (f, count)


@pytest.mark.parametrize("f", [0.2, 0.25, 0.3, 0.6, 0.99])
@pytest.mark.parametrize("name", EXACT)
def test_very_flat_ellipsoids_are_right_nan_or_refused(name, f):
    ellipsoid = gc.Ellipsoid(a=1, f=f)
    xyz = shells(np.geomspace(0.01, 1e4, 100))
    try:
        found = errors(xyz, ellipsoid, method=name)
    except ValueError as refusal:
        assert "does not reach round-off" in str(refusal)  # noqa: PT017
    else:
        assert not np.isnan(found[-1])
        assert not (found > tolerance(xyz, ellipsoid) / (1 - f)).any()


@pytest.mark.parametrize("name", gc.METHODS)
def test_the_stated_domain_is_the_real_one(name):
    domain = gc.METHODS[name].domain
    if found := re.match(r"(\d+) km or more", domain):
        inside, outside = shells([int(found[1]) * 1e3]), shells([int(found[1]) * 1e3 - 1e3, 0])
    elif domain.startswith("within 100 km"):
        rows = [[lat, 5, h] for h in (-100e3, 100e3, -101e3, 101e3) for lat in (0, 45, 90)]
        inside, outside = exact_ecef(np.array(rows), WGS84).reshape(2, 6, 3)
    else:
        inside, outside = shells([0, 1, 3e4, 1e300]), np.empty((0, 3))
    assert np.isfinite(gc.ecef_to_geodetic(inside, method=name)).all()
    assert np.isnan(gc.ecef_to_geodetic(outside, method=name)).all()


# From an independent evaluation of each algorithm: the default count, the count for the deep
# band, and the error of one step near the ground and in orbit, or None where that is round-off.
TABLE = {
    "hirvonen_moritz": (6, 14, 1.4, 81),
    "sjoberg": (6, 14, 1.4, 81),
    "heiskanen_moritz": (6, 14, 1.4, 80),
    "seemkooei": (3, 4, 3.8e-3, 0.48),
    "bowring": (2, 3, 8.6e-5, 0.27),
    "bowring_1985": (2, 3, 1.5e-6, 1.4e-6),
    "newton": (2, 3, 8.6e-5, 0.27),
    "borkowski_iterative": (2, 3, 8.6e-5, 0.11),
    "lin_wang": (2, 3, None, 5.1e-6),
    "fukushima_1999": (5, 5, 1.8e6, 1.3e7),
    "fukushima_2006": (2, 2, 6.5e-9, 1.0e-3),
    "olson": (1, 2, None, None),
    "series": (6, 15, 110, 110),
}


@pytest.mark.parametrize("name", COUNTED)
def test_counts_and_one_step_errors(name, bands):
    default, deep, *one_step = TABLE[name]
    assert gc.METHODS[name].iterations == default
    assert (errors(bands["deep"], method=name, iterations=deep) <= tolerance(bands["deep"])).all()
    for band, expected in zip(["terrestrial", "orbit"], one_step, strict=True):
        found = errors(bands[band], method=name, iterations=1)
        if expected is None:
            assert (found <= tolerance(bands[band])).all()
        else:  # two digits, on other random points, and 1 nm of round-off
            assert found.max() == pytest.approx(expected, rel=0.06, abs=1e-9)


def test_each_order_of_the_series(bands):
    found = [errors(bands["terrestrial"], method="series", iterations=n).max() for n in range(1, 6)]
    assert found == pytest.approx([110, 0.6, 3e-3, 2e-5, 1e-7], rel=0.25)  # given to one digit


def test_series_coefficients():
    program = Program(series.coefficients(7), ["q", "s"], [f"al{i}" for i in range(1, 8)])
    exact = ["1/2", "1/4", "9/64", "47/512", "17/256", "831/16384", "10473/262144"]
    expected = [float(Fraction(x)) for x in exact]
    np.testing.assert_allclose(evaluate(program, [0.5, 0.25]), expected, rtol=1e-15)


@pytest.mark.parametrize("order", range(1, 7))
def test_the_written_out_coefficients_are_those_of_the_recurrence(order):
    q, s = np.random.default_rng(order).uniform(0, 1, (2, 200))
    alone = step(series.to_sixth_order, powers=tuple(float(i == order) for i in range(1, 7)))
    (kappa,) = evaluate(Program([alone], ["p", "zs", "q", "s"], ["S"]), [1, 1, q, s])
    (expected,) = evaluate(Program(series.coefficients(order), ["q", "s"], [f"al{order}"]), [q, s])
    np.testing.assert_allclose(kappa - 1, expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize(
    ("name", "h", "expected"),
    [
        ("you", 100e3, 1.4e-6),
        ("you", 1000e3, 9e-3),
        ("you", 40_000e3, 94),
        ("you", 1e9, 3.6e3),
        ("czarnecki", 300, 5e-5),
        ("czarnecki", 10e3, 0.05),
        ("czarnecki", 100e3, 5.3),
    ],
)
def test_errors_of_the_approximate_methods(name, h, expected):
    xyz = exact_ecef(np.array([[lat, 20, h] for lat in np.linspace(-90, 90, 361)]), GRS80)
    assert errors(xyz, method=name).max() == pytest.approx(expected, rel=0.07)


def test_you_is_at_round_off_near_the_ground():
    xyz = exact_ecef(np.array([[lat, 20, h] for lat in range(-90, 91) for h in (-1e4, 1e4)]), GRS80)
    assert (errors(xyz, method="you") <= tolerance(xyz)).all()


@pytest.mark.parametrize("name", [*EXACT, "you"])
def test_worked_point(name):
    lat, lon, h = gc.ecef_to_geodetic(WORKED, ellipsoid=GRS80, method=name)
    assert (lat, lon) == pytest.approx((45.000000000187269, -83.999999999688150), abs=3e-14, rel=0)
    assert h == pytest.approx(299.999994523, abs=3e-9, rel=0)


def lane(name, method, iterations):
    """What a method leaves in one of its lanes for the worked point."""
    steps = gc.EcefToGeodetic(GRS80, method=method, iterations=iterations)._steps
    return float(evaluate(Program(steps, "xyz", [name]), WORKED)[0])


@pytest.mark.parametrize(
    ("method", "iterations", "name", "expected", "within"),
    [
        ("hirvonen_moritz", 0, "p", 4517803.01090182, 1e-8),
        ("hirvonen_moritz", 0, "lat", 45.00000906583828, 2e-14),
        ("hirvonen_moritz", 1, "lat", 45.00000003063220, 2e-14),
        ("hirvonen_moritz", 2, "lat", 45.00000000028951, 2e-14),
        ("sjoberg", 3, "lat", 45.00000000018761, 2e-14),
        ("seemkooei", 1, "lat", 45.00000000028952, 2e-14),
        ("bowring", 1, "lat", 45.00000000018728, 2e-14),
        ("borkowski_iterative", 0, "B", 0.7837191028089967, 4e-16),
        ("borkowski_iterative", 0, "Om", 0.7803607409279061, 4e-16),
        ("borkowski_iterative", 0, "q", 0.006716432566604736, 4e-18),
        ("lin_wang", 0, "k", 4.69568927336e-5, 4e-16),
        ("lin_wang", None, "k", 4.69568927710e-5, 4e-16),
        ("vermeille", None, "R", 0.1655665371126627, 2e-16),
        ("vermeille", None, "u", 0.4967220164258125, 4e-16),
        ("vermeille", None, "k", 0.9933525768698702, 5e-16),
        ("ferrari", None, "kappa", 1.006739178191892, 1e-15),
        ("heikkinen", None, "s", 1.011700733153202, 1e-15),
        ("heikkinen", None, "P", 0.9964580764430695, 1e-15),
        ("heikkinen", None, "r0", 4517590.878871338, 4e-9),
        ("borkowski", None, "A", 0.9805245860168596, 5e-16),
        ("borkowski", None, "F", 0.9994265491228611, 5e-16),
        ("borkowski", None, "v", 0.01890100390238915, 2e-17),
        ("borkowski", None, "t", 0.4151975684260589, 4e-16),
        ("paul", None, "x_paul", 6.090118993602148e-4, 1e-18),
        ("paul", None, "tau", 0.5000227819510351, 3e-16),
        ("series", 0, "lat", 44.80758584870702, 2e-14),
        ("czarnecki", 0, "G", 6389139.301092818, 2e-9),
        ("czarnecki", 0, "h", 299.992927587, 2e-9),
        ("czarnecki", None, "h", 299.999970788, 2e-9),
        ("czarnecki", None, "lat", 45.000000000189421, 2e-14),
    ],
)
def test_intermediates_show_that_each_name_runs_its_own_algorithm(
    method, iterations, name, expected, within
):
    assert lane(name, method, iterations) == pytest.approx(expected, abs=within, rel=0)


def test_bowrings_reduced_latitude():
    for count, expected in enumerate([0.7837191028089967, 0.7837189445844301]):
        S, C = lane("S", "bowring", count), lane("C", "bowring", count)
        assert np.arctan2(S * (1 - GRS80.f), C) == pytest.approx(expected, abs=4e-16, rel=0)


def test_newton_gives_the_iterates_of_newtons_method_on_kappa():
    p, z, c, g2 = 1.2e7, 1.9e7, GRS80.a * GRS80.e2, 1 - GRS80.e2
    w = z * z / g2
    kappa = 1 + c * (p * p + w / g2) / ((p * p + w) ** 1.5 - c * p * p)
    lat = gc.ecef_to_geodetic(p, 0, z, ellipsoid=GRS80, method="newton", iterations=1)[0]
    assert lat == pytest.approx(np.degrees(np.arctan2(kappa * z, p)), abs=3e-14, rel=0)
    assert gc.METHODS["newton"].same_as == "bowring"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "bowing"}, "Did you mean 'bowring'"),
        ({"method": None}, "unknown method"),
        ({"method": "vermeille", "iterations": 2}, "closed form"),
        ({"iterations": 2}, "closed form"),
        ({"method": "bowring", "iterations": -1}, "whole number"),
        ({"method": "bowring", "iterations": 2.0}, "whole number"),
        ({"method": "bowring", "iterations": True}, "whole number"),
        ({"method": "bowring", "iterations": [2]}, "whole number"),
        ({"method": "series", "iterations": 33}, "0 to 32"),
        ({"method": "bowring", "ellipsoid": gc.Ellipsoid(a=1, f=0.5)}, "as flat as"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        gc.ecef_to_geodetic(WORKED, **options)


def test_a_named_method_survives_two_inversions():
    op = gc.EcefToGeodetic(method="Bowring", iterations=1)
    assert op.inverse.inverse == op
    assert_same_bits(op.inverse([10, 20, 30]), gc.geodetic_to_ecef([10, 20, 30]))
