"""The projections in 50 digits, from their definitions and with no series (Snyder 1987)."""

import mpmath
import numpy as np

import geoconv as gc

mp = mpmath.mp.clone()
mp.dps = 50

METRES = {"metre": 1, "foot": mp.mpf("0.3048"), "US survey foot": mp.mpf(1200) / 3937}


def _psi(phi, e):
    return mp.asinh(mp.tan(phi)) - e * mp.atanh(e * mp.sin(phi))


def _m(phi, e):
    return mp.cos(phi) / mp.sqrt(1 - (e * mp.sin(phi)) ** 2)


def _q(phi, e):
    sn = mp.sin(phi)
    return (1 - e * e) * (sn / (1 - (e * sn) ** 2) + mp.atanh(e * sn) / e) if e else 2 * sn


def _arc(phi, e):
    return mp.ellipe(phi, e * e) - e * e * mp.sin(phi) * _m(phi, e)


def _transverse(p, phi, lam, e):
    """The meridian arc, continued to the complex latitude whose psi is psi + i*lam."""
    w = mp.mpc(_psi(phi, e), lam)
    z = mp.findroot(
        lambda z: _psi(z, e) - w, (z := mp.atan(mp.sinh(w)), z * (1 + e * e / 2) + 1e-9)
    )
    zeta = p.k_0 * (_arc(z, e) - _arc(mp.radians(p.lat_0), e))
    return zeta.imag, zeta.real


def _lambert(p, phi, lam, e):
    p0, p1, p2 = map(mp.radians, (p.lat_0, p.lat_1, p.lat_2))
    n = mp.sin(p1) if p1 == p2 else mp.log(_m(p1, e) / _m(p2, e)) / (_psi(p2, e) - _psi(p1, e))
    rho, rho_0 = (p.k_0 * _m(p1, e) / n * mp.exp(n * (_psi(p1, e) - _psi(x, e))) for x in (phi, p0))
    return rho * mp.sin(n * lam), rho_0 - rho * mp.cos(n * lam)


def _albers(p, phi, lam, e):
    p0, p1, p2 = map(mp.radians, (p.lat_0, p.lat_1, p.lat_2))
    n = mp.sin(p1) if p1 == p2 else (_m(p1, e) ** 2 - _m(p2, e) ** 2) / (_q(p2, e) - _q(p1, e))
    rho, rho_0 = (mp.sqrt(abs(_m(p1, e) ** 2 + n * (_q(p1, e) - _q(x, e)))) / n for x in (phi, p0))
    return rho * mp.sin(n * lam), rho_0 - rho * mp.cos(n * lam)


def _mercator(p, phi, lam, e):
    k = p.k_0 or _m(mp.radians(p.lat_ts), e)
    return k * lam, k * _psi(phi, e)


def _stereographic(p, phi, lam, e):
    pole = int(p.lat_0 / 90)
    if p.k_0:
        c = 2 * p.k_0 / mp.sqrt((1 + e) ** (1 + e) * (1 - e) ** (1 - e))
    else:
        c = _m(true := mp.radians(abs(p.lat_ts)), e) * mp.exp(_psi(true, e))
    rho = c * mp.exp(-_psi(pole * phi, e))
    return rho * mp.sin(lam), -pole * rho * mp.cos(lam)


_PLANES = {
    gc.TransverseMercator: _transverse,
    gc.LambertConformalConic: _lambert,
    gc.AlbersEqualArea: _albers,
    gc.Mercator: _mercator,
    gc.WebMercator: lambda p, phi, lam, e: (lam, _psi(phi, 0)),
    gc.PolarStereographic: _stereographic,
}


def _eccentricity(p):
    return mp.sqrt(mp.mpf(p.ellipsoid.f) * (2 - mp.mpf(p.ellipsoid.f)))


def _metres(p, lat, lon):
    dlon = (mp.mpf(lon) - p.lon_0 + 180) % 360 - 180
    x, y = _PLANES[type(p)](p, mp.radians(lat), mp.radians(dlon), _eccentricity(p))
    return mp.mpc(p.ellipsoid.a * x + p.false_easting, p.ellipsoid.a * y + p.false_northing)


def project(p, points):
    """(easting, northing, h) in the projection's unit, each rounded once."""
    unit = METRES.get(p.unit, p.unit)
    images = [complex(_metres(p, lat, lon) / unit) for lat, lon, _ in points]
    return np.c_[np.real(images), np.imag(images), np.asarray(points)[:, 2]]


def convergence_and_scale(p, points):
    """From the image of a tiny step to the east."""
    rows, step = [], mp.mpf(10) ** -22
    for lat, lon, _ in points:
        along = p.ellipsoid.a * _m(mp.radians(lat), _eccentricity(p)) * mp.radians(step)
        east = (_metres(p, lat, lon + step) - _metres(p, lat, lon)) / along
        rows.append([float(mp.degrees(mp.arg(east))), float(abs(east))])
    return np.transpose(rows)
