"""Parquet, Arrow and NumPy files, and every format to every other."""

import datetime
import decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import geoconv as gc
from tests.files import LLH, XYZ, assert_close, by_proj, points, table, write, write_points
from tests.support import assert_same_bits


def write_ipc(source, name):
    with pa.ipc.new_file(name, source.schema) as writer:
        writer.write_table(source)


def read_ipc(name):
    return pa.ipc.open_file(Path(name).read_bytes()).read_all()


SUFFIXES = ["csv", "tsv.gz", "xyz", "parquet", "arrow", "npy", "las", "laz"]
IO = {"parquet": (pq.write_table, pq.read_table), "arrow": (write_ipc, read_ipc)}


def typed_table():
    columns = {
        "big": pa.array([2**63 - 1, None], pa.int64()),
        **dict(zip("xyz", XYZ.T.copy(), strict=True)),
        "name": pa.array(["007", None], pa.string()),
        "view": pa.array(["a", "b"], pa.string_view()),
        "when": pa.array([datetime.datetime(2020, 1, 1), None], pa.timestamp("ms", "Asia/Tokyo")),
        "kind": pa.array(["a", "b"], pa.dictionary(pa.int8(), pa.string())),
        "money": pa.array([decimal.Decimal("1.10"), None], pa.decimal128(5, 2)),
        "list": pa.array([[1, None], None], pa.list_(pa.int16())),
        "pair": pa.array([{"a": 1.5}, None]),
        "bytes": pa.array([b"\0\xff", None]),
        "flag": pa.array([True, None]),
        "nan": pa.array([np.nan, None], pa.float32()),
    }
    result = pa.table(columns, metadata={"owner": "us"})
    return result.cast(result.schema.set(0, result.field(0).with_metadata({"unit": "ns"})))


