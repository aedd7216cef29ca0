"""The projections in 50 digits, from their definitions and with no series but Cassini's.

The formulas are those of Snyder (1987) and of IOGP Guidance Note 7-2.
"""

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


def _gauss(p, e):
    """IOGP Guidance Note 7-2's R and n, and the sphere's latitude as a function."""
    p0 = mp.radians(p.lat_0)
    n = mp.sqrt(1 + e * e * mp.cos(p0) ** 4 / (1 - e * e))
    K = mp.atanh(mp.sin(p0) / n) - n * _psi(p0, e)
    R = mp.sqrt(1 - e * e) / (1 - (e * mp.sin(p0)) ** 2)
    return R, n, lambda phi: mp.atan(mp.sinh(n * _psi(phi, e) + K))


def _azimuthal(b, b0, lam):
    """One plus the cosine of the distance from the centre, and the orthographic image."""
    north = mp.sin(b) * mp.cos(b0) - mp.cos(b) * mp.sin(b0) * mp.cos(lam)
    B = 1 + mp.sin(b) * mp.sin(b0) + mp.cos(b) * mp.cos(b0) * mp.cos(lam)
    return B, mp.cos(b) * mp.sin(lam), north


def _double_stereographic(p, phi, lam, e):
    R, n, chi = _gauss(p, e)
    B, x, y = _azimuthal(chi(phi), chi(mp.radians(p.lat_0)), n * lam)
    return 2 * R * p.k_0 * x / B, 2 * R * p.k_0 * y / B


def _snyders_stereographic(p, phi, lam, e):
    chi, chi_0 = (mp.atan(mp.sinh(_psi(each, e))) for each in (phi, mp.radians(p.lat_0)))
    B, x, y = _azimuthal(chi, chi_0, lam)
    A = 2 * p.k_0 * _m(mp.radians(p.lat_0), e) / (mp.cos(chi_0) * B)
    return A * x, A * y


def _azimuthal_equal_area(p, phi, lam, e):
    p0, q_p = mp.radians(p.lat_0), _q(mp.pi / 2, e)
    if abs(p.lat_0) == 90:
        rho = mp.sqrt(q_p - mp.sin(p0) * _q(phi, e))
        return rho * mp.sin(lam), -mp.sin(p0) * rho * mp.cos(lam)
    beta, beta_0 = (mp.asin(_q(each, e) / q_p) for each in (phi, p0))
    B, x, y = _azimuthal(beta, beta_0, lam)
    D = _m(p0, e) / (mp.sqrt(q_p / 2) * mp.cos(beta_0))
    return mp.sqrt(q_p / B) * D * x, mp.sqrt(q_p / B) / D * y


def _hotine(p, phi, lam, e):
    """In the Note's letters."""
    p0, alpha, gamma = map(mp.radians, (p.lat_0, p.azimuth, p.gamma))
    R, B, _ = _gauss(p, e)
    A, D = R * B * p.k_0, R * B / _m(p0, e)
    F = D + mp.sign(p0) * mp.sqrt(D * D - 1)
    gamma_0 = mp.asin(mp.sin(alpha) / D)
    lam = B * lam + mp.asin((F - 1 / F) / 2 * mp.tan(gamma_0))
    Q = F * mp.exp(B * (_psi(phi, e) - _psi(p0, e)))
    S, T, V = (Q - 1 / Q) / 2, (Q + 1 / Q) / 2, mp.sin(lam)
    v = -A / B * mp.atanh((S * mp.sin(gamma_0) - V * mp.cos(gamma_0)) / T)
    u = A / B * mp.atan2(S * mp.cos(gamma_0) + V * mp.sin(gamma_0), mp.cos(lam))
    if p.variant == "B":
        u -= A / B * mp.atan(mp.sqrt(D * D - 1) / mp.cos(alpha)) * mp.sign(p0)
    return v * mp.cos(gamma) + u * mp.sin(gamma), u * mp.cos(gamma) - v * mp.sin(gamma)


def _swiss(p, phi, lam, e):
    R, n, chi = _gauss(p, e)
    B, x, y = _azimuthal(chi(phi), chi(mp.radians(p.lat_0)), n * lam)
    return R * p.k_0 * mp.atan2(x, B - 1), R * p.k_0 * mp.atanh(y)


