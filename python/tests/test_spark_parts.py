"""The data source's checks, called as Spark calls them but without a cluster."""

import functools
import http.server
import logging
import os
import threading

import pyarrow as pa
import pytest
from pyspark.sql import types

import vertq
from vertq.spark._source import VertqSource


def read(query, path, *fields, **options):
    source = VertqSource({"query": query, "path": str(path), **options})
    reader = source.reader(types.StructType(list(fields)) or source.schema())
    batches = [batch for part in reader.partitions() for batch in reader.read(part)]
    return pa.Table.from_batches(batches).to_pylist()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"recovr": "true"}, "the nearest is 'recover'"),
        ({"recover": "yes"}, "true or false"),
        ({"partition_bytes": "128m"}, "above zero"),
        ({"threads": "0"}, "above zero"),
        ({"params": "a=1"}, "JSON object"),
        ({"namespaces": "[]"}, "JSON object"),
        ({"path": "hdfs:///xml"}, "not a local path"),
    ],
)
def test_a_bad_option_is_named(bookstore, options, words):
    with pytest.raises(ValueError, match=words):
        VertqSource({"query": "//a", "path": str(bookstore), **options})


def test_a_query_and_a_path_are_needed():
    with pytest.raises(ValueError, match="give a query"):
        VertqSource({"path": "a.xml"})
    with pytest.raises(ValueError, match="give a file"):
        VertqSource({"query": "//a"})


def test_what_holds_no_documents_is_an_error(tmp_path):
    with pytest.raises(vertq.InputError, match="no XML documents"):
        read("//a", tmp_path)
    (tmp_path / "a.txt").write_text("text")
    with pytest.raises(vertq.InputError, match="no XML documents"):
        read("//a", tmp_path)
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(vertq.InputError, match="not streams"):
        read("//a", tmp_path / "pipe")


def test_a_file_that_an_executor_lacks_is_an_error(tmp_path):
    (tmp_path / "a.xml").write_text("<a/>")
    source = VertqSource({"query": "//a", "path": str(tmp_path)})
    reader = source.reader(source.schema())
    (tmp_path / "a.xml").unlink()
    with pytest.raises(vertq.InputError, match=r"a\.xml: cannot open"):
        list(reader.read(reader.partitions()[0]))


def test_notes_are_logged_with_their_file(tmp_path, caplog):
    (tmp_path / "a.xml").write_text("<r><a><b>1</b></a><a/></r>")
    with caplog.at_level(logging.WARNING, "vertq"):
        assert read("//a { b }", tmp_path) == [{"b": 1}]
    assert "a.xml" in caplog.text
    assert "`b?`" in caplog.text


def test_a_given_schema_is_matched_whatever_its_case(tmp_path):
    (tmp_path / "a.xml").write_text(
        "<r><a ID='1'><Part><Name>x</Name></Part><Part/><k>2</k><K>3</K></a><a/></r>"
    )
    part = types.StructType([types.StructField("NAME", types.StringType())])
    fields = [types.StructField(name, types.LongType()) for name in ("id", "k", "K")]
    fields.append(types.StructField("part", types.ArrayType(part)))
    for query in ("//a { * }", "//a { @ID?, K?, k?, Part? { Name? } }"):
        assert read(query, tmp_path, *fields) == [
            {"id": 1, "k": 2, "K": 3, "part": [{"NAME": "x"}, {"NAME": None}]},
            {"id": None, "k": None, "K": None, "part": []},
        ]


def test_bad_records_may_be_skipped(tmp_path):
    (tmp_path / "a.xml").write_text("<r><a>1</a><a>&</a></r>")
    assert read("//a", tmp_path, skip_bad_records="true") == [{"a": 1}]


def test_a_path_may_be_a_url(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "*")
    (tmp_path / "a.xml").write_text("<r><a>1</a></r>")
    files = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), files) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.xml"
        try:
            assert read("//a { a: ., s: source() }", url) == [{"a": 1, "s": url}]
            assert len(vertq.open(url).query("//a")) == 1
        finally:
            server.shutdown()


INNER = types.StructType([types.StructField("y", types.LongType(), nullable=False)])


@pytest.mark.parametrize(
    ("xml", "wanted", "words"),
    [
        ("<x>300</x>", types.ByteType(), "'x' does not fit"),
        ("<x>100.5</x>", types.DecimalType(3, 1), "'x' does not fit"),
        ("<x>1e300</x>", types.FloatType(), "'x' does not fit"),
        ("<x>01/02/2020</x>", types.TimestampType(), "does not fit"),
        ("<x>2020-01-01T00:00:00.0000001Z</x>", types.TimestampType(), "does not fit"),
        ("<x/>", types.TimestampType(), "NOT NULL"),
        ("<x>2020-01-01T00:00:00Z</x>", types.TimestampNTZType(), "does not fit"),
        ("<x>1</x><x>2</x>", types.LongType(), "make it an array"),
        ("", types.LongType(), "NOT NULL"),
        ("<x>1</x><x/>", types.ArrayType(types.LongType(), False), "NOT NULL"),
        ("<x><y>1</y></x><x/>", types.ArrayType(INNER), "'x' does not fit"),
        ("<x>1</x>", types.BinaryType(), "cannot be read as binary"),
    ],
)
def test_a_given_schema_never_changes_a_value(tmp_path, xml, wanted, words):
    (tmp_path / "a.xml").write_text(f"<a>{xml}</a>")
    with pytest.raises((vertq.QueryError, ValueError), match=words):
        read("/a { * }", tmp_path, types.StructField("x", wanted, nullable=False))
