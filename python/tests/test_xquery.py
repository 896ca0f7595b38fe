"""XQuery: tables, XML, and what a query may read."""

from decimal import Decimal

import pytest

import vertq

XML = b'<r><a n="1.50">x</a><a n="2">y</a></r>'


def test_a_map_is_a_row():
    query = "declare variable $k external; //a ! map { 'n': @n, 'tags': [., $k] }"
    assert vertq.open(XML).xquery(query, k="z").to_arrow().to_pylist() == [
        {"n": Decimal("1.50"), "tags": ["x", "z"]},
        {"n": Decimal("2.00"), "tags": ["y", "z"]},
    ]


def test_items_as_xml():
    db = vertq.open(XML)
    assert db.serialize("//a ! <b>{ text() }</b>") == "<b>x</b>\n<b>y</b>"
    with pytest.raises(vertq.QueryError, match="SENR0001"):
        db.serialize("//@n")


def test_local_files_are_read_only_if_allowed(tmp_path):
    (tmp_path / "t.txt").write_text("hello")
    db, uri = vertq.open(XML), (tmp_path / "t.txt").as_uri()
    query = "declare variable $uri external; unparsed-text($uri)"
    with pytest.raises(vertq.QueryError, match="may not read local files"):
        db.serialize(query, uri=uri)
    assert db.with_options(local_access=True).serialize(query, uri=uri) == "hello"
