"""`method="auto"`: a short formula for the Earth and its sky, and Karney's for all else.

The short one solves kappa - 1 = v*kappa/sqrt(1 + u) for kappa = (p/z)*tan(lat), where v = c/r
and u = s*(g2*kappa^2 - 1) with s = (z/r)^2. A third-order series starts it and one Newton step
ends it (Fukushima 1999, J. Geodesy 73:603, appendix B). As u is small, its roots are
polynomials. The height is r - a plus small terms, so it suffers no cancellation.

Roots and divisions are spread over the stages, so that the divider works beside the multipliers.
The stages are short, so that four vectors of rows fit in the 16 registers of AVX2.
"""

from geoconv._engine import Step, exact, inlined, stage, step, where
from geoconv._geocentric import karney
from geoconv._geocentric.shared import Shape
from geoconv._vecmath import fma, polynomial, select, sqrt
from geoconv._vecmath.circular import atan2_parts, atan2_sum

# Within these limits every argument of `_inverse_root` is below 0.016.
LARGEST_E2 = 0.007
DEEPEST = 0.9  # of a
FARTHEST = 1e100


@inlined
def _inverse_root(u: float) -> float:
    """1/sqrt(1 + u) - 1, by the binomial series."""
    return u * polynomial(u, (-1 / 2, 3 / 8, -5 / 16, 35 / 128, -63 / 256, 231 / 1024, -429 / 2048))


@stage("r", "residual")
def radius(x: float, y: float, z: float) -> tuple[float, float]:
    return _radius(x, y, z)


@exact
def _radius(x: float, y: float, z: float) -> tuple[float, float]:
    """r, and x^2 + y^2 + z^2 - r^2 without rounding error."""
    r2 = fma(z, z, fma(x, x, y * y))
    r = sqrt(r2)
    less_x = fma(x, x, -r2)
    less_y = fma(y, y, less_x)
    lost = fma(x, x, -(less_x + r2)) + fma(y, y, less_x - less_y)
    return r, fma(z, z, less_y) + lost + fma(-r, r, r2)


@stage("s", "v", "m", "r_low")
def start(
    z: float, r: float, residual: float, *, c: float, e2: float
) -> tuple[float, float, float, float]:
    """The series for m = kappa - 1, and what the rounding of r lost."""
    over_r = 1 / r
    s, v = (z * over_r) ** 2, c * over_r
    w, vt = e2 * s, v * (1 - s)
    m = v * (1 + w * (1 / 2 + 3 / 8 * w) + vt * (1 + 2 * w + v * (1 - 5 / 2 * s)))
    return s, v, m, 0.5 * residual * over_r


@stage("u", "Y", "Z", "p")
def roots(
    x: float, y: float, s: float, m: float, *, e2: float, g2: float
) -> tuple[float, float, float, float]:
    U = s * m * (2 + m)
    u = g2 * U - e2 * s
    return u, _inverse_root(u), _inverse_root(U), sqrt(fma(x, x, y * y))


@stage("S", "h", "hard")
def solve(
    z: float,
    r: float,
    s: float,
    v: float,
    m: float,
    r_low: float,
    u: float,
    Y: float,
    Z: float,
    *,
    a: float,
) -> tuple[float, float, float]:
    """S = kappa*z, the height, and whether the point is beyond this formula."""
    slope = v * (1 - s) * (1 + Y) ** 3
    correction = ((v - m) + v * (m + Y + m * Y)) * (1 + slope) * (1 + slope * slope)
    # h = (r*(1 + m*s) - a*sqrt(1 + u))/sqrt(1 + U), which the correction moves by under 1e-11 m.
    small = r_low + r * m * s - a * (u + Y + u * Y)
    hard = select((r < DEEPEST * a) | (r > FARTHEST), 1.0, 0.0)  # a NaN stays on the short path
    return z + (m + correction) * z, (r - a) + (small + Z * ((r - a) + small)), hard


@stage("whole", "t")
def reduce_longitude(x: float, y: float, h: float) -> tuple[float, float]:
    whole, t = atan2_parts(y, x, 45.0)
    return whole + (h - h), t  # NaN with the height


@stage("whole", "t")
def reduce_latitude(p: float, S: float) -> tuple[float, float]:
    return atan2_parts(S, abs(p), 45.0)  # `abs` lets the compiler leave out the half-turn


@stage("angle")
def arctangent(y: float, whole: float, t: float) -> float:
    return atan2_sum(y, whole, t)


def steps(shape: Shape, n: int = 0) -> list[Step]:
    if shape["e2"] > LARGEST_E2:
        return karney.steps(shape)
    short = [step(formula, shape) for formula in (radius, start, roots, solve)]
    short += [step(reduce_longitude), step(arctangent).on(angle="lon")]
    short += [step(reduce_latitude), step(arctangent).on(y="S", angle="lat")]
    return short + where("hard", karney.steps(shape), into=["lat", "lon", "h"])
