"""Every public operation, its inverse and its plain function keep docs/conventions.md."""

import copy
import dataclasses
import functools
import inspect
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import geoconv as gc
from tests.datums.grid_writers import VELOCITY, geotiff, gtx, ntv2, patch
from tests.support import assert_same_bits

NAN, INF = np.nan, np.inf
# One set of places serves every operation, whatever its area of use.
pytestmark = pytest.mark.filterwarnings("ignore::geoconv.AreaWarning")

ROWS = 140  # more than a tile
LLH, LON_FIRST, XYZ, ENH = "lat lon h", "lon lat h", "x y z", "easting northing h"
ENU, NED, AER, BLU = "east north up", "north east down", "azimuth tilt range", "beta lon u"
ANGLES = ("lat", "lon", "beta", "azimuth", "tilt")

_random = np.random.default_rng(0)
PLACES = _random.uniform([40.5, 11, -100], [43, 15, 3000], (ROWS, 3))
HOME = (41.0, 12.0, 300.0)
ORIGINS, EPOCHS = PLACES[::-1].copy(), _random.uniform(1990, 2030, ROWS)
SEVEN = {"translation": (446, -125, 542), "rotation_arcsec": (0.15, 0.25, 0.84), "scale_ppm": -20}
SEVEN |= {"convention": "position_vector"}
RATES = {"rotation_arcsec_per_year": (1e-3, 2e-3, 3e-3), "reference_epoch": 2010}
SHIFT = {"translation": (-87, -98, -121), "source_ellipsoid": "intl", "target_ellipsoid": "WGS84"}
TERMS = {"centre": (42, 13), "k": 0.2, "area": (10, 40, 16, 44)}
TERMS |= {"dlat_arcsec": [(0, 0, 3), (1, 1, 0.5)], "dlon_arcsec": [(0, 0, -2), (0, 2, 0.1)]}


@dataclasses.dataclass
class Case:
    operation: gc.Operation
    takes: str
    gives: str
    carries: bool = False
    """Whether the height is only carried along."""
    options: dict = dataclasses.field(default_factory=dict)
    functions: str = ""
    """The plain function that it stands behind, as "a b" for `a_to_b` and `b_to_a`."""
    literal: bool = True
    """Whether its repr is code that builds it again."""
    sets_aside: bool = False
    """Whether a column skips a datum shift, so that the way back starts from another point."""
    points: np.ndarray | None = None
    function: Callable | None = None

    def __post_init__(self):
        if self.points is None:
            others = {XYZ: gc.geodetic_to_ecef(PLACES), LON_FIRST: PLACES[:, [1, 0, 2]]}
            self.points = others.get(self.takes, PLACES)
        if self.functions:
            self.function = getattr(gc, "{}_to_{}".format(*self.functions.split()))
            if "velocity" in repr(self.operation).lower():
                self.function = getattr(gc, f"{self.function.__name__}_velocity")

    def __call__(self, *points, rows=..., through=None, **more):
        """The converted points, without any zones. `rows` picks from the per-point options."""
        options = {name: values[rows] for name, values in self.options.items()}
        result = (through or self.operation)(*points, **options | more)
        return result[0] if isinstance(result, tuple) and len(result) == 2 else result

    @functools.cached_property
    def expected(self):
        return self(self.points)

    def reversed(self):
        options = dict(self.options)
        if isinstance(result := self.operation(self.points, **options), tuple):
            options["zone"] = result[1]
        else:
            options.pop("zone", None)
        swapped = {"takes": self.gives, "gives": self.takes, "points": self.expected}
        swapped["functions"] = " ".join(self.functions.split()[::-1])
        return dataclasses.replace(
            self, operation=self.operation.inverse, options=options, **swapped
        )


def where(columns, *names):
    return [i for i, column in enumerate(columns.split()) if column in names]


def in_radians(points, columns):
    return points * [np.pi / 180 if name in ANGLES else 1 for name in columns.split()]


