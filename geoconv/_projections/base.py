"""What the projections have in common."""

import functools
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from geoconv._common.checks import finite, flag
from geoconv._common.coordinates import geodetic
from geoconv._common.labels import check_aligned, check_names
from geoconv._ellipsoid import Ellipsoid, as_ellipsoid, symbols
from geoconv._engine import (
    Array,
    Kind,
    Operation,
    Program,
    Step,
    angles_in,
    angles_out,
    evaluate,
    step,
)
from geoconv._projections.grid import (
    from_grid,
    join_meridian,
    leave_meridian,
    mask_factors,
    to_grid,
)
from geoconv._projections.series import FLATTEST
from geoconv._projections.units import as_unit, metres_per, projected


def latitude(name: str, value: object) -> float:
    """`value` as a latitude in degrees."""
    if abs(number := finite(name, value)) > 90:
        raise ValueError(f"{name} must lie between -90 and 90 degrees, not {value!r}")
    return number


def direction(name: str, value: object) -> float:
    """`value` as a longitude or a bearing in degrees."""
    if abs(number := finite(name, value)) > 360:
        raise ValueError(f"{name} must lie between -360 and 360 degrees, not {value!r}")
    return number


def off_the_poles(name: str, value: object, why: str) -> float:
    """`value` as a latitude that is not a pole."""
    if abs(number := latitude(name, value)) == 90:
        raise ValueError(f"{name} cannot be a pole, {why}")
    return number


class Projection(Operation):
    """(lat, lon, h) to (easting, northing, h). A subclass maps (lat, dlon) to a plane (x, y)."""

    ellipsoid: Ellipsoid
    lon_0: float
    false_easting: float
    false_northing: float
    unit: str | float

    _keeps = frozenset({"height"})
    _flattest = FLATTEST

    def _to_plane(self) -> list[Step]:
        raise NotImplementedError

    def _from_plane(self) -> list[Step]:
        raise NotImplementedError

    def _radius(self) -> float:
        """The length in metres of the plane's unit."""
        raise NotImplementedError

    def _y_origin(self) -> float:
        """Where the false origin lies in the plane."""
        return 0.0

    def _define(
        self,
        ellipsoid: Ellipsoid | str,
        lon_0: float,
        false_easting: float,
        false_northing: float,
        unit: str | float,
        **own: Any,
    ) -> None:
        """Check the parameters that all share, and set them with the checked ones in `own`."""
        ellipsoid = as_ellipsoid(ellipsoid)
        if ellipsoid.f > self._flattest:
            raise ValueError(
                f"{type(self).__name__} needs a flattening of at most {self._flattest}, "
                f"or its series lose accuracy; {ellipsoid!r} has {ellipsoid.f:.4g}"
            )
        self._set(
            ellipsoid=ellipsoid,
            **own,
            lon_0=direction("lon_0", lon_0),
            false_easting=finite("false_easting", false_easting),
            false_northing=finite("false_northing", false_northing),
            unit=as_unit(unit),
        )

    @property
    def _shape(self) -> Mapping[str, float]:
        return symbols(self.ellipsoid)

    def _y_at(self, lat: float) -> float:
        """y on the central meridian, from the stages themselves so that the origin is exact."""
        return float(evaluate(Program(self._to_plane(), ["lat", "dlon"], ["y"]), [lat, 0.0])[0])

    @functools.cached_property
    def _grid(self) -> Mapping[str, float]:
        length = metres_per(self.unit)
        return {
            "lon_0": self.lon_0,
            "scale": self._radius() / length,
            "over_scale": length / self._radius(),
            "x_0": self.false_easting / length,
            "y_0": self.false_northing / length,
            "y_origin": self._y_origin(),
        }

    def _kinds(self) -> tuple[Kind, Kind]:
        return geodetic(self.ellipsoid, None), projected(self.ellipsoid, self.unit)

    def _forward(self) -> list[Step]:
        return [step(leave_meridian, self._grid), *self._to_plane(), step(to_grid, self._grid)]

    def _backward(self) -> list[Step]:
        return [step(from_grid, self._grid), *self._from_plane(), step(join_meridian, self._grid)]


class Conformal(Operation):
    """An operation that keeps angles, so that it has one scale at each point."""

    def _factor_steps(self) -> list[Step]:
        """Steps from (lat, lon) to (x, y, convergence, k)."""
        raise NotImplementedError

    def convergence_and_scale(
        self, lat: ArrayLike, lon: ArrayLike, *, degrees: bool = True, threads: int | None = None
    ) -> tuple[Array, Array]:
        """The grid convergence and the point scale at each (lat, lon). The two broadcast.

        Convergence is the bearing of grid north, clockwise from true north, in the call's angle
        unit. Scale is grid distance over distance on the ellipsoid, both in metres. Both are NaN
        where the projection is, and at the apex of a cone.
        """
        check_aligned(lat, lon)
        check_names("points", (lat, lon), geodetic(None), degrees)
        program = _factor_program(self, flag("degrees", degrees))
        convergence, k = evaluate(program, [lat, lon], threads=threads)
        return convergence[()], k[()]


class ConformalProjection(Projection, Conformal):
    def _factors(self) -> Step:
        """The step to (convergence, k) from the lanes that `_to_plane` leaves."""
        raise NotImplementedError

    def _factor_steps(self) -> list[Step]:
        return [step(leave_meridian, self._grid), *self._to_plane(), self._factors()]


@functools.lru_cache(maxsize=64)
def _factor_program(projection: Conformal, degrees: bool) -> Program:
    steps = [*angles_in(["lat", "lon"], degrees), *projection._factor_steps(), step(mask_factors)]
    steps += angles_out(["convergence"], degrees)
    return Program(steps, ["lat", "lon"], ["convergence", "k"])
