"""An output remembers its system."""

import json
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest

import geoconv as gc
from tests.files import assert_close, by_proj, points, write, write_geoid, write_points

TOKYO = np.array([[35.0, 139.0, 100.0], [35.01, 139.02, 150.0]])
RECORD = Path("out.csv.geoconv.json")
TARGETS = [
    *({"to": name} for name in ("ecef", "geodetic", "ellipsoidal", "utm", "mgrs")),
    *({"to": name, "origin": (35, 139, 5)} for name in ("enu", "ned", "aer")),
    {"to": "utm", "zone": 53},
    {"to": "EPSG:4301"},
    {"to": "EPSG:30169"},
    {"to": "EPSG:4978"},
    {"to": "+proj=tmerc +lon_0=139 +datum=WGS84 +units=us-ft +vunits=us-ft"},
]
TABLES = ["csv", "tsv.gz", "xyz", "parquet", "arrow", "npy"]
OTHERS = ["las", "geoparquet", "gpkg", "shp", "pnezd", "penzd", "odm"]


def names_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.fixture(autouse=True)
def _input():
    write_points("in.csv", "lat,lon,h", TOKYO)


@pytest.mark.parametrize("kind", TABLES + OTHERS)
@pytest.mark.parametrize("target", TARGETS, ids=lambda each: str(each["to"])[:11])
def test_any_system_goes_to_any_format_and_back(target, kind):
    name, named = ("out.txt", kind) if kind in OTHERS[-3:] else (f"out.{kind}", None)
    if named:
        write("in.csv", "image,lat,lon,h\n" + "".join(f"a.jpg,{a},{b},{c}\n" for a, b, c in TOKYO))
    try:
        gc.convert_file("in.csv", name, to_format=named, **target)
    except ValueError:
        assert kind in OTHERS
        assert names_in(".") == ["in.csv"]
        return
    back = gc.read_file(name, to="EPSG:4979").select("lat", "lon", "h").to_numpy()
    metres = 1 if target["to"] == "mgrs" else 2e-3  # a square, or a datum shift that carries h
    assert_close(back * [111e3, 91e3, 1], TOKYO * [111e3, 91e3, 1], metres)


@pytest.mark.parametrize("to", ["geodetic", "ecef", "utm", "EPSG:4326", "EPSG:4979", "mgrs"])
def test_no_record_where_the_headers_say_it_all(geoconv, to):
    geoconv(f"convert in.csv out.csv --to {to}")
    assert not RECORD.exists()
    assert "read this back" not in geoconv(f"convert in.csv - --to {to}").stderr


def test_the_documented_form(geoconv):
    geoconv("convert in.csv out.csv --to EPSG:30169")
    geoconv("convert in.csv out.parquet --to EPSG:30169")
    fields = json.loads(RECORD.read_text())
    assert fields.pop("file")["bytes"] == Path("out.csv").stat().st_size
    assert json.loads(pq.read_schema("out.parquet").metadata[b"geoconv"]) == fields
    assert (fields["geoconv"], fields["crs"]) == (2, "EPSG:30169")
    assert fields["columns"] == ["easting", "northing", "h"]


def test_a_record_of_format_2_opens():
    """Stored as it was first written. It must open in every later release."""
    record = {
        "geoconv": 2,
        "system": "utm",
        "crs": "EPSG:4301",
        "ellipsoid": {"a": 6377397.155, "f": 0.003342773182174806},
        "heights": {"kind": "h", "metres": 0.3048, "datum": None, "code": None, "loose": True},
        "zone": 54,
        "columns": ["a", "b", "c"],
    }
    table = pl.DataFrame({"b": [3874e3], "a": [317e3], "c": [100.0]}).to_arrow()
    pq.write_table(table.replace_schema_metadata({"geoconv": json.dumps(record)}), "old.parquet")
    found = gc.read_file("old.parquet", to="geodetic").select("lat", "lon", "h")
    assert_close(found, by_proj(3095, 4301, [[317e3, 3874e3, 30.48]]))


@pytest.mark.parametrize("suffix", ["csv", "parquet", "npy"])
def test_an_output_of_format_1_opens_as_it_did(geoconv, suffix):
    frame = pl.DataFrame(TOKYO, ["lat", "lon", "h"], orient="row")
    if suffix == "npy":
        np.save("old.npy", frame.to_numpy(structured=True))
    else:
        getattr(frame, f"write_{suffix}")(f"old.{suffix}")
    result = geoconv(f"convert old.{suffix} - --to ecef")
    assert_close(points(result, "x,y,z"), by_proj(4979, 4978, TOKYO))


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"geoconv": 3}', "format 3"), ("{", "damaged"), ("[]", "damaged"), ("", "damaged")],
)
def test_a_later_or_damaged_record_is_refused(geoconv, content, cause):
    write("in.csv.geoconv.json", content)
    assert cause in geoconv("convert in.csv - --to ecef", 1).stderr


def test_a_record_that_no_longer_fits_is_not_applied(geoconv):
    geoconv("convert in.csv out.csv --to EPSG:4301")
    write_points("out.csv", "lat,lon,h", TOKYO)
    assert "--from EPSG:4301" in geoconv("convert out.csv - --to ecef", None).stderr
    result = geoconv("convert out.csv - --from geodetic --to ecef")
    assert "warning: it has changed" in result.stderr
    assert_close(points(result, "x,y,z"), by_proj(4979, 4978, TOKYO))


