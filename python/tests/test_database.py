"""Opening sources, parameters, options, errors and notes."""

import datetime
import gzip
import io
import json
import pickle
import subprocess
import sys
import warnings
from decimal import Decimal

import pytest

import vertq

XML = b"<r><a>1</a><a>2</a></r>"


def column(answer):
    return answer.to_arrow().column(0).to_pylist()


def test_every_kind_of_source(tmp_path):
    (tmp_path / "a.xml").write_bytes(XML)
    packed = gzip.compress(XML)
    with open(tmp_path / "a.xml", "rb") as file:
        paths = [tmp_path / "a.xml", str(tmp_path), str(tmp_path / "*.xml")]
        sources = [*paths, XML, packed, file, io.BytesIO(packed)]
        assert column(vertq.open(sources).query("//a")) == [1, 2] * len(sources)


@pytest.mark.parametrize(
    ("source", "error", "words"),
    [
        (7, TypeError, "not int"),
        ([], ValueError, "empty"),
        ("<r/>", ValueError, "as bytes"),
        (io.StringIO("<r/>"), TypeError, "'rb'"),
        ("missing.xml", vertq.InputError, "missing.xml: cannot open"),
        (b"<r>\n<a></r>", vertq.InputError, "<bytes>:2:"),
    ],
)
def test_a_bad_source_is_named(source, error, words):
    with pytest.raises(error, match=words):
        vertq.open(source)


@pytest.mark.parametrize("recover", [False, True])
def test_a_files_own_exception_comes_through(recover):
    class Failing(io.BytesIO):
        def read(self, size):
            if found := super().read(size):
                return found
            raise ConnectionResetError("gone")

    with pytest.raises(ConnectionResetError, match="gone"):
        vertq.open([XML, Failing(XML)], recover=recover)


