"""Write geoconv/_vecmath/coefficients.py: Chebyshev fits, made in 60-digit arithmetic."""

from pathlib import Path

import mpmath as mp

TARGET = Path(__file__).parent.parent / "geoconv" / "_vecmath" / "coefficients.py"


def in_square(function):
    return lambda square: function(mp.sqrt(square))


def fits():
    """Yield each name, what it approximates, the function, its interval and its length."""
    for suffix, k, scaled in [("", 1, "x"), ("_DEGREES", mp.pi / 180, "x*pi/180")]:
        octant = [0, (mp.pi / 4 / k) ** 2]
        sin = in_square(lambda x, k=k: (mp.sin(k * x) - k * x) / x**3)
        yield f"SIN{suffix}", f"(sin({scaled}) - {scaled})/x^3 in x^2", sin, octant, 6
        cos = in_square(lambda x, k=k: (mp.cos(k * x) - 1) / x**2)
        yield f"COS{suffix}", f"(cos({scaled}) - 1)/x^2 in x^2", cos, octant, 7
        atan = in_square(lambda x, k=k: (mp.atan(x) - x) / x**3 / k)
        unit = "*180/pi" if suffix else ""
        yield f"ATAN{suffix}", f"(atan(x) - x)/x^3{unit} in x^2", atan, [0, mp.mpf(1) / 4], 13
    atanh = in_square(lambda x: 2 * (mp.atanh(x) - x) / x**3)
    yield "ATANH", "2*(atanh(x) - x)/x^3 in x^2", atanh, [0, (3 - 2 * mp.sqrt(2)) ** 2], 7
    half = mp.log(2) / 2 * 1.001
    yield "EXP", "(exp(x) - 1 - x)/x^2", lambda x: mp.hyp1f1(1, 3, x) / 2, [-half, half], 11
    yield "INVERSE_CBRT", "x^(-1/3)", lambda x: 1 / mp.cbrt(x), [1, 2], 7


def render():
    lines = ['"""Polynomials, constant term first. Written by scripts/make_coefficients.py."""']
    with mp.workdps(60):
        for name, meaning, function, (low, high), length in fits():
            # Interpolation at the Chebyshev nodes is within a bit of the best polynomial.
            angles = [mp.pi * (2 * i + 1) / (2 * length) for i in range(length)]
            nodes = [(low + high + (high - low) * mp.cos(angle)) / 2 for angle in angles]
            powers = mp.matrix([[x**j for j in range(length)] for x in nodes])
            terms = mp.lu_solve(powers, mp.matrix([function(x) for x in nodes]))
            lines += ["", f"# {meaning}, from {float(low):.4g} to {float(high):.4g}", f"{name} = ("]
            lines += [f"    {float(term)!r}," for term in terms] + [")"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(render())