def test_a_table_whose_columns_have_changed_since_its_record(geoconv):
    geoconv("convert in.csv out.parquet --to EPSG:30169")
    table = pq.read_table("out.parquet")
    other = table.from_arrays([*TOKYO.T], ["lat", "lon", "h"])
    pq.write_table(other.replace_schema_metadata(table.schema.metadata), "out.parquet")
    result = geoconv("convert out.parquet - --to geodetic")
    assert "warning: passed over its record" in result.stderr
    assert_close(points(result, "lat,lon,h"), TOKYO)


def test_from_overrides_a_record_and_warns_only_if_they_differ(geoconv):
    geoconv("convert in.csv out.csv --to EPSG:4301")
    assert "warning" not in geoconv("convert out.csv - --from EPSG:4301 --to utm").stderr
    result = geoconv("convert out.csv - --from EPSG:4326 --to EPSG:4326")
    assert "warning: its record says" in result.stderr
    assert_close(points(result, "lat,lon,h"), np.loadtxt("out.csv", delimiter=",", skiprows=1))


def test_replacing_an_output_leaves_no_stale_record(geoconv):
    geoconv("convert in.csv out.csv --to EPSG:4301")
    assert RECORD.exists()
    geoconv("convert in.csv out.csv --to geodetic --overwrite")
    assert names_in(".") == ["in.csv", "out.csv"]


@pytest.mark.parametrize(("old", "new"), [(4301, 4326), (4326, 4301), (4301, 30169)])
def test_at_no_moment_is_an_output_under_the_wrong_record(monkeypatch, old, new):
    gc.convert_file("in.csv", "out.csv", to=old)
    moments = []

    def watched(step):
        def run(*arguments, **keywords):
            step(*arguments, **keywords)
            moments.append({p: p.read_bytes() for p in Path().glob("out.csv*")})

        return run

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", watched(Path.replace))
        patch.setattr(Path, "unlink", watched(Path.unlink))
        gc.convert_file("in.csv", "out.csv", to=new, overwrite=True)
    assert len(moments) >= 3
    for files in (each for each in moments if Path("out.csv") in each):
        RECORD.unlink(missing_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
        assert_close(gc.read_file("out.csv", to=4326).select("lat", "lon", "h"), TOKYO, 1e-7)


def test_the_records_in_a_folder_are_not_inputs(geoconv):
    Path("a").mkdir()
    Path("b").mkdir()
    geoconv("convert in.csv a/one.csv --to EPSG:4301")
    geoconv("convert a b --to EPSG:4326")
    geoconv("convert a/one.csv a/one.csv.geoconv.json b --to EPSG:4326 --overwrite")
    assert names_in("b") == ["one.csv"]
    assert_close(np.loadtxt("b/one.csv", delimiter=",", skiprows=1), TOKYO, 1e-7)


def test_files_in_a_folder_are_named_for_their_format(geoconv):
    for name in ("parquet", "tsv", "pnezd"):
        geoconv(f"convert in.csv a/ --to EPSG:32654 --to-format {name}")
    outputs = [name for name in names_in("a") if not name.endswith(".json")]
    assert outputs == ["in.parquet", "in.tsv", "in.txt"]


@pytest.mark.parametrize(
    "to", ["EPSG:4301", "EPSG:30169", "enu --origin 35,139,5", "utm --zone 53"]
)
def test_the_note_on_standard_output_reads_it_back(geoconv, to):
    result = geoconv(f"convert in.csv - --to {to}")
    flags = [*result.stderr.partition("to read this back, give ")[2].splitlines(), ""][0]
    back = geoconv(f"convert - - {flags} --to EPSG:4326", stdin=result.stdout)
    assert_close(points(back, "lat,lon,h"), TOKYO, 1e-7)


@pytest.mark.parametrize("to", ["utm", "ecef", "geodetic", "mgrs", "ned --origin 35,139,5"])
def test_the_note_names_the_datum_of_a_named_system(geoconv, to):
    result = geoconv(f"convert in.csv - --from EPSG:4301+4301 --to {to}")
    flags = result.stderr.partition("to read this back, give ")[2].splitlines()[0]
    back = geoconv(f"convert - - {flags} --to EPSG:4301", stdin=result.stdout)
    assert_close(points(back, "lat,lon,h"), TOKYO, 1e-5 if to == "mgrs" else 1e-8)


def test_the_sort_of_height_and_the_epoch_are_remembered(geoconv):
    write_geoid("geoid.gtx", 30)
    geoconv("convert in.csv out.npy --to geodetic --to-geoid geoid.gtx")
    assert "geoid" in geoconv("convert out.npy - --to ecef", None).stderr
    geoconv("convert in.csv at.csv --from EPSG:9989@2020.5 --to EPSG:9988")
    with warnings.catch_warnings(action="ignore", category=gc.AreaWarning):
        found = gc.read_file("at.csv", to="EPSG:7789").to_numpy()
    expected = gc.from_crs(9989, 7789)(TOKYO, epoch=2020.5)
    assert_close(found, expected, 1e-8)