def test_a_query_error_points_at_the_place_and_pickles():
    with pytest.raises(vertq.QueryError, match=r"^query:1:5") as caught:
        vertq.open(XML).query("//a[")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (vertq.QueryError, str(caught.value))


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("x' or '1' = '1", "x' or '1' = '1"),
        ("9007199254740993", 9007199254740993),
        ("0.00000010", 1e-7),
        ("100.0", Decimal("1E+2")),
        ("true", True),
        ("2020-02-29", datetime.date(2020, 2, 29)),
        (
            "2020-02-29T10:00:00Z",
            datetime.datetime.fromisoformat("2020-02-29T10:00+00:00"),
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::vertq.NoteWarning")
def test_a_parameter_is_a_value(written, value):
    db = vertq.open(f"<r><a>{written}</a><a>9007199254740992</a></r>".encode())
    assert column(db.query("//a[. = $v] { . as text }", v=value)) == [written]


@pytest.mark.parametrize("name", ["text", "self", "params", "flat", "strict"])
def test_a_parameter_may_have_any_name(name):
    db = vertq.open(XML)
    assert column(db.query(f"//a[. = ${name}]", **{name: 2})) == [2]
    assert "Answer: 1 row" in db.explain(f"//a[. = ${name}]", **{name: 2})
    assert "= 2}" in db.explain_plan(f"//a[. = ${name}]", **{name: 2})


@pytest.mark.parametrize(
    ("value", "error"),
    [(None, TypeError), ([1], TypeError), (float("nan"), ValueError)],
)
def test_a_parameter_that_xml_cannot_spell_is_refused(value, error):
    with pytest.raises(error, match="`v`"):
        vertq.open(XML).query("//a[. = $v]", v=value)


def test_reading_options(tmp_path):
    latin = b"<r><a>\xe9</a></r>"
    assert column(vertq.open(latin, encoding="latin1").query("//a")) == ["é"]
    padded = b"<r><a> x </a></r>"
    assert column(vertq.open(padded, strict=True, threads=1).query("//a")) == [" x "]
    (tmp_path / "e.dtd").write_text('<!ENTITY e "entity">')
    typed = b'<!DOCTYPE r SYSTEM "other.dtd"><r><a>&e;</a></r>'
    assert column(vertq.open(typed, dtd=tmp_path / "e.dtd").query("//a")) == ["entity"]
    defaults = b'<!DOCTYPE r [<!ATTLIST r a CDATA "1">]><r/>'
    counts = [
        vertq.open(defaults, no_dtd=no).query("count(//@*)") for no in (False, True)
    ]
    assert list(map(column, counts)) == [[1], [0]]
    with pytest.raises(vertq.SemanticsError, match=r"none\.toml"):
        vertq.open(XML, semantics=tmp_path / "none.toml")
    with pytest.raises(ValueError, match="threads"):
        vertq.open(XML, threads=0)


def test_query_options_leave_the_first_database_alone(bookstore):
    db = vertq.open(b'<r><a xmlns="urn:1">1</a><a xmlns="urn:2">2</a></r>')
    assert column(db.with_options(namespaces={"p": "urn:2"}).query("//p:a")) == [2]
    with pytest.raises(vertq.QueryError, match="prefix"):
        db.query("//p:a")
    nested = "//book group by publisher return { group by year return { count() } }"
    flat = vertq.open(bookstore).with_options(flat=True)
    assert flat.query(nested).columns == ["level", "publisher", "year", "count()"]


def test_the_schema_is_the_commands(bookstore, command):
    schema = vertq.open(bookstore).schema()
    assert f"{schema}\n" == command("schema", bookstore, text=True).stdout
    as_json = command("schema", bookstore, "-f", "json").stdout
    assert schema.to_dict() == json.loads(as_json)


def test_notes_are_warnings_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", vertq.NoteWarning)
        db = vertq.open(b"<r><title>A & B</title></r>", recover=True)
        answer = db.query("//titel")
    assert [str(warning.message) for warning in caught] == db.notes + answer.notes
    assert len(db.notes) == 1
    assert "nearest name is `title`" in answer.notes[0]
    assert {(w.category, w.filename) for w in caught} == {(vertq.NoteWarning, __file__)}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert column(db.query("//title")) == ["A & B"]


def test_bad_records_are_skipped_and_prefixes_bound(tmp_path):
    xml = b"<r><g:n>1</g:n><g:n>&</g:n><g:n>3</g:n></r>"
    options = {"skip_bad_records": True, "namespaces": {"g": "urn:g"}}
    with pytest.warns(vertq.NoteWarning):
        db = vertq.open(xml, **options)
    with pytest.warns(vertq.NoteWarning):
        vertq.load(tmp_path / "s.vq", xml, **options)
    assert "skipped 1 bad record, at 1:21" in db.notes[0]
    assert column(db.query("//g:n")) == [1, 3]
    assert column(vertq.open(tmp_path / "s.vq").query("//g:n")) == [1, 3]


def test_a_query_runs_straight_on_a_source():
    xml = b"<r><n>1</n><n>2 & 3</n><m>4</m><m>5</m></r>"
    with pytest.warns(vertq.NoteWarning, match="ampersand"):
        answer = vertq.query("//m[. > $least]", xml, params={"least": 4}, recover=True)
    assert column(answer) == [5]
    with pytest.raises(vertq.InputError, match="1:17"):
        vertq.query("//m", xml)
    with pytest.raises(TypeError, match="recovery"):
        vertq.query("//m", xml, recovery=True)


def test_a_sample_is_partial_and_says_so():
    xml = b"<r>" + b"<n>1</n>" * 100 + b"</r>"
    with pytest.warns(vertq.NoteWarning, match="partial"):
        assert len(vertq.open(xml, sample=80).query("//n")) == 11
    with pytest.warns(vertq.NoteWarning, match="partial"):
        assert len(vertq.query("//n", xml, sample=80)) == 11
    with pytest.raises(ValueError, match="at least 1 byte"):
        vertq.open(xml, sample=0)


def test_a_memory_budget_spills_and_refuses(tmp_path):
    xml = b"<r>" + b"<n>1</n>" * 1000 + b"</r>"
    db = vertq.open(xml, memory=20_000, temp_dir=tmp_path)
    assert column(db.query("//n")) == [1] * 1000
    with pytest.raises(vertq.LimitError, match="rows of a join"):
        db.query("//n join //n as $m on $m = . { n: . }")
    with pytest.raises(vertq.LimitError, match="temporary file"):
        vertq.open(xml, temp_dir=tmp_path / "absent")


def test_nothing_else_need_be_installed():
    program = """
import sys
sys.modules.update(dict.fromkeys(["pyarrow", "polars", "pandas", "numpy", "pyspark"]))
import vertq
answer = vertq.open(b"<a>1</a>").query("/a")
print(answer, answer._repr_html_())
answer.to_polars()
"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=False
    )
    assert "1 row" in run.stdout
    assert "pip install 'vertq[polars]'" in run.stderr
