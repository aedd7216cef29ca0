"""PROJ strings as moves. Between PROJ's steps, longitude is first and angles are radians."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path

from geoconv._common.checks import one_of
from geoconv._crs import proj_datums
from geoconv._crs.moves import (
    IDENTITY,
    Affine,
    Axes,
    Bracket,
    Epoch,
    Meridian,
    Move,
    Stack,
    reverse,
    taken,
)
from geoconv._crs.proj_datums import Finder
from geoconv._crs.proj_text import (
    FROM_PROJ,
    METRES,
    RADIANS,
    NotModelledError,
    Parameters,
    refuse,
    split_steps,
    to_number,
)
from geoconv._crs.route import Route
from geoconv._datums.arguments import ZERO, vector
from geoconv._datums.geographic import GeocentricLatitude, GeographicOffset
from geoconv._datums.grids.files import Paths, as_paths, find_grid, reading_once
from geoconv._engine import Operation
from geoconv._geocentric.operations import GeodeticToEcef

_Pairs = tuple[tuple[str, str | None], ...]
_TO_RADIANS = Axes(factors=(math.pi / 180, math.pi / 180, 1))
_LON_FIRST = Axes((1, 0, 2)).then(_TO_RADIANS)


@dataclasses.dataclass(frozen=True)
class Stretch:
    """The moves of one step or of several."""

    moves: list[Move]
    radians: tuple[bool, bool] | None = None
    """Whether it takes and gives radians. None leaves that to its neighbours."""

    @property
    def inverse(self) -> "Stretch":
        return Stretch(reverse(self.moves), self.radians and (self.radians[1], self.radians[0]))


def _around(*operations: Operation, then: Axes | None = None) -> Stretch:
    """`operations` with PROJ's columns on both sides."""
    ends = bool(operations[0]._kinds()[0].angles), bool(operations[-1]._kinds()[1].angles)
    before, after = (_LON_FIRST if angular else Axes() for angular in ends)
    return Stretch([before.inverse, *operations, after, then or Axes()], ends)


