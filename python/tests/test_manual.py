"""Runs the examples in the manual and the package, and compares what they print."""

import doctest
import shutil
import subprocess
import sys

import polars

import vertq


def run(page, folder, /, **names):
    shutil.copytree(page.parents[1] / "bench-data/samples", folder, dirs_exist_ok=True)
    # A fence ends an example's output, as a blank line does.
    text = page.read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    failed, tried = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert (failed, tried > 3) == (0, True)


def test_the_python_page(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(root / "docs/python.md", tmp_path)


def test_the_spark_page(root, tmp_path, spark):
    run(root / "docs/spark.md", tmp_path, spark=spark, folder=str(tmp_path))


def test_the_rust_pages_pipeline(rust_example, bookstore, tmp_path):
    rust_example("polars_to_parquet", bookstore, tmp_path / "books.parquet")
    query = "//book[year >= 2005] { title, author?, year, price } order by price, title"
    expected = vertq.open(bookstore).query(query).to_polars()
    found = polars.read_parquet(tmp_path / "books.parquet")
    assert (found.schema, found.rows()) == (expected.schema, expected.rows())
    assert found.height > 3


def test_the_packages_own_example():
    assert doctest.testmod(vertq) == (0, 3)


def test_the_stubs_match_the_native_module(tmp_path):
    stubtest = [sys.executable, "-m", "mypy.stubtest", "vertq._native"]
    found = subprocess.run(stubtest, cwd=tmp_path, capture_output=True, check=False)
    assert found.returncode == 0, found.stdout.decode()
