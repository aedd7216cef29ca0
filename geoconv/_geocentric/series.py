"""kappa = (p/z)*tan(lat) as a power series in e2, to any order.

With q = a/r and s = (z/r)^2, kappa = 1 + e2*q*kappa*y, where y = (1 - s + s*g2*kappa^2)^(-1/2).
Let al, K and y be the coefficients of kappa, of its square and of y. From al[0] = K[0] = y[0] = 1:

    al[m+1] = q*sum(al[i]*y[m-i] for i in 0..m)
    K[m] = sum(al[i]*al[m-i] for i in 0..m)
    y[m] = (s/m)*sum((j/2 - m)*(K[j] - K[j-1])*y[m-j] for j in 1..m)

Up to the sixth order the coefficients are written out, which is much faster. Beyond it each
coefficient is a lane, and each term of a sum is a step.
"""

from collections.abc import Iterable
from typing import TypeAlias

from geoconv._engine import Step, fill, stage, step
from geoconv._geocentric.shared import Pair, Shape
from geoconv._vecmath import polynomial, sqrt

HIGHEST_ORDER = 32  # a tile holds four lanes for each order

Powers: TypeAlias = tuple[float, float, float, float, float, float]


@stage("q", "s")
def start(p: float, zs: float, *, a: float) -> Pair:
    over_r = 1 / sqrt(p * p + zs * zs)
    return a * over_r, (zs * over_r) ** 2


@stage("S", "C")
def to_sixth_order(p: float, zs: float, q: float, s: float, *, powers: Powers) -> Pair:
    """`powers` holds e2, e2^2 and so on, with zeros past the order wanted."""
    qt, s2 = q * (1 - s), s * s
    al2 = s / 2 + qt
    al3 = 3 / 8 * s2 + qt * (2 * s + q * (2 - 5 * s) / 2)
    w = 5 / 4 * s * (4 - 7 * s) + q * polynomial(s, (1.0, -7.0, 8.0))
    al4 = 5 / 16 * s2 * s + qt * (3 * s2 + q * w)
    w = 2 * s * polynomial(s, (5.0, -22.0, 20.0))
    w += q / 8 * polynomial(s, (8.0, -112.0, 315.0, -231.0))
    al5 = 35 / 128 * s2 * s2 + qt * (4 * s2 * s + q * (105 / 16 * s2 * (2 - 3 * s) + q * w))
    w = 7 / 16 * s * polynomial(s, (40.0, -324.0, 693.0, -429.0))
    w += q * polynomial(s, (1.0, -24.0, 122.0, -208.0, 112.0))
    w = 105 / 32 * s2 * s * (8 - 11 * s) + q * (6 * s2 * polynomial(s, (7.0, -25.0, 20.0)) + q * w)
    al6 = 63 / 256 * s2 * s2 * s + qt * (5 * s2 * s2 + q * w)
    e2, e4, e6, e8, e10, e12 = powers
    # Every coefficient has a factor q, which is left out above.
    return zs + zs * q * (e12 * al6 + e10 * al5 + e8 * al4 + e6 * al3 + e4 * al2 + e2), p


@stage("total")
def product(u: float, v: float, *, weight: float) -> float:
    return weight * u * v


@stage("total")
def add_product(total: float, u: float, v: float, *, weight: float) -> float:
    return total + weight * u * v


def _sum(total: str, terms: Iterable[tuple[float, str, str]]) -> list[Step]:
    """The lane `total` as the sum of weight*u*v over `terms`."""
    return [
        step(add_product if i else product, weight=weight).on(total=total, u=u, v=v)
        for i, (weight, u, v) in enumerate(terms)
    ]


def coefficients(order: int) -> list[Step]:
    """Steps from the lanes q and s to the lanes al0, al1, ... up to `order`."""
    steps = fill(al0=1.0, y0=1.0, K0=1.0)
    for m in range(order):
        if m:
            halves = range(m // 2 + 1)  # the sum for K is symmetric
            steps += _sum(f"K{m}", [(1 + (2 * i < m), f"al{i}", f"al{m - i}") for i in halves])
            steps += _sum(f"dK{m}", [(1, f"K{m}", "y0"), (-1, f"K{m - 1}", "y0")])
            steps += _sum("sum", [(j / 2 - m, f"dK{j}", f"y{m - j}") for j in range(1, m + 1)])
            steps += _sum(f"y{m}", [(1 / m, "s", "sum")])
        steps += _sum("sum", [(1, f"al{i}", f"y{m - i}") for i in range(m + 1)])
        steps += _sum(f"al{m + 1}", [(1, "q", "sum")])
    return steps


def steps(shape: Shape, n: int) -> list[Step]:
    if n <= 6:
        powers = tuple(shape["e2"] ** i if i <= n else 0.0 for i in range(1, 7))
        return [step(start, shape), step(to_sixth_order, powers=powers)]
    terms = [(shape["e2"] ** i, f"al{i}", "zs") for i in range(n, -1, -1)]  # the smallest first
    return [step(start, shape), *coefficients(n), *_sum("S", terms), *_sum("C", [(1, "p", "y0")])]