def with_grids(build):
    with tempfile.TemporaryDirectory() as folder:
        return build(
            ntv2(Path(folder, "a.gsb"), patch()), gtx(Path(folder, "a.gtx"), patch(bands=1))
        )


def deformation():
    with tempfile.TemporaryDirectory() as folder:
        file = geotiff(Path(folder, "a.tif"), patch(bands=3), items=VELOCITY)
        operation = gc.Deformation(file, to_epoch=2020)
    return Case(operation, XYZ, XYZ, options={"epoch": EPOCHS}, literal=False)


def local(source, frame, gives, *then):
    start = gc.GeodeticToEnu() if source == "geodetic" else gc.EcefToEnu()
    operation, takes = start >> then[0] if then else start, LLH if source == "geodetic" else XYZ
    return Case(operation, takes, gives, False, {"origin": ORIGINS}, f"{source} {frame}")


def flat(projection, moved=0):
    return Case(projection, LLH, ENH, carries=True, points=PLACES + moved)


def gridded(build, takes=LLH, carries=False):
    return Case(with_grids(build), takes, takes, carries, literal=False)


def proj(*steps, takes=LON_FIRST, gives=LON_FIRST, carries=True):
    return Case(
        gc.from_proj("+proj=pipeline +step " + " +step ".join(steps)), takes, gives, carries
    )


def crs(source, target, takes, gives, carries=False, options=None, **choice):
    operation = gc.from_crs(source, target, **choice)
    return Case(operation, takes, gives, carries, options or {}, literal=False)


def long_chain():
    shift = gc.GeodeticToEcef() >> gc.Helmert(**SEVEN, **RATES) >> gc.EcefToGeodetic("airy")
    return Case(shift >> gc.Utm("airy"), LLH, ENH, options={"epoch": EPOCHS})


