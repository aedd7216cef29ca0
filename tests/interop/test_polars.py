import numpy as np
import polars as pl
import pytest

import geoconv as gc
from tests.interop.cases import LLH, every_case, geodetic, geoid
from tests.support import assert_same_bits

ENGINES = pytest.mark.parametrize("engine", ["in-memory", "streaming"])
LAT, LON, H = map(pl.col, LLH)


def frame(values, names):
    return pl.DataFrame(values, list(names), orient="row").select(*names[::-1], note=pl.lit("text"))


@every_case
def test_series(case):
    given = map(pl.Series, case.points.T)
    columns, zones = case.flat(case.function(*given, **case.options(pl.Series)))
    case.check(np.column_stack(columns), zones)
    assert tuple(each.name for each in [*columns, zones][: len(case.gives)]) == case.gives


@every_case
def test_frame(case):
    given = frame(case.points, case.takes)
    result, zones = case.flat(case.function(given, **case.options(pl.Series, frame)))
    case.check(result.to_numpy(), zones)
    assert tuple(result.columns) == case.gives[:3]


def with_options(case):
    """The case as a frame in several chunks, and its options as expressions on that."""
    extra = []

    def column(values):
        extra.append(pl.Series(f"option {len(extra)}", values))
        return pl.col(extra[-1].name)

    options = case.options(column)
    table = frame(case.points, case.takes).with_columns(extra)
    return pl.concat(table.iter_slices(70), rechunk=False).lazy(), options


@every_case
@ENGINES
@pytest.mark.parametrize("as_struct", [False, True])
def test_expressions(case, engine, as_struct):
    table, options = with_options(case)
    given = [pl.struct(case.takes[::-1])] if as_struct else map(pl.col, case.takes)
    points, zones = case.flat(case.function(*given, **options))
    query = table.select(points.alias("p"), *[zones][: zones is not None]).unnest("p")
    assert tuple(query.collect_schema()) == case.gives
    result = query.collect(engine=engine)
    case.check(result[:, :3].to_numpy(), result.get_column("zone", default=None))


@every_case
def test_lazy_frame(case):
    table, options = with_options(case)
    points, zones = case.flat(case.function(table, **options))
    assert tuple(points.collect_schema()) == case.gives[:3]
    case.check(points.collect().to_numpy(), None if zones is None else zones.collect()["zone"])


def test_a_file_streams_in_batches(tmp_path, monkeypatch):
    llh = geodetic(400_000)
    frame(llh, LLH).write_parquet(tmp_path / "in.parquet", row_group_size=20_000)
    monkeypatch.setattr(gc.Operation, "_shortcut", lambda *_: None)
    sizes, run = [], gc.Operation._run
    monkeypatch.setattr(
        gc.Operation, "_run", lambda op, call: sizes.append(len(call.points[0])) or run(op, call)
    )
    query = pl.scan_parquet(tmp_path / "in.parquet").select(gc.geodetic_to_ecef(LAT, LON, H))
    query.unnest("ecef").sink_parquet(tmp_path / "out.parquet")
    assert sum(sizes) == len(llh)
    assert max(sizes) <= len(llh) / 2
    assert_same_bits(pl.read_parquet(tmp_path / "out.parquet").to_numpy(), gc.geodetic_to_ecef(llh))


@ENGINES
def test_nulls_stay_null_and_bad_rows_are_nan(engine):
    given = pl.DataFrame({"lat": [10, None, 10, 95], "lon": 5, "h": [1, 2, None, 4]})
    points, zones = gc.geodetic_to_utm(LAT, LON, H)
    lazy = given.lazy().select(points.struct.unnest(), zones).collect(engine=engine)
    enh, zones = gc.geodetic_to_utm(given)
    for result in (lazy, enh.with_columns(zones)):
        nulls = result.select(pl.all().is_null()).rows()
        assert nulls == [(0, 0, 0, 0), (1, 1, 1, 1), (0, 0, 1, 0), (0, 0, 0, 0)]
        assert_same_bits(result.row(3), [np.nan] * 3 + [0])
        assert result["easting"][0] == result["easting"][2]


