"""The readers that dataframe.py compares. A docstring is its reader's name in the table.

Each imports its own libraries, so that its process holds no other's.
"""

import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CORES = 2
ROW_TAG = "T"
QUERY = f"/table/{ROW_TAG} {{ * }}"


@dataclass
class Reader:
    read: Callable[[], Any]
    """From the path to a DataFrame, with types inferred. This is timed."""
    to_arrow: Callable[[Any], Any]


def pandas_to_arrow(frame: Any) -> Any:
    return importlib.import_module("pyarrow").Table.from_pandas(frame)


@contextmanager
def vertq_pandas(source: Path) -> Iterator[Reader]:
    """vertq, `to_pandas()`"""
    import vertq

    importlib.import_module("pandas")
    yield Reader(lambda: vertq.open(source).query(QUERY).to_pandas(), pandas_to_arrow)


@contextmanager
def vertq_polars(source: Path) -> Iterator[Reader]:
    """vertq, `to_polars()`"""
    import polars

    import vertq

    to_arrow = polars.DataFrame.to_arrow
    yield Reader(lambda: vertq.open(source).query(QUERY).to_polars(), to_arrow)


@contextmanager
def read_xml(source: Path) -> Iterator[Reader]:
    """`pandas.read_xml`"""
    import pandas

    importlib.import_module("lxml.etree")
    yield Reader(lambda: pandas.read_xml(source), pandas_to_arrow)


@contextmanager
def read_xml_streaming(source: Path) -> Iterator[Reader]:
    """`pandas.read_xml` with `iterparse`, its way for large files"""
    import pandas

    with source.open("rb") as file:
        rows = importlib.import_module("lxml.etree").iterparse(file, tag=ROW_TAG)
        columns = {ROW_TAG: [child.tag for child in next(rows)[1]]}
    yield Reader(lambda: pandas.read_xml(source, iterparse=columns), pandas_to_arrow)


@contextmanager
def in_spark(source: Path, name: str, **options: str) -> Iterator[Reader]:
    from pyspark.sql import DataFrame, SparkSession

    import vertq

    os.environ |= {"SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    with (
        SparkSession.builder.master(f"local[{CORES}]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .getOrCreate()
    ) as spark:
        if name == "vertq":
            vertq.spark.register(spark)
        # Spark's first job pays for starting it, whatever the job reads.
        spark.range(1).write.format("noop").mode("overwrite").save()

        def read() -> DataFrame:
            frame = spark.read.format(name).options(**options).load(str(source))
            # A frame is lazy, and `count` would skip the columns.
            frame.write.format("noop").mode("overwrite").save()
            return frame

        yield Reader(read, lambda frame: frame.toArrow())


def spark_xml(source: Path) -> AbstractContextManager[Reader]:
    """Spark, its own XML source"""
    return in_spark(source, "xml", rowTag=ROW_TAG)


def spark_vertq(source: Path) -> AbstractContextManager[Reader]:
    """Spark, the vertq source"""
    return in_spark(source, "vertq", query=QUERY)


READERS: dict[str, Callable[[Path], AbstractContextManager[Reader]]] = {
    "vertq-pandas": vertq_pandas,
    "vertq-polars": vertq_polars,
    "pandas": read_xml,
    "pandas-iterparse": read_xml_streaming,
    "spark-xml": spark_xml,
    "spark-vertq": spark_vertq,
}
