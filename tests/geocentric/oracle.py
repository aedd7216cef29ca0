"""The forward conversion in 50-digit arithmetic."""

import mpmath as mp


def forward(lat, lon, h, ellipsoid):
    with mp.workdps(50):
        lat, lon, h = mp.mpf(float(lat)) / 180, mp.mpf(float(lon)) / 180, mp.mpf(float(h))
        g2 = (1 - mp.mpf(ellipsoid.f)) ** 2
        N = ellipsoid.a / mp.sqrt(mp.cospi(lat) ** 2 + g2 * mp.sinpi(lat) ** 2)
        p = (N + h) * mp.cospi(lat)
        return p * mp.cospi(lon), p * mp.sinpi(lon), (g2 * N + h) * mp.sinpi(lat)


def error(xyz, llh, ellipsoid):
    """The distance between a point and the exact image of its geodetic coordinates."""
    with mp.workdps(50):
        image = forward(*llh, ellipsoid)
        return float(mp.norm([u - float(v) for u, v in zip(image, xyz, strict=True)]))
