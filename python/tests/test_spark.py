"""The Spark data source, on real executor processes."""

import gzip
import json
from decimal import Decimal

import pytest
from pyspark.errors import PySparkException
from pyspark.sql import functions

import vertq

BOOKS = "//book { code, author?, price? }"


def read(spark, query, path, schema=None, **options):
    reader = spark.read.format("vertq").options(query=query, **options)
    return (reader.schema(schema) if schema else reader).load(path)


def rows(frame):
    return [tuple(row) for row in frame.collect()]


@pytest.fixture
def shelf(tmp_path):
    """Files that would each get other types and shapes if they were read alone."""
    folder = tmp_path / "shelf"
    folder.mkdir()
    (folder / "1.xml").write_text(
        "<r><book><code>7</code><author>A</author><price>12</price></book></r>"
    )
    (folder / "2.xml.gz").write_bytes(
        gzip.compress(
            b"<r><book><code>054D</code><author>B</author><author>C</author>"
            b"<price>0.125</price></book></r>"
        )
    )
    (folder / "3.xml").write_text("<r><book><code>8</code><isbn>x</isbn></book></r>")
    (folder / "4.xml").write_text("<r/>")
    (folder / "_SUCCESS").write_text("")
    (folder / "nowhere").symlink_to("missing")
    return folder


ROWS = [("7", ["A"], 12), ("054D", ["B", "C"], Decimal("0.125")), ("8", [], None)]
TYPES = [("code", "string"), ("author", "array<string>"), ("price", "decimal(38,3)")]


def test_partitions_share_one_schema(spark, shelf):
    frame = read(spark, BOOKS, str(shelf), partition_bytes=1)
    assert (frame.dtypes, rows(frame)) == (TYPES, ROWS)
    assert rows(frame.select(functions.spark_partition_id())) == [(0,), (1,), (2,)]
    star = read(spark, "//book { * }", f"file://{shelf}/?.xml*", partition_bytes=1)
    whole = vertq.open(shelf / "?.xml*").query("//book { * }")
    assert star.toArrow().to_pylist() == whole.to_arrow().to_pylist()


def test_small_files_are_packed_and_both_executors_read(spark, tmp_path):
    for n in range(10, 90):
        (tmp_path / f"{n}.xml").write_text(f"<r>{f'<n>{n}</n>' * 1000}</r>")
    frame = read(spark, "//n", str(tmp_path), partition_bytes=95_000)
    assert frame.rdd.getNumPartitions() == 8
    assert rows(frame.agg(functions.sum("n"))) == [(sum(range(10, 90)) * 1000,)]

    def executor(batches):
        import os

        import pyarrow as pa

        # A worker's parent is the daemon that its executor started.
        yield pa.record_batch([[os.getppid()], [sum(map(len, batches))]], ["pid", "n"])

    counts = rows(frame.mapInArrow(executor, "pid long, n long"))
    assert [count for _, count in counts] == [10_000] * 8
    assert len({pid for pid, _ in counts}) == 2


def test_a_stores_segments_are_partitions(spark, shelf, tmp_path):
    store = tmp_path / "shelf.vq"
    for file in sorted(shelf.glob("*.xml*")):
        vertq.load(store, file)
    frame = read(spark, BOOKS, str(store), partition_bytes=1)
    assert (frame.dtypes, rows(frame)) == (TYPES, ROWS)
    assert frame.rdd.getNumPartitions() == 4
    assert rows(read(spark, BOOKS, str(store))) == ROWS
    with pytest.raises(PySparkException, match="read it alone"):
        read(spark, BOOKS, [str(store), str(shelf)])


def test_a_given_schema_skips_the_first_pass(spark, shelf):
    (shelf / "5.xml").write_text("<r><book>")
    schema = "price decimal(5,3), code string, author array<string>"
    frame = read(spark, BOOKS, str(shelf), schema)
    with pytest.raises(PySparkException, match=r"5\.xml:1:"):
        frame.collect()
    (shelf / "5.xml").write_text("<r/>")
    assert rows(frame) == [(price, code, authors) for code, authors, price in ROWS]


