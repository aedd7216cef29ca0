"""Static types of calls: what goes in decides what comes out.

Optional libraries' containers are told by their methods. Importing one that is not installed
would make it `Any`, and then every call would match its overload. Polars is always installed.
"""

# mypy: disable-error-code="overload-overlap"

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import (
    TYPE_CHECKING,
    Any,
    Concatenate,
    Never,
    ParamSpec,
    Protocol,
    TypeAlias,
    TypeVar,
    cast,
    overload,
)

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from numpy.ma import MaskedArray
    from polars import DataFrame, Expr, LazyFrame, Series

    _AnyMasked: TypeAlias = MaskedArray[Any, Any]
    _Masked: TypeAlias = MaskedArray[tuple[Any, ...], np.dtype[np.float64]]
    _MaskedZones: TypeAlias = MaskedArray[tuple[Any, ...], np.dtype[np.int64]]


class _Chunked(Protocol):
    """A Dask array or a DataArray."""

    @property
    def chunks(self) -> tuple[Any, ...] | None: ...


class _Piped(Protocol):
    """A table, a Dataset or an expression."""

    def pipe(self, *args: Any, **kwargs: Any) -> Any: ...


class _Series(Protocol):
    def to_frame(self) -> Any: ...


class _Arrow(Protocol):
    def to_pylist(self) -> Any: ...


