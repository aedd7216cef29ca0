"""The Helmert and Molodensky-Badekas transformations."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoconv._common.checks import finite, flag, one_of
from geoconv._common.coordinates import ECEF
from geoconv._datums import similarity
from geoconv._datums.arguments import ZERO, Vector, vector
from geoconv._engine import Kind, Operation, Step, step

CONVENTIONS = ("position_vector", "coordinate_frame")
ARCSEC = math.pi / 648000


class Helmert(Operation):
    """A similarity transformation of (x, y, z) in metres, with 3, 7 or 14 parameters.

    The result is translation + (1 + scale_ppm/1e6)*R*(x, y, z). A rotation needs a
    `convention`, "position_vector" or "coordinate_frame": they differ in sign, so take it from
    the parameters' source. R is the small-angle matrix that published parameters assume, or
    with `exact=True` a true rotation. Either way `inverse` is exact.

    Each parameter may change by a rate per year from `reference_epoch`. A call then needs
    `epoch=`, in decimal years, one or one per point. One that is over 1000 years from the
    reference gives NaN. The error is under 3 nm near the ground.

    >>> shift = gc.Helmert(translation=(1, 2, 3), scale_ppm=1)
    >>> shift([4_000_000, 1_000_000, 5_000_000]).round(3).tolist()
    [4000005.0, 1000003.0, 5000008.0]
    """

    translation: Vector
    rotation_arcsec: Vector | None
    scale_ppm: float | None
    convention: str | None
    exact: bool
    translation_per_year: Vector | None
    rotation_arcsec_per_year: Vector | None
    scale_ppm_per_year: float | None
    reference_epoch: float | None

    def __init__(
        self,
        *,
        translation: ArrayLike = ZERO,
        rotation_arcsec: ArrayLike | None = None,
        scale_ppm: float | None = None,
        convention: str | None = None,
        exact: bool = False,
        translation_per_year: ArrayLike | None = None,
        rotation_arcsec_per_year: ArrayLike | None = None,
        scale_ppm_per_year: float | None = None,
        reference_epoch: float | None = None,
    ) -> None:
        self._set(
            translation=vector("translation", translation),
            rotation_arcsec=_vector_or_none("rotation_arcsec", rotation_arcsec),
            scale_ppm=_number_or_none("scale_ppm", scale_ppm),
            convention=None
            if convention is None
            else one_of("convention", convention, CONVENTIONS),
            exact=flag("exact", exact),
            translation_per_year=_vector_or_none("translation_per_year", translation_per_year),
            rotation_arcsec_per_year=_vector_or_none(
                "rotation_arcsec_per_year", rotation_arcsec_per_year
            ),
            scale_ppm_per_year=_number_or_none("scale_ppm_per_year", scale_ppm_per_year),
            reference_epoch=(
                None if reference_epoch is None else finite("reference_epoch", reference_epoch)
            ),
        )
        if convention is None and (self.rotation_arcsec or self.rotation_arcsec_per_year):
            raise ValueError(
                'a rotation needs convention="position_vector" or "coordinate_frame". They '
                "differ in sign, so take it from the source of the parameters"
            )
        if reference_epoch is None and self._has_rates:
            raise ValueError("rates need reference_epoch, the year at which the parameters hold")
        if (self.scale_ppm or 0) <= -1e6:
            raise ValueError(f"scale_ppm must be above -1e6, not {scale_ppm!r}")

    @property
    def _pivot(self) -> Vector:
        return ZERO

    @property
    def _has_rates(self) -> bool:
        return bool(
            self.translation_per_year or self.rotation_arcsec_per_year or self.scale_ppm_per_year
        )

    @property
    def _axes(self) -> tuple[int, ...] | None:
        """The order of the exact rotations. One convention's matrix is the other's transpose."""
        if not self.exact:
            return None
        return (0, 1, 2) if self.convention == "coordinate_frame" else (2, 1, 0)

    def _radians(self, arcsec: Vector | None) -> Vector:
        x, y, z = arcsec or ZERO
        unit = -ARCSEC if self.convention == "coordinate_frame" else ARCSEC
        return x * unit, y * unit, z * unit

    def _kinds(self) -> tuple[Kind, Kind]:
        return ECEF, ECEF

    def _forward(self) -> list[Step]:
        return self._moving(1) if self._has_rates else self._still(1)

    def _backward(self) -> list[Step]:
        return self._moving(-1) if self._has_rates else self._still(-1)

    def _still(self, sense: int) -> list[Step]:
        w, s = self._radians(self.rotation_arcsec), (self.scale_ppm or 0) / 1e6
        D = similarity.excess_matrix(w, s, self._axes)
        t = self.translation - D @ self._pivot
        if sense < 0:
            back = -np.linalg.inv(np.eye(3) + D)
            D, t = back @ D, back @ t
        return [step(similarity.affine, D=D, t=t)]

    def _moving(self, sense: int) -> list[Step]:
        w, dw = self._radians(self.rotation_arcsec), self._radians(self.rotation_arcsec_per_year)
        turns = [step(similarity.turn_small if sense > 0 else similarity.unturn_small, w=w, dw=dw)]
        if self._axes:
            turns = [
                step(similarity.turn, w=sense * w[axis], dw=sense * dw[axis]).on(
                    **{
                        lane: "xyz"[i]
                        for lane, i in zip("uv", similarity.PLANES[axis], strict=True)
                    }
                )
                for axis in self._axes
            ]
        placing = step(
            similarity.place if sense > 0 else similarity.unplace,
            T=np.add(self.translation, self._pivot),
            dT=self.translation_per_year or ZERO,
            s=(self.scale_ppm or 0) / 1e6,
            ds=(self.scale_ppm_per_year or 0) / 1e6,
        )
        # Besides moving to the pivot, this gives NaN for the bad rows of the exact inverse.
        centring = step(similarity.affine, D=[ZERO] * 3, t=np.multiply(-sense, self._pivot))
        steps = [centring] * (self.exact or any(self._pivot)) + turns + [placing]
        return [step(similarity.elapsed, reference=self.reference_epoch), *steps[::sense]]


class MolodenskyBadekas(Helmert):
    """A `Helmert` transformation that rotates and scales about `pivot`, (x, y, z) in metres.

    It takes the other parameters of `Helmert`. Its inverse is exact too.

    >>> shift = gc.MolodenskyBadekas(pivot=(4e6, 1e6, 5e6), scale_ppm=10)
    >>> shift([4_001_000, 1_000_000, 5_000_000]).round(3).tolist()
    [4001000.01, 1000000.0, 5000000.0]
    """

    pivot: Vector

    def __init__(self, *, pivot: ArrayLike, **parameters: Any) -> None:
        super().__init__(**parameters)
        self._set(pivot=vector("pivot", pivot), **self._parameters)

    @property
    def _pivot(self) -> Vector:
        return self.pivot


def _vector_or_none(name: str, value: ArrayLike | None) -> Vector | None:
    """None stands for zero, so that equal transformations compare equal."""
    return checked if value is not None and any(checked := vector(name, value)) else None


def _number_or_none(name: str, value: float | None) -> float | None:
    return None if value is None else finite(name, value) or None
