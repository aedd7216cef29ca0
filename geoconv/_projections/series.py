"""Smooth functions of s = sin²(latitude), as polynomials that are fitted to round-off.

The auxiliary latitudes differ from the geodetic one by such functions, so no kernel iterates.
Six terms serve the Earth. A flatter ellipsoid repeats a stage that adds six more.
"""

from collections.abc import Callable, Sequence

import numpy as np

from geoconv._engine import Array, Step, stage, step
from geoconv._vecmath import polynomial

Six = tuple[float, float, float, float, float, float]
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


def fit(function: Function) -> list[Step]:
    """Steps that set the lane "series" to `function` of the lane "s", which is in [0, 1]."""
    count = 2 * _MOST_TERMS
    angles = np.pi * (np.arange(count) + 0.5) / count
    values = function((1 + np.cos(angles)) / 2)
    # The cosine transform of samples at Chebyshev's nodes gives the Chebyshev series.
    spectrum = np.fft.rfft(np.r_[values, values[::-1]])[:count]
    chebyshev = (spectrum * np.exp(-0.5j * np.pi * np.arange(count) / count)).real / count
    chebyshev[0] /= 2
    noise = _EPSILON * max(1 / 16, np.abs(values).max())
    length = next(
        n for n in range(6, _MOST_TERMS + 1, 6) if abs(chebyshev[n : n + 2]).max() < noise
    )
    terms = np.ldexp(as_powers(chebyshev[:length]), np.arange(length))
    highest, *lower = terms.reshape(-1, 6)[::-1]
    return [step(_highest_terms, terms=highest), *(step(_lower_terms, terms=t) for t in lower)]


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