CART, HELMERT = "+proj=cart +ellps=intl", "+proj=helmert +x=-87 +y=-98 +z=-121"
BUILDERS = {
    "to ecef": lambda: Case(gc.GeodeticToEcef(), LLH, XYZ, functions="geodetic ecef"),
    "bowring": lambda: Case(gc.EcefToGeodetic("airy", method="bowring"), XYZ, LLH),
    "ellipsoidal": lambda: Case(
        gc.GeodeticToEllipsoidal(), LLH, BLU, functions="geodetic ellipsoidal"
    ),
    "ecef ellipsoidal": lambda: Case(
        gc.EcefToEllipsoidal(), XYZ, BLU, functions="ecef ellipsoidal"
    ),
    "geodetic enu": lambda: local("geodetic", "enu", ENU),
    "geodetic ned": lambda: local("geodetic", "ned", NED, gc.EnuToNed()),
    "geodetic aer": lambda: local("geodetic", "aer", AER, gc.EnuToAer()),
    "ecef enu": lambda: local("ecef", "enu", ENU),
    "ecef ned": lambda: local("ecef", "ned", NED, gc.EnuToNed()),
    "ecef aer": lambda: local("ecef", "aer", AER, gc.EnuToAer()),
    "one origin": lambda: Case(gc.GeodeticToEnu("GRS80", origin=HOME), LLH, ENU),
    "ned": lambda: Case(gc.EnuToNed(), ENU, NED),
    "aer": lambda: Case(gc.EnuToAer(), ENU, AER),
    "velocity": lambda: Case(
        gc.EcefToEnuVelocity(), XYZ, ENU, False, {"origin": ORIGINS}, "ecef enu"
    ),
    "tmerc": lambda: flat(gc.TransverseMercator(lat_0=49, lon_0=9, k_0=0.9996, unit="foot")),
    "lambert": lambda: flat(gc.LambertConformalConic(lat_1=40, lat_2=45, lon_0=-170)),
    "albers": lambda: flat(gc.AlbersEqualArea(lat_1=40, lat_2=45, lon_0=350)),
    "mercator": lambda: flat(gc.Mercator(lat_ts=42, lon_0=-170)),
    "web": lambda: flat(gc.WebMercator()),
    "polar": lambda: flat(gc.PolarStereographic(lat_0=90, lat_ts=70, lon_0=-45)),
    "sterea": lambda: flat(gc.ObliqueStereographic(lat_0=42, lon_0=13, k_0=0.9999)),
    "stere": lambda: flat(gc.Stereographic(lat_0=42, lon_0=13)),
    "hotine": lambda: flat(gc.HotineObliqueMercator(lat_0=42, lon_0=13, azimuth=-30, variant="B")),
    "swiss": lambda: flat(gc.SwissObliqueMercator(lat_0=42, lon_0=13)),
    "krovak": lambda: flat(gc.Krovak(orientation="south")),
    "modified krovak": lambda: flat(gc.ModifiedKrovak(), (8, 2, 0)),
    "laea": lambda: flat(gc.LambertAzimuthalEqualArea(lat_0=52, lon_0=10)),
    "cassini": lambda: flat(gc.CassiniSoldner(lat_0=42, lon_0=13)),
    "polyconic": lambda: flat(gc.AmericanPolyconic(lat_0=42, lon_0=-30)),
    "colombia": lambda: flat(gc.ColombiaUrban(lat_0=42, lon_0=13, h_0=2550)),
    "nzmg": lambda: flat(gc.NewZealandMapGrid(), (-83, 160, 0)),
    "cea": lambda: flat(gc.CylindricalEqualArea(lat_ts=30)),
    "eqc": lambda: flat(gc.EquidistantCylindrical(lat_ts=30, lat_0=10)),
    "equal earth": lambda: flat(gc.EqualEarth(lon_0=150)),
    "utm": lambda: Case(gc.Utm(), LLH, ENH, True, functions="geodetic utm"),
    "utm zone": lambda: flat(gc.Utm(zone=-33)),
    "ups": lambda: flat(gc.Utm(zone=61)),
    "translation": lambda: Case(gc.Helmert(translation=(1, 2, 3)), XYZ, XYZ),
    "helmert": lambda: Case(gc.Helmert(**SEVEN), XYZ, XYZ),
    "rates": lambda: Case(gc.Helmert(**SEVEN, **RATES), XYZ, XYZ, options={"epoch": EPOCHS}),
    "exact": lambda: Case(
        gc.Helmert(**SEVEN, **RATES, exact=True), XYZ, XYZ, options={"epoch": EPOCHS}
    ),
    "badekas": lambda: Case(gc.MolodenskyBadekas(pivot=(4e6, 1e6, 4e6), **SEVEN), XYZ, XYZ),
    "molodensky": lambda: Case(gc.Molodensky(**SHIFT), LLH, LLH),
    "abridged": lambda: Case(gc.Molodensky(**SHIFT, abridged=True), LLH, LLH),
    "regression": lambda: Case(gc.MultipleRegression(**TERMS), LLH, LLH, carries=True),
    "regression h": lambda: Case(gc.MultipleRegression(**TERMS, dh=[(1, 0, 2)]), LLH, LLH),
    "grid": lambda: gridded(lambda across, _: gc.GridShift(across), carries=True),
    "geoid": lambda: gridded(lambda _, up: gc.Geoid(up)),
    "vertical": lambda: gridded(lambda _, up: gc.VerticalShift(up, multiplier=0.001)),
    "plate": lambda: Case(
        gc.PlateMotion("EURA", to_epoch=2020), XYZ, XYZ, options={"epoch": EPOCHS}
    ),
    "deformation": deformation,
    "proj offset": lambda: proj("+proj=geogoffset +dlat=5 +dlon=-7"),
    "proj slope": lambda: proj("+proj=vertoffset +lon_0=9 +dh=1 +slope_lon=0.1", carries=False),
    "proj geoc": lambda: proj("+proj=geoc"),
    "long chain": long_chain,
    "flat chain": lambda: Case(gc.Mercator() >> gc.Mercator().inverse >> gc.Utm(), LLH, ENH, True),
    "proj utm": lambda: proj("+proj=utm +zone=33 +units=us-ft +vunits=m", gives=ENH),
    "proj cart": lambda: proj(CART, gives=XYZ, carries=False),
    "proj longlat": lambda: proj("+proj=longlat"),
    "proj meridian": lambda: proj("+proj=longlat +pm=-170"),
    "proj swap": lambda: proj("+proj=longlat", "+proj=axisswap +order=2,1", gives=LLH),
    "proj noop": lambda: proj("+proj=noop", takes=XYZ, gives=XYZ),
    "proj pushed": lambda: proj("+proj=push +v_3", CART, HELMERT, f"+inv {CART}", "+proj=pop +v_3"),
    "proj height": lambda: proj(
        *("+proj=push +v_1 +v_2", CART, HELMERT, f"+inv {CART}", "+proj=pop +v_1 +v_2"),
        carries=False,
    ),
    "proj grid": lambda: gridded(
        lambda across, _: gc.from_proj(f'+proj=hgridshift +grids="{across}"'), LON_FIRST, True
    ),
    "crs same": lambda: crs(4326, 4326, LLH, LLH, True),
    "crs same 3-D": lambda: crs(4979, 4979, LLH, LLH, True),
    "crs same ecef": lambda: crs(4978, 4978, XYZ, XYZ),
    "crs ecef": lambda: crs(4978, 32633, XYZ, ENH),
    "crs datum": lambda: crs(4326, 23033, LLH, ENH, True, transformation=1133),
    "crs datum 3-D": lambda: crs(4979, 4230, LLH, LLH, transformation=1133),
    "crs paris": lambda: crs(4275, 4807, LLH, LLH, True),
    "crs epoch": lambda: crs(7789, 8401, XYZ, XYZ, options={"epoch": EPOCHS}),
}
SETTING_ASIDE = "proj pushed", "proj height", "crs datum"