class _Foreign(Protocol):
    """An Arrow stream, which comes back as a RecordBatchReader."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class _Geometry(Protocol):
    @property
    def geom_type(self) -> Any: ...


class _Quantity(Protocol):
    def m_as(self, *args: Any, **kwargs: Any) -> Any: ...


Array: TypeAlias = NDArray[np.float64]
Zones: TypeAlias = NDArray[np.int64]
Columns: TypeAlias = tuple[Array, Array, Array]
Out: TypeAlias = Array | Columns | None
_Container: TypeAlias = _Chunked | _Piped | _Series | _Arrow | _Quantity
_Value: TypeAlias = ArrayLike | _Container
PerPoint: TypeAlias = _Value | tuple[_Value, _Value, _Value]
"""An origin, a zone or an epoch."""

P = ParamSpec("P")
T = TypeVar("T")
Y = TypeVar("Y", contravariant=True)
C = TypeVar("C", bound=_Container)
K = TypeVar("K", bound="_Chunked | Series | Expr | LazyFrame")
"""Points whose zones come in the same type."""
_Three: TypeAlias = tuple[T, T, T]
_Two: TypeAlias = tuple[Array, Array]
_Other: TypeAlias = _Foreign | _Geometry | Sequence[_Geometry | None]
_Led: TypeAlias = tuple[T, _Value, _Value]
"""Three columns, of which the first decides."""


class Conversion(Protocol[P, Y]):
    """A function of points, given as one object or as columns, with the options `P`.

    `Y` is the second of only two columns, which is `Never` where the height is used.
    """

    @overload
    def __call__(self, points: _Led[Expr], /, *_: P.args, **__: P.kwargs) -> Expr: ...
    @overload
    def __call__(
        self, points: _Led[_AnyMasked], /, *_: P.args, **__: P.kwargs
    ) -> _Three[_Masked]: ...
    @overload
    def __call__(self, points: _Led[C], /, *_: P.args, **__: P.kwargs) -> _Three[C]: ...
    @overload
    def __call__(self, points: _Led[NDArray[Any]], /, *_: P.args, **__: P.kwargs) -> Columns: ...
    @overload
    def __call__(self, points: _AnyMasked, /, *_: P.args, **__: P.kwargs) -> _Masked: ...
    @overload
    def __call__(self, points: C, /, *_: P.args, **__: P.kwargs) -> C: ...
    @overload
    def __call__(self, points: ArrayLike, /, *_: P.args, **__: P.kwargs) -> Array: ...
    @overload
    def __call__(self, points: _Other, /, *_: P.args, **__: P.kwargs) -> Any: ...
    @overload
    def __call__(self, x: Expr, y: Y, /, *_: P.args, **__: P.kwargs) -> Expr: ...
    @overload
    def __call__(self, x: C, y: Y, /, *_: P.args, **__: P.kwargs) -> tuple[C, C]: ...
    @overload
    def __call__(self, x: ArrayLike, y: Y, /, *_: P.args, **__: P.kwargs) -> _Two: ...
    @overload
    def __call__(self, x: Expr, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs) -> Expr: ...
    @overload
    def __call__(
        self, x: _AnyMasked, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs
    ) -> _Three[_Masked]: ...
    @overload
    def __call__(self, x: C, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs) -> _Three[C]: ...
    @overload
    def __call__(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, /, *_: P.args, **__: P.kwargs
    ) -> Columns: ...


class ZonedConversion(Protocol[P]):
    """A `Conversion` that gives `(points, zones)`."""

    @overload
    def __call__(self, points: _Led[Expr], /, *_: P.args, **__: P.kwargs) -> tuple[Expr, Expr]: ...
    @overload
    def __call__(
        self, points: _Led[_AnyMasked], /, *_: P.args, **__: P.kwargs
    ) -> tuple[_Three[_Masked], _MaskedZones]: ...
    @overload
    def __call__(self, points: _Led[C], /, *_: P.args, **__: P.kwargs) -> tuple[_Three[C], C]: ...
    @overload
    def __call__(
        self, points: _Led[NDArray[Any]], /, *_: P.args, **__: P.kwargs
    ) -> tuple[Columns, Zones]: ...
    @overload
    def __call__(
        self, points: _AnyMasked, /, *_: P.args, **__: P.kwargs
    ) -> tuple[_Masked, _MaskedZones]: ...
    @overload
    def __call__(
        self, points: DataFrame, /, *_: P.args, **__: P.kwargs
    ) -> tuple[DataFrame, Series]: ...
    @overload
    def __call__(self, points: K, /, *_: P.args, **__: P.kwargs) -> tuple[K, K]: ...
    @overload
    def __call__(self, points: C, /, *_: P.args, **__: P.kwargs) -> tuple[C, Any]: ...
    @overload
    def __call__(self, points: ArrayLike, /, *_: P.args, **__: P.kwargs) -> tuple[Array, Zones]: ...
    @overload
    def __call__(self, points: _Other, /, *_: P.args, **__: P.kwargs) -> Any: ...
    @overload
    def __call__(self, x: Expr, y: _Value, /, *_: P.args, **__: P.kwargs) -> tuple[Expr, Expr]: ...
    @overload
    def __call__(self, x: C, y: _Value, /, *_: P.args, **__: P.kwargs) -> tuple[tuple[C, C], C]: ...
    @overload
    def __call__(
        self, x: ArrayLike, y: ArrayLike, /, *_: P.args, **__: P.kwargs
    ) -> tuple[_Two, Zones]: ...
    @overload
    def __call__(
        self, x: Expr, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs
    ) -> tuple[Expr, Expr]: ...
    @overload
    def __call__(
        self, x: _AnyMasked, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs
    ) -> tuple[_Three[_Masked], _MaskedZones]: ...
    @overload
    def __call__(
        self, x: C, y: _Value, z: _Value, /, *_: P.args, **__: P.kwargs
    ) -> tuple[_Three[C], C]: ...
    @overload
    def __call__(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, /, *_: P.args, **__: P.kwargs
    ) -> tuple[Columns, Zones]: ...


def conversion(function: Callable[Concatenate[Any, Any, Any, P], Any]) -> Conversion[P, Never]:
    """Give `function(x, y=None, z=None, /, *, options)` precise types. It is not wrapped."""
    return cast("Conversion[P, Never]", function)


def flat_conversion(
    function: Callable[Concatenate[Any, Any, Any, P], Any],
) -> Conversion[P, _Value]:
    """`conversion` for a function that needs no height."""
    return cast("Conversion[P, _Value]", function)


def zoned_conversion(function: Callable[Concatenate[Any, Any, Any, P], Any]) -> ZonedConversion[P]:
    """`conversion` for a function that also gives zones."""
    return cast("ZonedConversion[P]", function)


def method_conversion(
    method: Callable[Concatenate[Any, Any, Any, Any, P], Any],
) -> Conversion[P, _Value]:
    """`conversion` for a method."""
    return cast("Conversion[P, _Value]", method)


def with_zones(method: Conversion[P, _Value]) -> ZonedConversion[P]:
    """The type of `method` in an operation that also gives zones."""
    return cast("ZonedConversion[P]", method)