def _krovak(p, phi, lam, e):
    """The false origin is added to the result, so here it is turned into a westing's."""
    (A, B, chi), (alpha, p1) = _gauss(p, e), map(mp.radians, (p.azimuth, p.lat_1))
    U, V, n = chi(phi), -B * lam, mp.sin(p1)
    T = mp.asin(mp.cos(alpha) * mp.sin(U) + mp.sin(alpha) * mp.cos(U) * mp.cos(V))
    theta = n * mp.asin(mp.cos(U) * mp.sin(V) / mp.cos(T))
    r = p.k_0 * A / mp.tan(p1) * mp.exp(n * (_psi(p1, 0) - _psi(T, 0)))
    west, south = r * mp.sin(theta), r * mp.cos(theta)
    if p.orientation == "south":
        return west, south
    a = mp.mpf(p.ellipsoid.a)
    return -west - 2 * p.false_easting / a, -south - 2 * p.false_northing / a


def _cassini(p, phi, lam, e):
    p0 = mp.radians(p.lat_0)
    if not (e or p.hyperbolic):
        return mp.asin(mp.cos(phi) * mp.sin(lam)), mp.atan2(mp.tan(phi), mp.cos(lam)) - p0
    A, T, C = lam * mp.cos(phi), mp.tan(phi) ** 2, (e * mp.cos(phi)) ** 2 / (1 - e * e)
    nu = _m(phi, e) / mp.cos(phi)
    X = _arc(phi, e) - _arc(p0, e) + nu * mp.tan(phi) * (A**2 / 2 + (5 - T + 6 * C) * A**4 / 24)
    x = nu * (A - T * A**3 / 6 - (8 - T + 8 * C) * T * A**5 / 120)
    return x, X - p.hyperbolic * X**3 / (6 * (1 - e * e) * nu**4)


def _polyconic(p, phi, lam, e):
    r, L = _m(phi, e) / mp.sin(phi), lam * mp.sin(phi)
    return r * mp.sin(L), _arc(phi, e) - _arc(mp.radians(p.lat_0), e) + r * (1 - mp.cos(L))


def _colombia(p, phi, lam, e):
    p0, h, w = mp.radians(p.lat_0), p.h_0 / mp.mpf(p.ellipsoid.a), _m(phi, e) * lam
    nu_0, nu_m = (_m(each, e) / mp.cos(each) for each in (p0, (phi + p0) / 2))
    rho_0, rho_m = (1 - e * e) * nu_0**3, (1 - e * e) * nu_m**3
    B = mp.tan(p0) / (2 * rho_0 * nu_0)
    return (1 + h / nu_0) * w, (1 + h / rho_m) * rho_0 * (phi - p0 + B * w * w)


def _equal_area_cylinder(p, phi, lam, e):
    k = _m(mp.radians(p.lat_ts), e)
    return k * lam, _q(phi, e) / (2 * k)


def _equidistant_cylinder(p, phi, lam, e):
    return _m(mp.radians(p.lat_ts), e) * lam, _arc(phi, e) - _arc(mp.radians(p.lat_0), e)


def _equal_earth(p, phi, lam, e):
    q_p, terms = _q(mp.pi / 2, e), {1: "1.340264", 3: "-0.081106", 7: "0.000893", 9: "0.003796"}
    theta, R = mp.asin(mp.sqrt(3) / 2 * _q(phi, e) / q_p), mp.sqrt(q_p / 2)
    slope = sum(n * mp.mpf(A) * theta ** (n - 1) for n, A in terms.items())
    y = sum(mp.mpf(A) * theta**n for n, A in terms.items())
    return R * 2 * lam * mp.cos(theta) / (mp.sqrt(3) * slope), R * y


def knows(p):
    """The rest are tables of coefficients, which only another program's copy can check."""
    return type(p) in _PLANES


_PLANES = {
    gc.ObliqueStereographic: _double_stereographic,
    gc.Stereographic: _snyders_stereographic,
    gc.LambertAzimuthalEqualArea: _azimuthal_equal_area,
    gc.HotineObliqueMercator: _hotine,
    gc.SwissObliqueMercator: _swiss,
    gc.Krovak: _krovak,
    gc.CassiniSoldner: _cassini,
    gc.AmericanPolyconic: _polyconic,
    gc.ColombiaUrban: _colombia,
    gc.CylindricalEqualArea: _equal_area_cylinder,
    gc.EquidistantCylindrical: _equidistant_cylinder,
    gc.EqualEarth: _equal_earth,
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
        east *= -1 if getattr(p, "orientation", None) == "south" else 1
        rows.append([float(mp.degrees(mp.arg(east))), float(abs(east))])
    return np.transpose(rows)