@ENGINES
def test_literals_aggregates_and_windows(engine):
    llh = geodetic()
    table = frame(llh, LLH).with_columns(track=np.arange(len(llh)) // 100).lazy()

    def result(expression):
        return table.select(p=expression).unnest("p").collect(engine=engine).to_numpy()

    on_ground = gc.geodetic_to_ecef(llh * [1, 1, 0])
    assert_same_bits(result(gc.geodetic_to_ecef(LAT, LON, 0)), on_ground)
    assert_same_bits(result(gc.geodetic_to_ecef(LAT, LON, pl.lit(0))), on_ground)
    enu = gc.geodetic_to_enu(LAT, LON, H, origin=(LAT.first(), LON.first(), H.first()))
    assert_same_bits(result(enu), gc.geodetic_to_enu(llh, origin=llh[0]))
    firsts = np.repeat(llh[::100], 100, axis=0)
    assert_same_bits(result(enu.over("track")), gc.geodetic_to_enu(llh, origin=firsts))
    enu = gc.geodetic_to_enu(LAT, LON, H, origin=table.collect().head(1))
    assert_same_bits(result(enu), gc.geodetic_to_enu(llh, origin=llh[0]))
    for point in (llh[0], tuple(llh[0])):
        seen = gc.geodetic_to_enu(point, origin=(LAT, LON, H))
        assert_same_bits(result(seen), gc.geodetic_to_enu(llh[0], origin=llh))


def test_a_struct_result_goes_straight_on():
    llh = geodetic()
    expression = gc.ecef_to_geodetic(gc.geodetic_to_ecef(LAT, LON, H))
    expected = gc.ecef_to_geodetic(gc.geodetic_to_ecef(llh))
    assert_same_bits(frame(llh, LLH).select(expression).unnest("geodetic").to_numpy(), expected)
    xyz = gc.geodetic_to_ecef(frame(llh, LLH).to_struct())
    assert_same_bits(gc.ecef_to_geodetic(xyz).struct.unnest().to_numpy(), expected)


def test_an_elevation_is_never_called_h():
    above_sea = geoid()(frame(geodetic(), LLH))
    project = gc.WebMercator()
    assert project(above_sea.lazy()).collect().columns[2] == "elevation"
    made = above_sea.select(project(pl.struct("lat", "lon", "elevation")))
    assert made.to_series().struct.fields[2] == "elevation"
    with pytest.raises(ValueError, match="three expressions"):
        above_sea.to_struct("position").to_frame().select(project(pl.col("position")))


def test_decimals_and_no_rows():
    given = pl.DataFrame({"lat": ["10.5", None], "lon": "5.25", "h": "1"}).cast(pl.Decimal(12, 7))
    assert gc.geodetic_to_ecef(given).rows() == [gc.geodetic_to_ecef(10.5, 5.25, 1), (None,) * 3]
    assert given.clear().select(gc.geodetic_to_ecef(LAT, LON, 0)).height == 0


def test_bad_requests_raise_before_the_query_runs():
    with pytest.raises(ValueError, match="zone"):
        gc.utm_to_geodetic(LAT, LON, H, zone=99)
    with pytest.raises(ValueError, match="latitude belongs"):
        gc.geodetic_to_ecef(LON, LAT, H)
    with pytest.raises(TypeError, match="rows of a lazy table"):
        gc.geodetic_to_ecef(LAT, LON, np.zeros(5))
    with pytest.raises(TypeError, match="one column"):
        gc.geodetic_to_ecef(pl.col(*LLH))
    with pytest.raises(ValueError, match="never by position"):
        gc.geodetic_to_ecef(pl.LazyFrame(np.ones((2, 3))))
    with pytest.raises(TypeError, match="real numbers"):
        gc.geodetic_to_ecef(pl.Series(["1"]), 0, 0)
