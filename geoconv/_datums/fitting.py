"""Transformations from control points, by least squares."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from geoconv._common.checks import finite, flag
from geoconv._common.coordinates import ECEF, geodetic
from geoconv._common.labels import check_aligned, in_order
from geoconv._datums.arguments import Area, as_area
from geoconv._datums.helmert import ARCSEC, Helmert, MolodenskyBadekas
from geoconv._datums.regression import MAX_POWER, MultipleRegression
from geoconv._datums.similarity import MOST_YEARS
from geoconv._ellipsoid import Ellipsoid
from geoconv._engine import Array, Kind, Operation
from geoconv._engine.arrays import as_real, split

Fitted = TypeVar("Fitted", bound=Operation)

_ITERATIONS = 6
_RANK_TOLERANCE = 1e-10


@dataclasses.dataclass(frozen=True, eq=False)
class Fit(Generic[Fitted]):
    """A fitted `operation`, and for each control point its target less its image, in metres.

    Get one from `fit_helmert` or `fit_regression`. The constructor is internal, and may change in
    any release.

    >>> source = gc.geodetic_to_ecef([[50, -5, 0], [51, 1, 50], [55, -3, 200]])
    >>> fit = gc.fit_helmert(source, source + [1, 2, 3], parameters=3)
    >>> isinstance(fit, gc.Fit), fit.residuals.shape, fit.rms < 1e-6
    (True, (3, 3), True)
    """

    operation: Fitted
    residuals: Array = dataclasses.field(repr=False)

    @property
    def rms(self) -> float:
        """The root mean square of the residuals' lengths, in metres."""
        return math.sqrt((self.residuals**2).sum(axis=-1).mean())


def _control_points(source: Any, target: Any, kind: Kind, used: int = 3) -> tuple[Array, Array]:
    """Both as arrays of shape (n, 3), whose first `used` columns are finite."""
    pair = []
    for name, points in (("source", source), ("target", target)):
        columns = split(in_order(name, points, kind), name)
        pair.append(np.stack(np.broadcast_arrays(*columns), axis=-1, dtype=float).reshape(-1, 3))
        if len(bad := np.flatnonzero(~np.isfinite(pair[-1][:, :used]).all(axis=1))):
            raise ValueError(f"row {bad[0]} of {name} is not finite; leave it out of the fit")
    if len(pair[0]) != len(pair[1]):
        raise ValueError(f"source has {len(pair[0])} points, but target has {len(pair[1])}")
    return pair[0], pair[1]


def _enough(points: Array, needed: int, what: str) -> None:
    if len(points) < needed:
        raise ValueError(f"{what} needs at least {needed} control points, not {len(points)}")


def _solve(design: Array, observed: Array, advice: str) -> Array:
    sizes = np.linalg.norm(design, axis=0)
    sizes[sizes == 0] = 1
    solution, _, rank, _ = np.linalg.lstsq(design / sizes, observed, rcond=_RANK_TOLERANCE)
    if rank < design.shape[1]:
        raise ValueError(f"the control points do not determine every parameter: {advice}")
    return np.asarray((solution.T / sizes).T, float)


def fit_helmert(
    source: ArrayLike,
    target: ArrayLike,
    *,
    parameters: int = 7,
    convention: str | None = None,
    exact: bool = False,
    pivot: ArrayLike | None = None,
    epoch: ArrayLike | None = None,
    reference_epoch: float | None = None,
) -> Fit[Helmert]:
    """Fit a `Helmert` with 3, 7 or 14 `parameters` to points (x, y, z) in two frames.

    Rotations need a `convention`; with `exact=True` they may be of any size. 14 parameters need
    each point's `epoch`, and hold at `reference_epoch`, by default the mean. A `pivot`, such as
    the mean of `source`, gives a `MolodenskyBadekas`. The residuals are (x, y, z).

    >>> source = gc.geodetic_to_ecef([[50, -5, 0], [51, 1, 50], [55, -3, 200]])
    >>> fit = gc.fit_helmert(source, source + [1, 2, 3], parameters=3)
    >>> np.round(fit.operation.translation, 6).tolist()
    [1.0, 2.0, 3.0]
    """
    if parameters not in (3, 7, 14):
        raise ValueError(f"parameters must be 3, 7 or 14, not {parameters!r}")
    x, y = _control_points(source, target, ECEF)
    check_aligned(source, target, epoch)
    _enough(x, math.ceil(parameters / 3), f"a fit of {parameters} parameters")
    if parameters == 14:
        epoch = _epochs(epoch, len(x))
        reference_epoch = epoch.mean() if reference_epoch is None else reference_epoch
    elif epoch is not None or reference_epoch is not None:
        raise ValueError("only a fit of 14 parameters uses epoch and reference_epoch")

    def build(values: Array) -> Helmert:
        p = np.pad(values, (0, 14 - parameters))
        given: dict[str, Any] = {
            **{"translation": p[:3], "rotation_arcsec": p[3:6], "scale_ppm": p[6]},
            **{"translation_per_year": p[7:10], "rotation_arcsec_per_year": p[10:13]},
            **{"scale_ppm_per_year": p[13], "reference_epoch": reference_epoch},
            **{"convention": convention, "exact": exact},
        }
        return Helmert(**given) if pivot is None else MolodenskyBadekas(pivot=pivot, **given)

    def image(values: Array) -> Array:
        return np.ravel(build(values)(x, epoch=epoch))

    values, steps = np.zeros(parameters), np.full(parameters, 1000.0)
    if parameters == 14:
        years = np.abs(np.asarray(epoch) - finite("reference_epoch", reference_epoch))
        if years.max() > MOST_YEARS:
            raise ValueError(f"epochs must be decimal years, within {MOST_YEARS} of the reference")
        steps[7:] /= max(1, years.max())
    if parameters > 3 and flag("exact", exact):
        values[3:7] = _rotation_and_scale(x, y, build(values).convention)
    for _ in range(_ITERATIONS):
        values += steps * _gauss_newton(image, values, steps, y.ravel())
    return Fit(build(values), y - image(values).reshape(-1, 3))


