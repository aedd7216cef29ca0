"""On a real local Spark. Install pyspark and Java to run these."""

import datetime
import decimal
import re
import sys

import numpy as np
import pytest

import geoconv as gc
from tests.interop.cases import drifting, geodetic, geoid
from tests.support import ROOT, assert_same_bits

sql = pytest.importorskip("pyspark.sql", reason="needs pyspark and Java")
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::Warning:pyspark", "ignore:PySpark:FutureWarning"
)


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.sql.session.timeZone": "Asia/Tokyo",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "40",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.executorEnv.PYTHONPATH": str(ROOT),
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with sql.SparkSession.builder.master("local[2]").config(map=settings).getOrCreate() as s:
            yield s


def run(conversion, frame, **options):
    return frame.mapInArrow(*gc.for_spark(conversion, frame, **options))


def test_a_grid_travels_with_its_operation(spark):
    llh, chain = geodetic(), geoid(721, 1440) >> gc.Utm()  # large enough to be broadcast
    frame = spark.createDataFrame(llh[:, ::-1].tolist(), "h double, lon double, lat double")
    result = run(chain, frame)
    assert result.columns == ["easting", "northing", "elevation", "zone"]
    assert_same_bits(result.collect(), np.column_stack(chain(llh)))


def test_other_columns_nulls_and_empty_partitions(spark):
    then = datetime.datetime(2020, 1, 2, 3)
    rows = [(1, decimal.Decimal("46.5"), 7, then, ["a"]), (2, None, 8, None, None)]
    schema = "id int not null, lat decimal(9, 6), lon int, time timestamp, tags array<string>"
    frame = spark.createDataFrame(rows, schema).repartition(4)
    utm = run(gc.geodetic_to_utm, frame, keep=True)
    assert utm.columns == ["id", "easting", "northing", "time", "tags", "zone"]
    expected = [(1, *gc.geodetic_to_utm(46.5, 7)[0], then, ["a"], 32), (2, *[None] * 5)]
    assert sorted(utm.collect()) == expected
    assert run(gc.utm_to_geodetic, utm, keep=True).columns == frame.columns


def test_a_column_of_times_is_the_epoch(spark):
    then = datetime.datetime(2020, 7, 1, tzinfo=datetime.UTC)
    frame = spark.createDataFrame([(4e6, 1e6, 5e6, then)], ["x", "y", "z", "time"])
    expected = drifting()([[4e6, 1e6, 5e6]], epoch=np.datetime64("2020-07-01"))
    assert_same_bits(run(drifting(), frame, epoch="time").collect(), expected)


def test_the_example_in_the_docs(spark):
    page = (ROOT / "docs" / "pipelines.md").read_text("utf-8")
    (code,) = re.findall(r"^```py\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    exec(code, {"spark": spark, "gc": gc})


def test_a_bad_request_raises_before_any_job(spark):
    schema = spark.createDataFrame([], "lat double, lon string").schema
    with pytest.raises(ValueError, match="uses the height"):
        gc.for_spark(gc.geodetic_to_ecef, schema)
    with pytest.raises(TypeError, match="real numbers"):
        gc.for_spark(gc.geodetic_to_utm, schema)
    with pytest.raises(TypeError, match="Spark DataFrame"):
        gc.for_spark(gc.geodetic_to_utm, "lat double, lon double")
