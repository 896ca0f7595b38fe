"""Query big XML as quickly as Parquet, into Polars, pandas, DuckDB or Spark.

>>> import vertq
>>> db = vertq.open(b"<shop><price>12</price><price>80</price></shop>")
>>> len(db.query("//price[. < $most]", most=50))
1
"""

from vertq import spark
from vertq._answer import Answer
from vertq._database import Database, Schema, load, open, query
from vertq._errors import (
    Error,
    InputError,
    LimitError,
    NoteWarning,
    QueryError,
    SemanticsError,
    StoreError,
)
from vertq._native import VERSION

__version__: str = VERSION

__all__ = [
    "Answer",
    "Database",
    "Error",
    "InputError",
    "LimitError",
    "NoteWarning",
    "QueryError",
    "Schema",
    "SemanticsError",
    "StoreError",
    "load",
    "open",
    "query",
    "spark",
]
