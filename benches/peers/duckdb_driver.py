"""DuckDB on one Parquet file, copied into a table `t` with its quickest types."""

import json
import sys

import duckdb
from protocol import serve

MOST_ENUM_VALUES = 255


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def narrowed(connection: duckdb.DuckDBPyConnection, name: str, kind: str) -> str:
    """The column as a careful user would declare it: 64-bit decimals, and enums."""
    column = quoted(name)
    if kind.startswith("DECIMAL(38,"):
        narrow = kind.replace("38", "15", 1)
        lost = f"{column} IS DISTINCT FROM TRY_CAST({column} AS {narrow})"
        if not connection.execute(f"FROM wide WHERE {lost} LIMIT 1").fetchall():
            return f"{column}::{narrow} AS {column}"
    if kind == "VARCHAR":
        present = f"FROM wide WHERE {column} IS NOT NULL"
        values = f"SELECT DISTINCT {column} {present} ORDER BY 1"
        if 0 < len(connection.execute(values).fetchall()) <= MOST_ENUM_VALUES:
            enum = quoted(f"{name} values")
            connection.execute(f"CREATE TYPE {enum} AS ENUM ({values})")
            return f"{column}::{enum} AS {column}"
    return column


def main(argument: str) -> None:
    if argument == "--version":
        print(duckdb.__version__)
        return
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("CREATE TABLE wide AS FROM read_parquet(?)", [argument])
    described = connection.execute("DESCRIBE wide").fetchall()
    columns = [narrowed(connection, name, kind) for name, kind, *_ in described]
    connection.execute(f"CREATE TABLE t AS SELECT {', '.join(columns)} FROM wide")
    connection.execute("DROP TABLE wide; ANALYZE")

    def run(query: str) -> object:
        return connection.execute(query).fetchall()

    serve(lambda query: json.dumps(run(query), default=str), run, duckdb.Error)


if __name__ == "__main__":
    main(sys.argv[1])