@pytest.mark.parametrize("zone", [None, "America/New_York", "GMT+8"])
def test_a_timestamp_without_a_zone_is_read_as_spark_casts_it(spark, tmp_path, zone):
    # Clocks in New York skipped the third, and showed the fourth twice.
    times = ["2024-01-01T10:00:00.5", "2024-01-01T10:00:00+02:00"]
    times += ["2024-03-10T02:30:00", "2024-11-03T01:30:00", "2024-05-01"]
    (tmp_path / "a.xml").write_text(f"<r><t>{'</t><t>'.join(times)}</t></r>")
    if zone:
        spark.conf.set("spark.sql.session.timeZone", zone)
    try:
        query = "//t { At: ., text: string(.) }"
        frame = read(spark, query, str(tmp_path), "at timestamp, TEXT string")
        assert rows(frame.selectExpr("at = cast(text as timestamp)")) == [(True,)] * 5
    finally:
        spark.conf.unset("spark.sql.session.timeZone")


def test_a_value_that_does_not_fit_names_its_file(spark, shelf):
    frame = read(spark, "//book/code", str(shelf), "code int", partition_bytes=1)
    with pytest.raises(PySparkException, match=r"2\.xml\.gz.*'054D' does not fit"):
        frame.collect()


def test_a_broken_file_fails_the_job_unless_it_may_be_skipped(spark, shelf):
    (shelf / "0.xml").write_text("<r><book><code>9</code></book>\n<book></r>")
    with pytest.raises(PySparkException, match=r"0\.xml:2:"):
        read(spark, BOOKS, str(shelf))
    frame = read(spark, BOOKS, str(shelf), recover=True, partition_bytes=1)
    assert rows(frame) == ROWS


def test_a_file_that_changed_after_its_survey_is_an_error(spark, shelf):
    frame = read(spark, BOOKS, str(shelf))
    (shelf / "4.xml").write_text("<book><code/><price>free</price></book>")
    with pytest.raises(PySparkException, match="'free' does not fit"):
        frame.collect()


def test_totals_are_refused_and_the_advice_works(spark, bookstore):
    totals = "//book group by publisher return { sum(quantity) }"
    with pytest.raises(PySparkException, match="groupBy") as refusal:
        read(spark, totals, str(bookstore))
    advice = str(refusal.value).split("totals: read `")[1].split("`")[0]
    frame = read(spark, advice, str(bookstore)).groupBy("publisher").sum("quantity")
    assert sorted(rows(frame)) == vertq.open(bookstore).query(totals).to_polars().rows()


def test_odd_names_and_no_rows(spark, tmp_path):
    (tmp_path / "1.xml").write_text("<r><a k='1'><k>2</k><x.y>3</x.y><K>4</K></a></r>")
    frame = read(spark, "//a { * }", str(tmp_path))
    assert frame.collect()[0].asDict() == {"@k": 1, "k": 2, "x.y": 3, "K": 4}
    assert read(spark, "//absent { * }", str(tmp_path)).count() == 0


def test_options_reach_the_executors(spark, tmp_path):
    (tmp_path / "1.xml").write_bytes(
        b"<r xmlns='urn:1'><a to='k' n='9007199254740993.5'>\xe9</a>"
        b"<a to='k' n='9007199254740993.4'/></r>"
    )
    (tmp_path / "2.xml").write_text("<r><a n='9007199254740993.5'/><b id='k'/></r>")
    # The reference leads into another partition.
    (tmp_path / "s.toml").write_text(
        '[objects.a]\nreferences = { "@to" = "b" }\n[objects.b]\nkey = "@id"\n'
    )
    frame = read(
        spark,
        "//p:a[@n = $n]",
        [str(tmp_path / name) for name in ("1.xml", "2.xml")],
        namespaces=json.dumps({"p": "urn:1"}),
        params='{"n": 9007199254740993.5}',
        encoding="latin1",
        semantics=str(tmp_path / "s.toml"),
        partition_bytes=1,
    )
    assert rows(frame) == [("é",)]
