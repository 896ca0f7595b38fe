"""The same rows and types through every way in.

engine/tests/engine/polars.rs holds Rust's Polars frames to the same sample.
"""

import datetime as dt
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import vertq

QUERY = "//order { * }"
MONEY = pa.decimal128(38, 2)
LINE = pa.struct({"price": MONEY, "due": pa.date32(), "size": pa.list_(pa.int64())})
# Each column's type, and its values in the two rows.
EXPECTED = {
    "id": (pa.int64(), 9007199254740993, None),
    "code": (pa.string(), "007", "1.50"),
    "total": (MONEY, Decimal("1234567890123456789.50"), None),
    "weight": (pa.float64(), 1500.0, None),
    "paid": (pa.bool_(), True, None),
    "day": (pa.date32(), dt.date(2020, 2, 29), None),
    "slot": (pa.time64("us"), dt.time(9, 30, 0, 250_000), None),
    "placed": (
        pa.timestamp("us"),
        dt.datetime.fromisoformat("2020-02-28T23:59:59.000001"),
        None,
    ),
    "sent": (
        pa.timestamp("us", "UTC"),
        dt.datetime(2020, 3, 1, 10, tzinfo=dt.timezone.utc),
        None,
    ),
    "note": (pa.string(), "A note that is longer than a view, with é and 木", None),
    "tag": (pa.list_(pa.string()), ["gift", ""], []),
    "buyer": (
        pa.struct({"name": pa.string(), "since": pa.date32()}),
        {"name": "Buyer A", "since": dt.date(1999, 12, 31)},
        None,
    ),
    "line": (
        pa.list_(LINE),
        [
            {"price": Decimal("0.10"), "due": dt.date(2021, 1, 1), "size": [1, 2]},
            {"price": Decimal("-3.25"), "due": None, "size": []},
        ],
        [],
    ),
}


def logical(layout):
    """A type without a library's own choice of offsets and of names for list items."""
    if pa.types.is_list(layout) or pa.types.is_large_list(layout):
        return pa.list_(logical(layout.value_type))
    if pa.types.is_struct(layout):
        return pa.struct({field.name: logical(field.type) for field in layout})
    is_text = layout in (pa.large_string(), pa.string_view())
    return pa.string() if is_text else layout


def check(table, **changed):
    found = [
        (name, (logical(column.type), *column.to_pylist()))
        for name, column in zip(table.column_names, table.columns, strict=True)
    ]
    assert found == list((EXPECTED | changed).items())


@pytest.fixture
def sample(root):
    return root / "bench-data/samples/types.xml"


@pytest.fixture
def answer(sample):
    return vertq.open(sample).query(QUERY)


@pytest.mark.parametrize("name", ["out.parquet", "out.arrow"])
def test_the_command(command, sample, tmp_path, name):
    path = tmp_path / name
    assert command("query", QUERY, sample, "-o", path).returncode == 0
    is_parquet = path.suffix == ".parquet"
    check(pq.read_table(path) if is_parquet else pa.ipc.open_file(path).read_all())


def test_rust(rust_example, sample, tmp_path):
    rust_example("stream_to_parquet", QUERY, sample, tmp_path / "out.parquet")
    check(pq.read_table(tmp_path / "out.parquet"))


def test_arrow(answer):
    check(answer.to_arrow())
    check(pa.table(answer))


def test_polars(answer):
    # Polars has one unit for times.
    check(answer.to_polars().to_arrow(), slot=(pa.time64("ns"), *EXPECTED["slot"][1:]))


def test_pandas(answer):
    frame = answer.to_pandas()
    assert frame["id"][0] == 9007199254740993
    check(
        pa.Table.from_pandas(frame),
        total=(pa.decimal256(22, 2), *EXPECTED["total"][1:]),
    )


def test_duckdb(answer):
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        connection.sql("set timezone = 'UTC'")
        check(pa.table(connection.sql("from answer")))


def test_spark(spark, sample):
    frame = spark.read.format("vertq").option("query", QUERY).load(str(sample))
    # Spark's time type is off by default.
    check(frame.toArrow(), slot=(pa.string(), "09:30:00.25", None))
