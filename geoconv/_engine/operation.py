"""`Operation`: an immutable conversion that can be called, inverted and joined."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, overload

import numpy as np

from geoconv._engine.angle_units import angles_in, angles_out
from geoconv._engine.cache.locks import cached_property
from geoconv._engine.call import (
    PER_POINT,
    Call,
    NoHeightError,
    check_complete,
    read_per_point,
    read_points,
    run,
    shortcut,
)
from geoconv._engine.epochs import through_time
from geoconv._engine.kinds import End, Kind
from geoconv._engine.program import Program, Step, free_lanes
from geoconv._engine.signatures import Out, PerPoint, method_conversion, with_zones
from geoconv._engine.steps import fill
from geoconv._engine.threads import check_threads
from geoconv._engine.ufunc import make_ufunc

T = TypeVar("T")

ADAPTERS: list[Callable[["Operation", Call], Any]] = []
"""Each is offered every call before NumPy is, and declines with `NotImplemented`."""


class Operation:
    """A conversion of points: an immutable, picklable value.

    Call it on an array of shape (..., 3) or on three columns. `a >> b` does `a` and then `b` in
    one pass over memory, and `a.inverse` goes back. Subclassing is not supported.

    >>> to_utm = gc.EcefToGeodetic() >> gc.Utm(zone=32)
    >>> isinstance(to_utm, gc.Operation), to_utm.gives.columns
    (True, ('easting', 'northing', 'h'))
    >>> to_utm([4_200_000, 670_000, 4_740_000]).round(2).tolist()
    [504722.97, 5348556.13, 2134.89]
    """

    # A subclass passes its checked arguments to `_set`, and defines the next three methods.

    _parameters: dict[str, Any]
    _keeps: frozenset[str] = frozenset()
    """Fields of `Kind` that it leaves open and passes on unchanged: "height", "ellipsoid"."""

    _from_epoch: float | None = None
    _to_epoch: float | None = None
    """Of one that moves points in time: the epoch at the end where it is not the call's."""

    def _kinds(self) -> tuple[Kind, Kind]:
        """What goes in, and what comes out."""
        raise NotImplementedError

    def _forward(self) -> list[Step]:
        """Steps from the lanes of the first kind to those of the second."""
        raise NotImplementedError

    def _backward(self) -> list[Step]:
        raise NotImplementedError

    def _set(self, **parameters: Any) -> None:
        """Make hashable `parameters` the attributes, the identity, the repr and the pickle."""
        vars(self).update(parameters, _parameters=parameters)

    def __getstate__(self) -> dict[str, Any]:
        return self._parameters

    def __setstate__(self, parameters: dict[str, Any]) -> None:
        self._set(**parameters)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable; build another instead")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._parameters == vars(other)["_parameters"]

    def __hash__(self) -> int:
        return hash((type(self), *self._parameters.values()))

    def __repr__(self) -> str:
        shown = (f"{k}={v!r}" for k, v in self._parameters.items() if v is not None and k[0] != "_")
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def takes(self) -> End:
        """The `columns` that go in, and their `units`."""
        return End(self._kinds()[0].columns, self._kinds()[0].units)

    @property
    def gives(self) -> End:
        """The `columns` that come out, and their `units`. A zone for each point comes apart."""
        return End(self._kinds()[1].columns, self._kinds()[1].units)

    @cached_property
    def inverse(self) -> "Operation":
        """The operation that goes back."""
        return Inverse(self)

    @overload
    def __rshift__(self, other: "Zoned") -> "Zoned": ...
    @overload
    def __rshift__(self, other: "Operation") -> "Operation": ...
    def __rshift__(self, other: "Operation") -> "Operation":
        if not isinstance(other, Operation):
            return NotImplemented
        return Chain([self, other])

    @cached_property
    def ufunc(self) -> np.ufunc:
        """This operation as a NumPy ufunc with the signature (3)->(3), in degrees, on one thread.

        An origin, a zone and an epoch, where needed, are further arguments in that order.
        """
        widths = [3] + [len(PER_POINT[name]) for name in self._needs]
        name, zoned = type(self).__name__, self._kinds()[1].zoned
        return make_ufunc(self._in_degrees, name, repr(self), widths, zoned)

    @method_conversion
    def __call__(
        self,
        x: Any,
        y: Any = None,
        z: Any = None,
        /,
        *,
        origin: PerPoint | None = None,
        zone: PerPoint | None = None,
        epoch: PerPoint | None = None,
        degrees: bool = True,
        out: Out = None,
        threads: int | None = None,
        keep: bool = False,
    ) -> Any:
        """Convert points of shape (..., 3), or three columns. A bad row gives NaN.

        A height that is only carried along may be left out. `origin`, `zone` and `epoch` are one
        value or one per point, for operations that need them. `degrees=False` means radians.
        `out` may be the input itself. `keep=True` gives a table's other columns too.
        """
        return self._apply(x, y, z, degrees, out, threads, keep, origin, zone, epoch)

    def _apply(
        self,
        x: Any,
        y: Any,
        z: Any,
        degrees: bool,
        out: Out,
        threads: int | None,
        keep: bool = False,
        origin: Any = None,
        zone: Any = None,
        epoch: Any = None,
    ) -> Any:
        if threads is not None:
            check_threads(threads)
        if epoch is not None:
            self._check_epoch(epoch)
        if keep is False:
            result = self._shortcut(x, y, z, degrees, out, origin, zone, epoch)
            if result is not None:
                return result
        for name, flag in (("degrees", degrees), ("keep", keep)):
            if not isinstance(flag, bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {flag!r}")
        given = {"origin": origin, "zone": zone, "epoch": epoch}
        per_point = read_per_point(given, self._needs, self)
        call = Call(read_points(x, y, z), per_point, bool(degrees), out, threads, bool(keep))
        for adapter in ADAPTERS:
            if (result := adapter(self, call)) is not NotImplemented:
                return result
        return self._run(call)

    def _check_epoch(self, epoch: Any) -> None:
        """Refuse an epoch that contradicts what the operation knows of its points."""

    def _run(self, call: Call) -> Any:
        """Answer a call whose arguments NumPy can take as they are."""
        check_complete(call.per_point, self._needs, self)
        return run(functools.partial(self._program, call.degrees), call)

    _shortcut = shortcut

    @cached_property
    def _steps(self) -> list[Step]:
        return self._forward()

    @cached_property
    def _needs(self) -> tuple[str, ...]:
        """The per-point options whose lanes the steps read."""
        free = free_lanes(self._steps)
        return tuple(name for name, lanes in PER_POINT.items() if free.intersection(lanes))

    @cached_property
    def _is_simple(self) -> bool:
        return not self._needs and not self._is_zoned

    @cached_property
    def _is_zoned(self) -> bool:
        return self._kinds()[1].zoned

    @cached_property
    def _carries_height(self) -> bool:
        """Whether the third column is a height that only goes along, and may be left out."""
        is_height = all(kind.lanes[2] in ("h", "depth") for kind in self._kinds())
        return is_height and "height" in self._keeps

    def _no_height(self, lack: str) -> NoHeightError:
        """The error for points without a third coordinate, where it is used."""
        columns = self._kinds()[0].columns
        what = "height" if columns[2] in ("h", "elevation", "depth", "up") else "third coordinate"
        return NoHeightError(f"{lack}, but {self!r} uses the {what}: it takes {', '.join(columns)}")

    def _program(self, degrees: bool, width: int) -> Program:
        if width == 3:
            return self._in_degrees if degrees else self._in_radians
        if not self._carries_height:
            raise self._no_height(
                "the points have two columns, not shape (..., 3) or three columns"
            )
        if (program := self._flat.get(degrees)) is None:
            program = self._flat[degrees] = self._link(degrees, width)
        return program

    @cached_property
    def _flat(self) -> dict[bool, Program]:
        """The programs for points without heights, in degrees or not."""
        return {}

    @cached_property
    def _in_degrees(self) -> Program:
        return self._link(degrees=True)

    @cached_property
    def _in_radians(self) -> Program:
        return self._link(degrees=False)

    def _link(self, degrees: bool, width: int = 3) -> Program:
        source, target = self._kinds()
        origin = PER_POINT["origin"][:2] if "origin" in self._needs else ()
        before = angles_in([*source.angles, *origin], degrees)
        before += fill(**dict.fromkeys(source.lanes[width:], 0.0))
        steps = [*before, *self._steps, *angles_out(target.angles, degrees)]
        inputs = [
            *source.lanes[:width],
            *(lane for name in self._needs for lane in PER_POINT[name]),
        ]
        return Program(steps, inputs, [*target.lanes[:width], *["zone"] * target.zoned])


if TYPE_CHECKING:

    class Zoned(Operation):
        """To a type checker, an operation whose calls give `(points, zones)`."""

        __call__ = with_zones(Operation.__call__)  # type: ignore[assignment]


class Inverse(Operation):
    """An operation, run backwards."""

    _of: Operation

    def __init__(self, of: Operation) -> None:
        self._set(_of=of, _keeps=of._keeps, _from_epoch=of._to_epoch)

    def __repr__(self) -> str:
        return f"{self._of!r}.inverse"

    @cached_property
    def inverse(self) -> Operation:
        return self._of

    def _kinds(self) -> tuple[Kind, Kind]:
        source, target = self._of._kinds()
        return target, source

    def _forward(self) -> list[Step]:
        return self._of._backward()

    def _backward(self) -> list[Step]:
        return self._of._forward()


class Chain(Operation):
    """Operations, one after another."""

    _links: tuple[Operation, ...]
    _ends: tuple[Kind, Kind]

    def __init__(self, operations: Sequence[Operation]) -> None:
        links = [k for op in operations for k in (op._links if isinstance(op, Chain) else [op])]
        (source, target), keeps = links[0]._kinds(), links[0]._keeps
        for link in links[1:]:
            takes, gives = link._kinds()
            if not target.fits(takes):
                raise ValueError(f"cannot join: {link!r} takes {takes}, but would get {target}")
            source, target = source.inherit(takes, keeps), gives.inherit(target, link._keeps)
            keeps &= link._keeps
        self._set(_links=tuple(links), _ends=(source, target), _keeps=keeps)

    def __repr__(self) -> str:
        return " >> ".join(map(repr, self._links))

    @cached_property
    def inverse(self) -> Operation:
        return Chain([link.inverse for link in reversed(self._links)])

    def _kinds(self) -> tuple[Kind, Kind]:
        return self._ends

    def _check_epoch(self, epoch: Any) -> None:
        if "epoch" not in self._needs:
            self._links[0]._check_epoch(epoch)

    def _forward(self) -> list[Step]:
        return through_time([(k._steps, k._from_epoch, k._to_epoch) for k in self._links])

    def _backward(self) -> list[Step]:
        return self.inverse._steps


def shared(build: Callable[..., T]) -> Callable[..., T]:
    """Remember what `build` returns, so that a plain function does not relink on each call."""
    remembered = functools.lru_cache(maxsize=128, typed=True)(build)

    def get(*arguments: Any) -> T:
        try:
            return remembered(*arguments)
        except TypeError:  # unhashable: let `build` accept them or say what is wrong
            pass
        return build(*arguments)

    return get
