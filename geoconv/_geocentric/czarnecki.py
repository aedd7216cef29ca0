"""Czarnecki (1988): an iteration on the height, whose limit is not the true height.

It is low by about e2*(h*sin(lat))^2/(2*a).
"""

from geoconv._engine import Step, stage, step
from geoconv._geocentric.shared import Pair, Shape, Triple
from geoconv._vecmath import NAN, select, sqrt

REACH = 0.0157  # of a: just over 100 km on the Earth


@stage("G", "D", "h")
def start(p: float, zs: float, *, a: float, e2: float, g2: float) -> Triple:
    raised = zs / g2
    G, D = sqrt(p * p + raised * raised), p * p + zs * raised - a * a
    near = abs(D) <= REACH * a * (G + sqrt(a * a + e2 * raised * raised))  # tests the limit
    return G, D, select(near, D / (2 * G), NAN)


@stage("h")
def improve(G: float, D: float, h: float) -> float:
    return (D + h * h) / (2 * G)


@stage("S", "C")
def pair(p: float, zs: float, G: float, h: float, *, e2: float, g2: float) -> Pair:
    return zs, p * (g2 + e2 * h / G)


def steps(shape: Shape, n: int) -> list[Step]:
    return [step(start, shape), *[step(improve)] * n, step(pair, shape)]