def _gauss_newton(image: Callable[[Array], Array], at: Array, steps: Array, goal: Array) -> Array:
    """The correction in units of `steps`. In each parameter alone the model is a line or a
    sinusoid, so a central difference points the right way however long its step."""
    slopes = [(image(at + move) - image(at - move)) / 2 for move in np.diag(steps)]
    advice = "they must not lie on one line, and rates need each place at several epochs"
    return _solve(np.transpose(slopes), goal - image(at), advice)


def _epochs(epoch: ArrayLike | None, count: int) -> Array:
    epochs = np.ravel(as_real(np.nan if epoch is None else epoch)).astype(float)
    if epochs.size != count or not np.isfinite(epochs).all():
        raise ValueError("a fit of 14 parameters needs a finite epoch for each control point")
    return epochs


def _rotation_and_scale(x: Array, y: Array, convention: str | None) -> list[float]:
    """A start in closed form (Umeyama 1991, IEEE Trans. PAMI 13:376)."""
    x, y = x - x.mean(axis=0), y - y.mean(axis=0)
    U, D, Vt = np.linalg.svd(y.T @ x)
    S = np.array([1, 1, np.sign(np.linalg.det(U @ Vt))])
    R = (U * S @ Vt).T if convention == "coordinate_frame" else U * S @ Vt
    rx, rz = math.atan2(-R[1, 2], R[2, 2]), math.atan2(-R[0, 1], R[0, 0])
    ry = math.atan2(R[0, 2], math.hypot(R[0, 0], R[0, 1]))
    m = D @ S / (x * x).sum() if D[0] else 1
    return [rx / ARCSEC, ry / ARCSEC, rz / ARCSEC, (m - 1) * 1e6]


def _wrapped(degrees: Any) -> Any:
    return degrees - 360 * np.rint(degrees / 360)


def _bounds(lat: Array, lon: Array) -> Area:
    """The smallest box, which leaves out the widest gap in longitude."""
    ring = np.sort(_wrapped(lon))
    gap = np.argmax(np.diff(ring, append=ring[0] + 360))
    return as_area((ring[(gap + 1) % len(ring)], lat.min(), ring[gap], lat.max()))


def fit_regression(
    source: ArrayLike,
    target: ArrayLike,
    *,
    degree: int,
    heights: bool = False,
    area: ArrayLike | None = None,
) -> Fit[MultipleRegression]:
    """Fit a `MultipleRegression` to points (lat, lon, h) in degrees on two datums.

    It has every term with i + j <= `degree`, which is at most 9, and shifts `h` only with
    `heights=True`. Its `area` is by default the box around `source`. The residuals are
    (north, east) and, with heights, up.

    >>> source = np.array([[50, -5, 0], [51, 1, 0], [55, -3, 0], [58, -4, 0]])
    >>> fit = gc.fit_regression(source, source + [0.001, 0.002, 0], degree=1)
    >>> fit.operation([52, -1, 0]).round(6).tolist()
    [52.001, -0.998, 0.0]
    """
    if isinstance(degree, bool) or degree not in range(MAX_POWER + 1):
        raise ValueError(f"degree must be a whole number from 0 to {MAX_POWER}, not {degree!r}")
    used = 3 if flag("heights", heights) else 2
    x, y = _control_points(source, target, geodetic(None, None), used)
    check_aligned(source, target)
    powers = [(i, j) for i in range(int(degree) + 1) for j in range(int(degree) + 1 - i)]
    _enough(x, len(powers), f"a fit of degree {degree}")
    if max(abs(x[:, 0]).max(), abs(y[:, 0]).max()) > 90:
        raise ValueError("a control point's latitude is beyond 90; the columns are (lat, lon, h)")
    box = _bounds(x[:, 0], x[:, 1])
    centre = (box.south + box.north) / 2, _wrapped(box.west + box.width / 2)
    k = 2 / (max(box.north - box.south, box.width) or 1)
    U, V = k * (x[:, 0] - centre[0]), k * _wrapped(x[:, 1] - centre[1])
    shifts = np.transpose([y[:, 0] - x[:, 0], _wrapped(y[:, 1] - x[:, 1]), y[:, 2] - x[:, 2]])
    design = np.transpose([U**i * V**j for i, j in powers])
    solution = _solve(design, shifts[:, :used], "spread them out, or lower the degree")
    fitted = [dict(zip(powers, c, strict=True)) for c in (solution * [3600, 3600, 1][:used]).T]
    operation = MultipleRegression(
        centre=centre,
        k=k,
        area=box if area is None else area,
        dlat_arcsec=fitted[0],
        dlon_arcsec=fitted[1],
        dh=fitted[2] if heights else None,
    )
    residuals, earth = shifts[:, :used] - design @ solution, Ellipsoid("WGS84")
    parallel = earth.prime_vertical_radius(y[:, 0]) * np.cos(np.radians(y[:, 0]))
    residuals[:, :2] *= np.radians(np.transpose([earth.meridian_radius(y[:, 0]), parallel]))
    return Fit(operation, residuals)
