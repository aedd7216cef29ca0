from geoconv._engine import inlined
from geoconv._vecmath import sqrt


@inlined
def unit(S: float, C: float) -> tuple[float, float]:
    """The sine and cosine that the pair is proportional to."""
    over = 1 / sqrt(S * S + C * C)
    return S * over, C * over