@functools.cache
def build(name, backwards=False):
    if backwards:
        return build(name).reversed()
    return dataclasses.replace(BUILDERS[name](), sets_aside=name in SETTING_ASIDE)


@pytest.fixture(params=[name + way for name in BUILDERS for way in ("", " back")])
def case(request):
    return build(request.param.removesuffix(" back"), request.param.endswith(" back"))


def test_the_table_leaves_nothing_out():
    cases = [build(name, backwards) for name in BUILDERS for backwards in (False, True)]
    covered = {gc.Operation, *(type(c.operation) for c in cases), *(c.function for c in cases)}
    for public in (getattr(gc, name) for name in gc.__all__):
        converts = inspect.isfunction(public) and "out" in inspect.signature(public).parameters
        if converts or (inspect.isclass(public) and issubclass(public, gc.Operation)):
            assert public in covered


def test_the_inverse_goes_back(case):
    assert np.isfinite(case.expected).all()
    metres = [1e5 if name in ANGLES else 1 for name in case.takes.split()]
    miss = abs(case.reversed().expected - case.points) * metres
    assert miss.max() < (0.02 if case.sets_aside else 1e-6)


def test_shapes_and_columns(case):
    points, expected = case.points.copy(), case.expected
    points.flags.writeable = False
    blocks = np.arange(ROWS).reshape(5, -1)
    for through in filter(None, [case.operation, case.function]):
        for rows in 7, slice(0), slice(3), blocks:
            assert_same_bits(case(points[rows], rows=rows, through=through), expected[rows])
        for given in points.T, [tuple(points.T)]:
            columns = case(*given, through=through)
            assert isinstance(columns, tuple)
            assert_same_bits(columns, expected.T)
        assert_same_bits(case(*points[7].tolist(), rows=7, through=through), expected[7])
        with pytest.raises(ValueError, match="transpose"):
            case(points.T, through=through)
    level = np.c_[points[:, :2], np.full(ROWS, points[0, 2])]
    assert_same_bits(case(*points.T[:2], points[0, 2]), case(level).T)
    assert_same_bits(case(narrow := points.astype(">f4")), case(narrow.astype(float)))