@pytest.mark.parametrize("target", IO)
@pytest.mark.parametrize("source", IO)
def test_types_nulls_and_metadata_survive(source, target):
    IO[source][0](typed_table(), f"in.{source}")
    IO[target][0](IO[source][1](f"in.{source}"), f"copy.{target}")
    gc.convert_file(f"in.{source}", f"out.{target}", to="geodetic")
    after, before = IO[target][1](f"out.{target}"), IO[target][1](f"copy.{target}")
    assert after.column_names[:5] == ["big", "lat", "lon", "h", "name"]
    assert_close(np.transpose(after.columns[1:4]), LLH)
    assert str(after["nan"].to_pylist()) == "[nan, None]"
    after = after.drop_columns(["lat", "lon", "h", "nan"])
    others = {key: value for key, value in after.schema.metadata.items() if key != b"geoconv"}
    after = after.replace_schema_metadata(others)
    assert after.equals(before.drop_columns([*"xyz", "nan"]), check_metadata=True)
    assert after.schema.metadata[b"owner"] == b"us"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_type_goes_to_any_format(geoconv, suffix):
    pq.write_table(typed_table(), "in.parquet")
    geoconv(f"convert in.parquet out.{suffix} --to ecef" + " --scale 0.01" * (suffix[0] == "l"))
    columns = table(geoconv(f"convert out.{suffix} - --to geodetic"))
    assert (columns["big"][0], columns["name"][0]) == (str(2**63 - 1), "007")
    assert (columns["list"][0], columns["bytes"][0]) == ("[1,null]", "00ff")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_that_polars_would_take_for_patterns(geoconv, suffix):
    write("in.csv", "x,y,z,^a.$,*\n6378137,0,0,b,c\n")
    geoconv(f"convert in.csv out.{suffix} --to ecef")
    columns = table(geoconv(f"convert out.{suffix} - --to ecef"))
    assert (columns["^a.$"], columns["*"]) == (["b"], ["c"])


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("codec", [None, "zstd"])
def test_one_long_record_batch(codec):
    xyz = np.random.default_rng(8).normal(0, 1e7, (3, 3500))
    source = pa.table(dict(zip("xyz", xyz, strict=True)))
    options = pa.ipc.IpcWriteOptions(compression=codec)
    with pa.ipc.new_file("a.arrow", source.schema, options=options) as writer:
        writer.write_table(source)
    gc.convert_file("a.arrow", "a.arrow", to="geodetic", overwrite=True)
    assert_same_bits(read_ipc("a.arrow").columns, gc.ecef_to_geodetic(*xyz))


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("target", SUFFIXES)
@pytest.mark.parametrize("source", SUFFIXES)
def test_every_format_to_every_other(geoconv, source, target):
    llh = LLH[0] + np.random.default_rng(2).uniform(0, 0.01, (250, 3))
    names = [f"0{n} é" for n in range(len(llh))]
    frame = pd.DataFrame({"name": names, "lat": llh[:, 0], "lon": llh[:, 1], "h": llh[:, 2]})
    frame.to_csv("first.csv", index=False)
    gc.convert_file("first.csv", f"in.{source}", to="ecef")
    gc.convert_file(f"in.{source}", f"out.{target}", to="geodetic")
    result = geoconv(f"convert out.{target} - --to ecef")
    assert table(result)["name"] == names
    tolerance = 3e-4 if "l" in (source[0], target[0]) else 1e-8
    assert_close(points(result, "x,y,z"), by_proj(4979, 4978, llh), tolerance)


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize("suffix", IO)
def test_bad_and_missing_rows_among_many_groups(geoconv, suffix):
    lat = [1.0] * 2500 + [None, 91.0] + [2.0] * 2500
    kinds = pa.array([str(n // 1000) for n in range(len(lat))]).dictionary_encode()
    source = pa.table({"lat": lat, "lon": [0] * len(lat), "h": ["5"] * len(lat), "kind": kinds})
    pq.write_table(source, "in.parquet", row_group_size=700)
    line = f"convert in.parquet out.{suffix} --to ecef"
    assert "row 2502, column 'lat'" in geoconv(line, 1).stderr
    geoconv(f"{line} --on-error drop")
    result = IO[suffix][1](f"out.{suffix}")
    assert (len(result), result["x"].null_count) == (5001, 1)
    assert result["kind"].to_pylist() == kinds.to_pylist()[:2501] + kinds.to_pylist()[2502:]


def test_pandas_gets_its_index_back():
    frame = pd.DataFrame(XYZ, columns=[*"xyz"], index=pd.Index(["a", "b"], name="station"))
    frame.to_parquet("in.parquet")
    gc.convert_file("in.parquet", "out.parquet", to="geodetic")
    result = pd.read_parquet("out.parquet")
    assert result.index.equals(frame.index)
    assert_close(result, LLH)


@pytest.mark.usefixtures("small_batches")
@pytest.mark.parametrize(("dtype", "order"), [("<f8", "C"), (">f4", "F"), ("<i4", "C")])
def test_plain_arrays(dtype, order):
    xyz = np.random.default_rng(3).normal(0, 1e7, (2500, 3)).astype(dtype, order=order)
    np.save("in.npy", xyz)
    gc.convert_file("in.npy", "out.npy", from_="ecef", to="geodetic")
    assert_same_bits(np.load("out.npy"), gc.ecef_to_geodetic(xyz))


def test_a_plain_array_with_zones():
    np.save("in.npy", LLH)
    gc.convert_file("in.npy", "out.npy", from_="geodetic", to="utm")
    assert list(np.load("out.npy")[:, 3]) == [32, -18]


def test_records():
    fields = [("id", ">u2"), ("x", "f8"), ("y", "f8"), ("z", "f8"), ("name", "U3")]
    np.save("in.npy", np.array([(7, *XYZ[0], "é07")], fields))
    gc.convert_file("in.npy", "out.npy", to="geodetic")
    (record,) = np.load("out.npy")
    assert (record["id"], record["name"]) == (7, "é07")
    assert_close([record["lat"], record["lon"], record["h"]], LLH[0])


def test_objects_are_never_unpickled(geoconv):
    np.save("in.npy", np.array([[1, 2, None]], object))
    assert "Python objects" in geoconv("convert in.npy - --from ecef --to geodetic", 1).stderr


@pytest.mark.parametrize("suffix", ["parquet", "arrow", "npy", "las", "laz", "csv.gz"])
@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.95])
def test_truncated_files(geoconv, suffix, share):
    write_points("first.csv", "x,y,z", XYZ[0] + np.random.default_rng(4).normal(0, 9, (999, 3)))
    gc.convert_file("first.csv", f"in.{suffix}", to="ecef")
    Path(f"in.{suffix}.geoconv.json").unlink(missing_ok=True)
    whole = Path(f"in.{suffix}").read_bytes()
    write(f"in.{suffix}", whole[: int(len(whole) * share)])
    assert f"in.{suffix}" in geoconv(f"convert in.{suffix} o.csv --from ecef --to utm", 1).stderr
    assert len(list(Path().iterdir())) == 2


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_no_rows(geoconv, suffix):
    write("in.csv", "x,y,z,id\n")
    geoconv(f"convert in.csv out.{suffix} --to geodetic")
    assert table(geoconv(f"convert out.{suffix} - --to ecef"))["x"] == []
