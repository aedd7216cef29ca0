"""Lin & Wang (1995), Bull. Géodésique 69:300.

Newton's method on a Lagrange multiplier m, scaled to k = 2*m/a^2, which converges to h/N.
"""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import sqrt


@stage("P", "Q", "k")
def start(p: float, zs: float, *, over_a: float, g: float, g2: float) -> Triple:
    P, Q = (p * over_a) ** 2, (zs * over_a) ** 2
    T = Q + g2 * P
    return P, Q, g * T * (sqrt(T) - g) / (Q + g2 * g2 * P)


@stage("k")
def improve(P: float, Q: float, k: float, *, g2: float) -> float:
    over_A, over_B = 1 / (1 + k), 1 / (g2 + k)
    U, V = P * over_A**2, g2 * Q * over_B**2
    return k + (U + V - 1) / (2 * (U * over_A + V * over_B))


@stage("S", "C")
def pair(p: float, zs: float, k: float, *, g2: float) -> Pair:
    return zs * (1 + k), p * (g2 + k)


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(start, shape), *[step(improve, shape)] * n, step(pair, shape)]
