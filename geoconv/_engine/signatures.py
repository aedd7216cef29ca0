"""Static types of calls: what goes in decides what comes out."""

from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

P = ParamSpec("P")

Array: TypeAlias = NDArray[np.float64]
Columns: TypeAlias = tuple[Array, Array, Array]
Out: TypeAlias = Array | Columns | None


class Conversion(Protocol[P]):
    """A function of points, given as one array or as three columns, with the options `P`."""

    @overload
    def __call__(
        self, points: tuple[NDArray[Any], ArrayLike, ArrayLike], /, *_: P.args, **options: P.kwargs
    ) -> Columns: ...
    @overload
    def __call__(self, points: ArrayLike, /, *_: P.args, **options: P.kwargs) -> Array: ...
    @overload
    def __call__(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, /, *_: P.args, **options: P.kwargs
    ) -> Columns: ...


def conversion(function: Callable[Concatenate[Any, Any, Any, P], Any]) -> Conversion[P]:
    """Give `function(x, y=None, z=None, /, *, options)` precise types. It is not wrapped."""
    return cast("Conversion[P]", function)


def method_conversion(method: Callable[Concatenate[Any, Any, Any, Any, P], Any]) -> Conversion[P]:
    """`conversion` for a method."""
    return cast("Conversion[P]", method)
