"""You (2000), J. Surveying Engineering 126:1: an approximation.

It takes the reduced latitude on the confocal ellipsoid through the point, and corrects it once.
"""

from geoconv._engine import Step, inlined, stage, step
from geoconv._geocentric.borkowski import from_reduced_angle
from geoconv._geocentric.shared import Pair, Shape
from geoconv._vecmath import atan2, copysign, select, sqrt


@inlined
def confocal(p: float, z: float, E: float) -> Pair:
    """The semi-minor axis u of the confocal ellipsoid through a point, and z/u.

    The usual u^2 = D + sqrt(D^2 + (E*z)^2) cancels inside r = E, and z/u is 0/0 on the focal
    disc. This form does neither.
    """
    D = (p * p + z * z - E * E) / 2
    w = sqrt(sqrt(D * D + (E * z) ** 2) + abs(D))
    sn = select(D >= 0, select(w > 0, z / w, 0.0), copysign(w / E, z))
    return select(D >= 0, w, z / sn), sn


@stage("B")
def reduced_latitude(p: float, zs: float, *, a: float, b: float, E: float) -> float:
    u, sn = confocal(p, zs, E)
    R = sqrt(u * u + E * E)
    cs = p / R
    return atan2(sn, cs) + (b * u - a * R + E * E) * sn * cs / (a * R - (E * cs) ** 2)


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(reduced_latitude, shape), step(from_reduced_angle, shape)]
