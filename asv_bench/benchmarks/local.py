"""Local frames and angle formats beside peers, which get the layouts and units they prefer."""

import numpy as np

import geoconv as gc

from ._race import Race, _Races

WGS84 = gc.Ellipsoid("WGS84")
AXES = WGS84.a, WGS84.b
ORIGIN = (46.017, 7.750, 1673.0)


def nearby(count):
    return ORIGIN + np.random.default_rng(0).uniform(-1, 1, (count, 3)) * (1, 1, 2000)


def in_radians(llh):
    return np.asarray(llh) * (np.pi / 180, np.pi / 180, 1)


def stacked(points):
    """The shape that transforms84 takes."""
    return np.ascontiguousarray(points).reshape(-1, 3, 1)


def geodetic_to_enu(count, origin=ORIGIN):
    import pymap3d
    from transforms84.transforms import ECEF2ENU, geodetic2ECEF

    llh = nearby(count)
    points, base = in_radians(llh), in_radians(origin)
    columns = *points.T.copy(), *base.T.copy()
    peers = {
        "pymap3d": lambda: pymap3d.geodetic2enu(*columns, deg=False),
        "transforms84": lambda: ECEF2ENU(
            stacked(base), geodetic2ECEF(stacked(points), *AXES), *AXES
        ),
    }
    return Race(lambda threads: gc.geodetic_to_enu(llh, origin=origin, threads=threads), peers)


def enu_to_geodetic(count):
    import pymap3d
    from transforms84.transforms import ENU2ECEF, ECEF2geodetic

    enu, base = gc.geodetic_to_enu(nearby(count), origin=ORIGIN), in_radians(ORIGIN)
    columns = enu.T.copy()
    peers = {
        "pymap3d": lambda: pymap3d.enu2geodetic(*columns, *base, deg=False),
        "transforms84": lambda: ECEF2geodetic(ENU2ECEF(stacked(base), stacked(enu), *AXES), *AXES),
    }
    return Race(lambda threads: gc.enu_to_geodetic(enu, origin=ORIGIN, threads=threads), peers)


def ecef_to_aer(count):
    import pymap3d
    from transforms84.transforms import ECEF2ENU, ENU2AER

    xyz, base = gc.geodetic_to_ecef(nearby(count)), in_radians(ORIGIN)
    columns = xyz.T.copy()
    peers = {
        "pymap3d": lambda: pymap3d.ecef2aer(*columns, *base, deg=False),
        "transforms84": lambda: ENU2AER(ECEF2ENU(stacked(base), stacked(xyz), *AXES)),
    }
    return Race(lambda threads: gc.ecef_to_aer(xyz, origin=ORIGIN, threads=threads), peers)


def velocities(count):
    import pymap3d
    from transforms84.transforms import ECEF2ENUv

    xyz, base = np.random.default_rng(0).normal(size=(count, 3)), in_radians(ORIGIN)
    columns = xyz.T.copy()
    peers = {
        "pymap3d": lambda: pymap3d.ecef2enuv(*columns, *base[:2], deg=False),
        "transforms84": lambda: ECEF2ENUv(stacked(base), stacked(xyz)),
    }
    return Race(lambda threads: gc.ecef_to_enu_velocity(xyz, origin=ORIGIN, threads=threads), peers)


def covariances(count):
    matrices = np.random.default_rng(0).normal(size=(count // 4, 3, 3))
    turn = gc.enu_to_ecef_velocity(np.eye(3), origin=ORIGIN)
    return Race(
        lambda threads: gc.ecef_to_enu_covariance(matrices, origin=ORIGIN, threads=threads),
        {"numpy": lambda: turn @ matrices @ turn.T},
    )


def geocentric_latitude(count):
    import pymap3d

    lat, _, h = nearby(count).T.copy()
    return Race(
        lambda threads: gc.geodetic_to_geocentric_latitude(lat, h, threads=threads),
        {"pymap3d": lambda: pymap3d.geodetic2geocentric(lat, h)},
    )


class LocalFrames(_Races):
    races = {
        "geodetic to ENU": geodetic_to_enu,
        "geodetic to ENU, an origin for each point": lambda n: geodetic_to_enu(
            n, nearby(n)[::-1].copy()
        ),
        "ENU to geodetic": enu_to_geodetic,
        "ECEF to AER": ecef_to_aer,
        "velocities to ENU": velocities,
        "covariances to ENU": covariances,
        "geocentric latitude": geocentric_latitude,
    }


def longitudes(count):
    return np.random.default_rng(0).uniform(-180, 180, count)


def to_dms(count):
    import erfa

    angles = longitudes(count)
    radians = np.radians(angles)
    return Race(
        lambda threads: gc.degrees_to_dms(angles, decimals=6, threads=threads),
        {"pyerfa": lambda: erfa.a2af(6, radians)},
    )


def from_dms(count):
    import erfa

    fields = gc.degrees_to_dms(longitudes(count))
    theirs = np.where(fields.sign < 0, b"-", b"+"), *np.int32(fields[1:3]), fields.seconds
    return Race(
        lambda threads: gc.dms_to_degrees(*fields, threads=threads),
        {"pyerfa": lambda: erfa.af2a(*theirs)},
    )


def parsing(count):
    from astropy.coordinates import Angle

    texts = gc.format_angle(longitudes(count // 200), decimals=3)
    return Race(lambda _: gc.parse_angle(texts), {"astropy": lambda: Angle(texts)})


def printing(count):
    from astropy.coordinates import Angle

    angles = longitudes(count // 200)
    return Race(
        lambda _: gc.format_angle(angles, decimals=3),
        {"astropy": lambda: Angle(angles, "deg").to_string(precision=3)},
    )


class Angles(_Races):
    races = {"to DMS": to_dms, "from DMS": from_dms, "parsing": parsing, "printing": printing}