def test_a_rows_bits_are_the_same_wherever_it_stands(case):
    rows = np.random.default_rng(1).integers(ROWS, size=1001)
    assert_same_bits(case(case.points[rows], rows=rows, threads=2), case.expected[rows])


def test_out_may_be_the_input(case):
    for through in filter(None, [case.operation, case.function]):
        points, columns = case.points.copy(), tuple(case.points.T.copy())
        assert case(points, out=points, through=through) is points
        assert_same_bits(points, case.expected)
        case(*columns, out=columns, through=through)
        assert_same_bits(columns, case.expected.T)


def test_a_bad_row_is_three_nan_and_leaves_its_neighbours(case):
    faults = [(column, value) for column in range(3) for value in (INF, -INF, NAN)][:-1]
    faults += [(i, value) for i in where(case.takes, "lat", "tilt") for value in (90.001, -450)]
    points, expected = case.points.copy(), case.expected.copy()
    for row, (column, value) in enumerate(faults):
        points[2 * row, column], expected[2 * row] = value, NAN
    options = {name: values.astype(float) for name, values in case.options.items()}
    for values in options.values():
        values[41], values[43], expected[[41, 43]] = NAN, INF, NAN
    assert_same_bits(case(points, **options), expected)


def test_a_nan_height_keeps_its_position_only_if_it_is_carried(case):
    expected = case(case.points * [1, 1, 0]) * ([1, 1, NAN] if case.carries else NAN)
    assert_same_bits(case(case.points * [1, 1, NAN]), expected)
    if case.carries:
        assert_same_bits(case.expected[:, 2], case.points[:, 2])


def test_any_longitude_goes_in_and_comes_out_within_half_a_turn(case):
    lon = where(case.takes, "lon", "azimuth")
    points = case.points.copy()
    points[:, lon] = np.round(points[:, lon] * 64) / 64
    expected = case(points)
    assert (abs(expected[:, where(case.gives, "lon")]) <= 180).all()
    for turns in 1, -1, 1001, -(2**36):
        turned = points.copy()
        turned[:, lon] += 360 * turns
        np.testing.assert_allclose(case(turned), expected, rtol=1e-14, atol=1e-8)
    points[:, lon] = 1e300 * (1 + np.arange(ROWS))[:, None]
    huge = case(points)
    points[:, lon] = np.fmod(points[:, lon], 360)
    np.testing.assert_allclose(huge, case(points), rtol=1e-14, atol=1e-8)
    assert not (abs(huge[:, where(case.gives, "lon")]) > 180).any()


def test_radians(case):
    origin = {"origin": in_radians(ORIGINS, LLH)} if "origin" in case.options else {}
    for through in filter(None, [case.operation, case.function]):
        found = case(in_radians(case.points, case.takes), degrees=False, through=through, **origin)
        per_degree = in_radians(np.ones(3), case.gives)
        np.testing.assert_allclose(found / per_degree, case.expected, rtol=1e-12, atol=1e-7)


def test_the_ufunc(case):
    ufunc, points = case.operation.ufunc, case.points.copy()
    points[3] = INF
    assert isinstance(ufunc, np.ufunc)
    options = [case.options[name] for name in ("origin", "zone", "epoch") if name in case.options]
    with np.errstate(all="raise"):
        found = ufunc(points, *options)
    assert_same_bits(found[0] if ufunc.nout == 2 else found, case(points))


def test_it_is_a_value(case):
    operation = case.operation
    twins = [pickle.loads(pickle.dumps(operation)), copy.deepcopy(operation)]
    twins += [operation.inverse.inverse]
    twins += [eval(repr(operation), vars(gc).copy())] if case.literal else []
    for twin in twins:
        assert (twin, hash(twin), repr(twin)) == (operation, hash(operation), repr(operation))
        assert_same_bits(case(case.points, through=twin), case.expected)
    assert " at 0x" not in repr(operation)
    assert sum(build(name).operation == operation for name in BUILDERS) <= 1
    with pytest.raises(AttributeError, match="immutable"):
        operation.ellipsoid = "airy"
