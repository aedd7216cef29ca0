"""Arrays of numbers held as the sum of two doubles: about 31 digits on any platform.

NumPy's `longdouble` is only a double on Windows and on Apple's processors. These are Dekker's
(1971) algorithms, in plain NumPy so that they share nothing with the kernels that they judge.
"""

import dataclasses
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

Operand: TypeAlias = "Wide | Any"


def _two_sum(x: Any, y: Any) -> tuple[Any, Any]:
    total = x + y
    from_y = total - x
    return total, (x - (total - from_y)) + (y - from_y)


def _halves(x: Any) -> tuple[Any, Any]:
    spread = x * (2.0**27 + 1)
    high = spread - (spread - x)
    return high, x - high


@dataclasses.dataclass(frozen=True)
class Wide:
    """The number `high + low`, where `high` is that sum rounded to a double."""

    high: Any
    low: Any = 0.0

    @classmethod
    def of(cls, value: Operand) -> "Wide":
        if isinstance(value, Fraction):
            return cls(float(value), float(value - Fraction(float(value))))
        return value if isinstance(value, Wide) else cls(value)

    def __neg__(self) -> "Wide":
        return Wide(-self.high, -self.low)

    def __add__(self, other: Operand) -> "Wide":
        other = Wide.of(other)
        high, low = _two_sum(self.high, other.high)
        return Wide(*_two_sum(high, low + (self.low + other.low)))

    def __sub__(self, other: Operand) -> "Wide":
        return self + -Wide.of(other)

    def __mul__(self, other: Operand) -> "Wide":
        other = Wide.of(other)
        (a, b), (c, d) = _halves(self.high), _halves(other.high)
        high = self.high * other.high
        low = ((a * c - high) + a * d + b * c) + b * d
        return Wide(*_two_sum(high, low + (self.high * other.low + self.low * other.high)))

    def inverse_sqrt(self) -> "Wide":
        """1/sqrt(self), by one Newton step from the double's."""
        guess = Wide(1 / np.sqrt(self.high))
        return guess - Wide((self * guess * guess - 1.0).high * guess.high / 2)
