"""kappa = (p/z)*tan(lat) as a power series in e2, to any order.

With q = a/r and s = (z/r)^2, kappa = 1 + e2*q*kappa*y, where y = (1 - s + s*g2*kappa^2)^(-1/2).
Let al, K and y be the coefficients of kappa, of its square and of y. From al[0] = K[0] = y[0] = 1:

    al[m+1] = q*sum(al[i]*y[m-i] for i in 0..m)
    K[m] = sum(al[i]*al[m-i] for i in 0..m)
    y[m] = (s/m)*sum((j/2 - m)*(K[j] - K[j-1])*y[m-j] for j in 1..m)

Each coefficient is a lane, and each term of a sum is a step.
"""

from collections.abc import Iterable

from geoconv._engine import Step, fill, stage, step
from geoconv._geocentric.shared import Pair, Shape
from geoconv._vecmath import sqrt

HIGHEST_ORDER = 32  # a tile holds four lanes for each order


@stage("q", "s")
def start(p: float, zs: float, *, a: float) -> Pair:
    over_r = 1 / sqrt(p * p + zs * zs)
    return a * over_r, (zs * over_r) ** 2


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
    terms = [(shape["e2"] ** i, f"al{i}", "zs") for i in range(n, -1, -1)]  # the smallest first
    return [step(start, shape), *coefficients(n), *_sum("S", terms), *_sum("C", [(1, "p", "y0")])]
