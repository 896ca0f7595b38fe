"""The rows of a query, and their ways into other libraries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vertq import _display, _native
from vertq._extras import needed

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow


class Answer:
    """The rows of a query, in Arrow's memory layout.

    It has the Arrow PyCapsule stream, so DuckDB and others read it as it is.
    """

    def __init__(self, native: _native.Answer) -> None:
        self._native = native

    def __len__(self) -> int:
        return self._native.rows()

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return self._native.columns()

    @property
    def notes(self) -> list[str]:
        """What the query warned of: rows dropped, values that are not numbers, typos."""
        return self._native.notes()

    def to_polars(self) -> polars.DataFrame:
        """A Polars frame, whose text stays in the database's memory."""
        frame: polars.DataFrame = needed("polars", "polars").DataFrame(self._native)
        return frame

    def to_arrow(self) -> pyarrow.Table:
        """A PyArrow table. Text is copied into the plain `string` type."""
        return needed("pyarrow", "arrow").table(self._native.plain())

    def to_pandas(self) -> pandas.DataFrame:
        """A pandas frame of `ArrowDtype` columns, in which no value loses a digit."""
        arrow_dtype = needed("pandas", "pandas").ArrowDtype
        needed("pyarrow", "pandas")
        return self.to_arrow().to_pandas(types_mapper=arrow_dtype)

    def __arrow_c_schema__(self) -> object:
        return self._native.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        return _display.text(self._native)

    def _repr_html_(self) -> str:
        return _display.html(self._native)
