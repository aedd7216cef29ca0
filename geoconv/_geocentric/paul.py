"""Paul (1973), Bull. Géodésique 108:135, rearranged.

As published it cancels toward the equator, by 5 m at 0.1 degrees. Here tau is his sqrt(t)/z, and
the last radicand comes from the product of the quartic's roots, so no series need take over.
"""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import cbrt, sqrt


@stage("x_paul", "y_paul", "tau")
def cubic(p: float, zs: float, *, c: float, g2: float) -> Triple:
    W = zs * zs + (p * p - c * c) / g2
    m = p * c / (g2 * W)
    x = 54 * m * m * zs * zs / W
    w = cbrt(1 + x + sqrt(x * (x + 2)))
    y = 3 * m / (w + 1 / w + 1)
    return x, y, sqrt(0.25 + y * y)


@stage("S", "C")
def quartic(p: float, zs: float, y_paul: float, tau: float, *, c: float, g2: float) -> Pair:
    A, B = (p * p + c * c) / g2, (p * p - c * c) / g2
    d = y_paul * y_paul / (tau + 0.5)
    G = zs * zs * tau * (2 * tau + 1) + B / 2 + A / (4 * tau)
    return zs * (1 + d + sqrt(d * d + c * c / (g2 * G))), p


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(cubic, shape), step(quartic, shape)]
