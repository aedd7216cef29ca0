"""The table of methods for ECEF to geodetic."""

from geoconv._checks import one_of
from geoconv._ellipsoid import Ellipsoid, symbols
from geoconv._engine import Step
from geoconv._geocentric import auto

METHODS = {"auto": auto}


def check_method(method: str, iterations: int | None) -> tuple[str, int | None]:
    return one_of("method", method, METHODS), iterations


def method_steps(method: str, iterations: int | None, ellipsoid: Ellipsoid) -> list[Step]:
    return auto.steps(symbols(ellipsoid))