def _compass(letters: str) -> Axes:
    """From +axis=wsu or the like."""
    places = ["enuwsd".find(letter) for letter in letters]
    if -1 in places or sorted(place % 3 for place in places) != [0, 1, 2]:
        raise ValueError(f"+axis needs one letter each of e or w, n or s, and u or d: {letters!r}")
    return Axes(tuple(place % 3 for place in places), tuple(1 - place // 3 * 2 for place in places))


def _from_geodetic(p: Parameters, *operations: Operation, cartesian: bool = False) -> Stretch:
    """With +pm, +units and +axis. As in PROJ, the height follows +units unless +vunits is given."""
    across = p.metres("units", "to_meter", 1)
    up = across if cartesian else p.metres("vunits", "vto_meter", across)
    across = across if operations else 1
    axes = Axes(factors=(1 / across, 1 / across, 1 / up)).then(_compass(p.text("axis", "enu")))
    geocentric = [GeocentricLatitude(p.ellipsoid()).inverse] if p.flag("geoc") else []
    return _around(*geocentric, Meridian(p.meridian()), *operations, then=axes)


def _axisswap(p: Parameters) -> Stretch:
    if "axis" in p:
        return Stretch([_compass(p.text("axis"))])
    given = [to_number("+order", each) for each in p.text("order").split(",")]
    order = given + [1, 2, 3, 4][len(given) :]
    if sorted(map(abs, order)) != [1, 2, 3, 4]:
        raise ValueError(f"+order must name each axis once, not {p.text('order')!r}")
    if order.pop() != 4:
        refuse(["order"], p.words, "+proj=axisswap, where time stays fourth")
    signs = tuple(math.copysign(1, each) for each in order)
    return Stretch([Axes(tuple(int(abs(each)) - 1 for each in order), signs)])


def _unitconvert(p: Parameters) -> Stretch:
    sizes = METRES | RADIANS

    def size(unit: str) -> float:
        if unit[:1].isalpha():
            return sizes[one_of("unit", unit, sizes)]
        if (number := to_number("a unit", unit)) <= 0:
            raise ValueError(f"a unit must be positive, not {unit}")
        return number

    units = [p.text(key, "m").lower() for key in ("xy_in", "xy_out", "z_in", "z_out")]
    pairs = units[:2], units[2:]
    for pair in pairs:
        if RADIANS.keys() & pair and METRES.keys() & pair:
            raise ValueError(f"+proj=unitconvert cannot turn {pair[0]} into {pair[1]}")
    xy, z = (size(old) / size(new) for old, new in pairs)
    radians = (units[0] == "rad", units[1] == "rad") if {"rad", "deg"} & {*units[:2]} else None
    return Stretch([Axes(factors=(xy, xy, z))], radians)


def _stack(p: Parameters) -> Stretch:
    return Stretch([Stack(i, p.text("proj") == "push") for i in range(4) if p.flag(f"v_{i + 1}")])


def _affine(p: Parameters) -> Stretch:
    p.allow("toff", 0)
    p.allow("tscale", 1)
    x, y, z = ([p.number(f"s{i}{j}", int(i == j)) for j in "123"] for i in "123")
    move = Affine(
        (vector("+s", x), vector("+s", y), vector("+s", z)), vector("+off", p.vector("{}off"))
    )
    if not move.is_regular:
        raise ValueError("the matrix of +proj=affine has no inverse. +proj=set fixes a column")
    return Stretch([move])


def _set(p: Parameters) -> Stretch:
    keys = "v_1", "v_2", "v_3"
    x, y, z = (ZERO if key in p else row for key, row in zip(keys, IDENTITY, strict=True))
    move = Affine((x, y, z), vector("+v", [p.number(key, 0) for key in keys]))
    return Stretch([move, Epoch(p.number("v_4"))] if "v_4" in p else [move])


def _geogoffset(p: Parameters) -> Stretch:
    """PROJ also puts one that only changes the height among columns of any sort."""
    dlat, dlon, rise = (
        p.number("dlat", 0),
        p.number("dlon", 0),
        Affine(offset=(0, 0, p.number("dh", 0))),
    )
    across = _around(GeographicOffset(dlat, dlon)) if dlat or dlon else Stretch([])
    return Stretch([*across.moves, rise], across.radians)


def _projections() -> dict[str, Callable[[Parameters], Stretch]]:
    # Late, as most commands need no projection.
    from geoconv._crs.proj_projections import PROJECTIONS, topocentric

    return {
        "topocentric": lambda p: _around(topocentric(p)),
        **dict.fromkeys(PROJECTIONS, lambda p: _from_geodetic(p, PROJECTIONS[p.text("proj")](p))),
    }


def _builders(find: Finder) -> dict[str, Callable[[Parameters], Stretch]]:
    return {
        "noop": lambda p: Stretch([]),
        "axisswap": _axisswap,
        "unitconvert": _unitconvert,
        **dict.fromkeys(["push", "pop"], _stack),
        **dict.fromkeys(["longlat", "latlong", "lonlat", "latlon"], _from_geodetic),
        "affine": _affine,
        "set": _set,
        **dict.fromkeys(
            ["cart", "geocent"],
            lambda p: _from_geodetic(p, GeodeticToEcef(p.ellipsoid()), cartesian=True),
        ),
        "geoc": lambda p: _around(GeocentricLatitude(p.ellipsoid())),
        "geogoffset": _geogoffset,
        "vertoffset": lambda p: _around(proj_datums.vertoffset(p)),
        "deformation": lambda p: _around(proj_datums.deformation(p, find)),
        "xyzgridshift": lambda p: _around(proj_datums.xyzgridshift(p, find)),
        "helmert": lambda p: _around(proj_datums.helmert(p)),
        "molobadekas": lambda p: _around(proj_datums.molobadekas(p)),
        "molodensky": lambda p: _around(proj_datums.molodensky(p)),
        "hgridshift": lambda p: _around(proj_datums.hgridshift(p, find)),
        "vgridshift": lambda p: _around(proj_datums.vgridshift(p, find)),
        "gridshift": lambda p: _around(proj_datums.gridshift(p, find)),
    }


def _step(p: Parameters, find: Finder) -> Stretch:
    refuse(p.words.keys() & {"init"}, p.words, FROM_PROJ)
    builders = _builders(find)
    if (name := p.text("proj")) not in builders:
        builders |= _projections()
    if name not in builders:
        raise NotModelledError(f"+proj={name} is not modelled. These are: {', '.join(builders)}")
    p.ellipsoid()  # PROJ allows one on every step, even where it has no effect
    for key in ("no_defs", "wktext"):
        p.flag(key)
    stretch = builders[name](p)
    return stretch.inverse if p.flag("inv") else stretch


def _omitting(p: Parameters, stretch: Stretch) -> Stretch:
    """+omit_fwd and +omit_inv speak of the pipeline's direction, whatever +inv says."""
    ahead, back = not p.flag("omit_fwd"), not p.flag("omit_inv")
    if not (ahead or back):
        raise ValueError("a step with both +omit_fwd and +omit_inv would never run")
    if ahead and back:
        return stretch
    return Stretch([Bracket(True, ahead), *stretch.moves, Bracket(False, ahead)], stretch.radians)


def _read_step(own: _Pairs, shared: _Pairs | None, find: Finder) -> tuple[Stretch, set[str]]:
    """Its moves, and the keys that it has read. `shared` is None outside a pipeline."""
    stretch = _step(p := Parameters(dict(own), dict(shared or ())), find)
    stretch = stretch if shared is None else _omitting(p, stretch)
    refuse(dict(own).keys() - p.read, p.words, p.name)
    return stretch, p.read


@functools.lru_cache(maxsize=512)
def _read_plain_step(own: _Pairs, shared: _Pairs | None) -> tuple[Stretch, set[str]]:
    """One with no file. The candidates between two datums share most of their steps."""
    return _read_step(own, shared, Path)


def _without_idle_time(moves: list[Move]) -> list[Move]:
    """Only +proj=set changes the time, so nothing else needs it pushed."""
    kept = [move for move in moves if not (isinstance(move, Stack) and move.column == 3)]
    if len(kept) < len(moves) and any(isinstance(move, Epoch) for move in moves):
        raise NotModelledError("a push of +v_4 is not modelled beside +proj=set +v_4")
    return kept


def _check_sequence(moves: Sequence[Move]) -> None:
    operations = [move for move in moves if isinstance(move, Operation)]
    for first, second in itertools.pairwise(operations):
        gives, takes = first._kinds()[1], second._kinds()[0]
        if gives.lanes != takes.lanes:
            raise ValueError(
                f"a step gives {gives.name} coordinates, but the next takes {takes.name}"
            )
    for column in range(3):
        changes = (
            1 if m.push else -1 for m in moves if isinstance(m, Stack) and m.column == column
        )
        depths = list(itertools.accumulate(changes, initial=0))
        if min(depths) < 0 or depths[-1]:
            raise ValueError(
                f"each push of +v_{column + 1} needs a pop after it, and no pop is alone"
            )


@reading_once()
def read_pipeline(text: str, find: Finder) -> Stretch:
    """All the moves of a PROJ string."""
    shared, *steps = split_steps(text)
    if alone := shared.get("proj") != "pipeline":
        if steps:
            raise ValueError("+step needs +proj=pipeline before it")
        shared, steps = {}, [shared]
    elif not steps:
        raise ValueError("+proj=pipeline needs at least one +step")
    backwards = Parameters(shared, {}).flag("inv")
    shared = {key: value for key, value in shared.items() if key not in ("proj", "inv")}
    stretches, unread = [], set(shared)
    for own in steps:
        pairs = tuple(own.items()), None if alone else tuple(shared.items())
        has_files = any(key.endswith("grids") for key in own | shared)
        stretch, read = _read_step(*pairs, find) if has_files else _read_plain_step(*pairs)
        stretches.append(stretch)
        unread -= read
    refuse(unread, shared, "any step of the pipeline")
    moves = _without_idle_time([move for each in stretches for move in each.moves])
    _check_sequence(taken(moves))
    _check_sequence(taken(reverse(moves)))
    ends = [each.radians for each in stretches if each.radians]
    if any(before[1] != after[0] for before, after in itertools.pairwise(ends)):
        raise ValueError("only one of two neighbouring steps has radians: add +proj=unitconvert")
    whole = Stretch(moves, (ends[0][0], ends[-1][1]) if ends else None)
    return whole.inverse if backwards else whole


def from_proj(pipeline: str, *, grid_dirs: Paths = ()) -> Operation:
    """The operation that a PROJ string describes. It needs no pyproj.

    Columns and units are those of `pyproj.Transformer.from_pipeline`: longitude comes first,
    in degrees, unless the pipeline says otherwise. A time-dependent step takes `epoch=` in the
    call. Grids are sought in `grid_dirs`, and then in PROJ's folders.

    An operation or a parameter that is not modelled raises `ValueError`, which names it.

    >>> gc.from_proj("+proj=utm +zone=32 +ellps=WGS84")([12, 56, 25]).round(2).tolist()
    [687071.44, 6210141.33, 25.0]
    """
    if not isinstance(pipeline, str):
        raise TypeError(f"pipeline must be a PROJ string, not {pipeline!r}")
    folders = as_paths("grid_dirs", grid_dirs)
    whole = read_pipeline(pipeline, lambda name: find_grid(as_paths("grids", name), folders))
    before, after = (_TO_RADIANS if radians else Axes() for radians in whole.radians or (0, 0))
    return Route([before, *whole.moves, after.inverse], f"from_proj({pipeline!r})")
