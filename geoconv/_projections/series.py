"""Smooth functions of s = sin²(latitude), as polynomials that are fitted to round-off.

The auxiliary latitudes differ from the geodetic one by such functions, so no kernel iterates.
Six terms serve the Earth. A flatter ellipsoid repeats a stage that adds six more.
"""

from collections.abc import Callable, Sequence

import numpy as np

from geoconv._engine import Array, Step, fill, stage, step
from geoconv._vecmath import polynomial

Six = tuple[float, float, float, float, float, float]
Fourteen = tuple[
    float, float, float, float, float, float, float, float, float, float, float, float, float, float
]
Function = Callable[[Array], Array]

FLATTEST = 0.25
"""Up to this flattening, every fit reaches round-off within `_MOST_TERMS`."""
_MOST_TERMS = 60
_EPSILON = 2.0**-52


@stage("series")
def _highest_terms(s: float, *, terms: Six) -> float:
    return polynomial(s - 0.5, terms)


@stage("series")
def _lower_terms(s: float, series: float, *, terms: Six) -> float:
    return polynomial(s - 0.5, (*terms, series))


def as_powers(chebyshev: Sequence[float] | Array) -> Array:
    """A Chebyshev series as a polynomial, by Clenshaw's rule. NumPy's is slow to import."""
    one = np.eye(len(chebyshev))[0]
    low, high = chebyshev[-2] * one, chebyshev[-1] * one
    for term in chebyshev[-3::-1]:
        low, high = term * one - high, low + 2 * np.r_[0, high[:-1]]
    return np.asarray(low + np.r_[0, high[:-1]])


def _terms(function: Function, fewest: int) -> Array:
    """The coefficients in s - 1/2: `fewest` of them, and as many sixes more as it takes."""
    count = 2 * _MOST_TERMS
    angles = np.pi * (np.arange(count) + 0.5) / count
    values = function((1 + np.cos(angles)) / 2)
    # The cosine transform of samples at Chebyshev's nodes gives the Chebyshev series.
    spectrum = np.fft.rfft(np.r_[values, values[::-1]])[:count]
    chebyshev = (spectrum * np.exp(-0.5j * np.pi * np.arange(count) / count)).real / count
    chebyshev[0] /= 2
    noise = _EPSILON * max(1 / 16, np.abs(values).max())
    lengths = range(fewest, _MOST_TERMS + 6, 6)
    length = next(n for n in lengths if abs(chebyshev[n : n + 2]).max() < noise)
    return np.ldexp(as_powers(chebyshev[:length]), np.arange(length))


def _summing(terms: Array) -> list[Step]:
    highest, *lower = terms.reshape(-1, 6)[::-1]
    return [step(_highest_terms, terms=highest), *(step(_lower_terms, terms=t) for t in lower)]


def fit(function: Function) -> list[Step]:
    """Steps that set the lane "series" to `function` of the lane "s", which is in [0, 1]."""
    return _summing(_terms(function, 6))


def fit_into(formula: Callable[..., float], function: Function, to_s: Step) -> list[Step]:
    """A stage that sums the lowest `Fourteen` terms itself, where all else is too cheap to split.

    The higher terms come to it in "series". If there are any, `to_s` runs first.
    """
    lowest, higher = np.split(_terms(function, 14), [14])
    before = [to_s, *_summing(higher)] if len(higher) else fill(series=0)
    return [*before, step(formula, terms=lowest)]


def fit_inverse(log_ratio: Function) -> list[Step]:
    """Fit tan(lat)/tan(aux) - 1 in sin²(aux), given log(tan(aux)/tan(lat)) in sin²(lat)."""

    def excess(s: Array) -> Array:
        back = np.zeros_like(s)
        for _ in range(100):  # each pass gains a factor of about e²
            stretched = s * np.exp(2 * back)
            back, before = -log_ratio(stretched / (1 - s + stretched)), back
            if np.array_equal(back, before):
                break
        return np.expm1(back)

    return fit(excess)
