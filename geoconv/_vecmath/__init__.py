"""Branch-free elementary functions. One call of libm would make a whole loop scalar.

Each docstring states a bound in units in the last place, which the tests hold against mpmath.
NaN gives NaN. Join masks with `&` and `|`, and choose with `select`.
"""

from geoconv._engine.primitives import copysign, floor, fma, polynomial, rint, select, sqrt
from geoconv._vecmath.arithmetic import (
    INF,
    NAN,
    binade,
    is_finite,
    maximum,
    minimum,
    or_nan,
    two_product,
    two_sum,
)
from geoconv._vecmath.circular import atan2, atan2_degrees, sincos, sincos_degrees, wrap_degrees
from geoconv._vecmath.exponential import asinh, atanh, cbrt, exp, expm1, log, log1p, sinh

__all__ = [
    "INF",
    "NAN",
    "asinh",
    "atan2",
    "atan2_degrees",
    "atanh",
    "binade",
    "cbrt",
    "copysign",
    "exp",
    "expm1",
    "floor",
    "fma",
    "is_finite",
    "log",
    "log1p",
    "maximum",
    "minimum",
    "or_nan",
    "polynomial",
    "rint",
    "select",
    "sincos",
    "sincos_degrees",
    "sinh",
    "sqrt",
    "two_product",
    "two_sum",
    "wrap_degrees",
]
