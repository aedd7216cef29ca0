"""Olson (1996), IEEE Trans. Aerosp. Electron. Syst. 32:473: a series, then Newton's method."""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple, height, unit
from geoconv._vecmath import select, sqrt


@stage("S", "C")
def start(p: float, zs: float, *, c: float, e2: float) -> Pair:
    """The series for the sine or the cosine, whichever leaves the other well conditioned."""
    sn, cs = unit(zs, p)
    over_r = 1 / sqrt(zs * zs + p * p)
    s2, c2, u = sn * sn, cs * cs, c * c * over_r
    v = c * e2 / 2 - 2.5 * u
    sine = sn * (1 + c2 * (c + u + s2 * v) * over_r)
    cosine = cs * (1 - s2 * (c + c * e2 / 2 - u - c2 * v) * over_r)
    x = select(c2 > 0.3, sine, cosine)
    y = sqrt(1 - x * x)
    return select(c2 > 0.3, (x, y), (y, x))


@stage("S", "C", "h")
def improve(p: float, zs: float, S: float, C: float, *, a: float, e2: float, g2: float) -> Triple:
    """The paper adds d to the angle. Turning the pair instead differs by d^3/3."""
    sn, cs = unit(S, C)
    w = 1 - e2 * sn * sn
    N = a / sqrt(w)
    dp, dz = p - N * cs, zs - g2 * N * sn
    F, m = cs * dp + sn * dz, cs * dz - sn * dp
    d = m / (g2 * N / w + F)
    return sn + d * cs, cs - d * sn, F + m * d / 2


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(start, shape), *([step(improve, shape)] * n or [step(height, shape)])]
