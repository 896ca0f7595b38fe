"""An answer in other libraries, and on the screen."""

import gc
from decimal import Decimal
from html.parser import HTMLParser

import duckdb
import pyarrow as pa
import pytest

import vertq

ROWS = 20_000
MANY = "".join(f"<a n='{n}'><t>a text that is long, {n}</t></a>" for n in range(ROWS))


def test_rows_outlive_their_database_and_can_be_read_again():
    answer = vertq.open(f"<r>{MANY}</r>".encode()).query("//a { @n, t }")
    frame, table = answer.to_polars(), pa.table(answer)
    for _ in range(2):
        assert duckdb.sql("select count(distinct t) from answer").fetchall() == [
            (ROWS,)
        ]
    assert pa.schema(answer) == table.schema
    del answer
    gc.collect()
    table.validate(full=True)
    expected = [{"n": n, "t": f"a text that is long, {n}"} for n in range(ROWS)]
    assert frame.to_dicts() == table.to_pylist() == expected


def test_no_rows_still_have_types():
    answer = vertq.open(b"<r><a n='1'><t>x</t><t>y</t></a></r>").query(
        "//a[@n = 2] { @n, t }"
    )
    assert len(answer) == 0
    assert answer.to_arrow().schema.types == [pa.int64(), pa.list_(pa.string())]
    assert list(map(str, answer.to_polars().dtypes)) == ["Int64", "List(String)"]
    assert answer.to_pandas().shape == (0, 2)
    assert duckdb.sql("from answer").fetchall() == []
    assert repr(answer).endswith("-\n(0 rows)")


def test_decimals_in_pandas_allow_exact_arithmetic():
    xml = f"<r><a p='19.95' n='3' off='0.10' big='{'9' * 36}.99'/><a n='1'/></r>"
    answer = vertq.open(xml.encode()).query("//a { @p?, @n, @off?, @big? }")
    frame = answer.to_pandas()
    total = frame.p * frame.n * (1 - frame.off) * (1 + frame.off)
    assert total[0] == Decimal("59.2515")
    assert total.isna().tolist() == [False, True]
    assert (frame.p / 3 + frame.p)[0] == Decimal("26.6")
    assert str((frame.big * 2)[0]) == f"1{'9' * 36}.98"


def test_csv_takes_a_delimiter_and_a_mark(tmp_path):
    with pytest.warns(vertq.NoteWarning, match="`ID` and `id`"):
        answer = vertq.open(b"<p ID='a|b' id='=1'/>").query("/p { * }")
    with pytest.warns(vertq.NoteWarning, match="apostrophe"):
        answer.write_csv(tmp_path / "a.csv", delimiter=";", bom=True)
    assert (tmp_path / "a.csv").read_bytes() == b'\xef\xbb\xbfID;id\n"a|b";\'=1\n'
    answer.write_csv(tmp_path / "a.csv", delimiter="\t", formula_guard=False)
    assert (tmp_path / "a.csv").read_bytes() == b'ID\tid\n"a|b"\t=1\n'
    with pytest.raises(ValueError, match="not a delimiter"):
        answer.write_csv(tmp_path / "a.csv", delimiter="ab")


class Table(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


def test_a_notebook_shows_text_as_text():
    xml = """<r><a><s>&lt;script>x&#x202e;&#10;y</s><n>1.50</n><l>&lt;b></l><l>2</l></a>
             <a><n>12345678901234567890.25</n></a></r>"""
    answer = vertq.open(xml.encode()).query("//a { s?, n, l?, concat('<u>', '') }")
    table = Table(answer._repr_html_())
    assert table.tags == {"table", "caption", "thead", "tbody", "tr", "th", "td", "i"}
    assert table.texts == [
        *["2 rows", "s", "n", "l", "concat('<u>', '')"],
        *[r"<script>x\u202e\ny", "1.50", '["<b>", "2"]', "<u>"],
        *["null", "12345678901234567890.25", "[]", "<u>"],
    ]
    assert "\u202e" not in repr(answer)


def test_only_the_first_rows_show():
    answer = vertq.open(f"<r>{MANY}</r>".encode()).query("//a/@n")
    assert Table(answer._repr_html_()).texts == [
        "first 10 of 20,000 rows",
        "n",
        *map(str, range(10)),
    ]
    assert repr(answer).splitlines()[2:] == [*"0123456789", "(first 10 of 20,000 rows)"]
