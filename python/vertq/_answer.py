"""The rows of a query, and their ways into other libraries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vertq import _display, _native
from vertq._errors import warn
from vertq._extras import needed
from vertq._options import Path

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
        arrow = needed("pyarrow", "pandas")
        table = self.to_arrow()
        for index, field in enumerate(table.schema):
            if arrow.types.is_decimal(field.type):
                table = table.set_column(index, field.name, _with_room(table[index]))
        return table.to_pandas(types_mapper=arrow_dtype)

    def write_csv(
        self,
        path: Path,
        *,
        delimiter: str = ",",
        bom: bool = False,
        formula_guard: bool = True,
    ) -> None:
        """Writes CSV as the command does. The file is replaced once it is complete.

        `bom` tells Excel that it is UTF-8. `formula_guard` puts an apostrophe before
        text that a spreadsheet would run.
        """
        warn(self._native.write_csv(path, delimiter, bom, formula_guard))

    def __arrow_c_schema__(self) -> object:
        return self._native.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        return _display.text(self._native)

    def _repr_html_(self) -> str:
        return _display.html(self._native)


def _with_room(decimals: pyarrow.ChunkedArray) -> pyarrow.ChunkedArray:
    """Decimals that allow arithmetic.

    Arrow sizes a result by its operands' precisions, and refuses one past the type's
    limit. An integer counts as 19 digits, so only 256 bits have room for a few steps.
    """
    import pyarrow as pa
    import pyarrow.compute as pc

    scale = decimals.type.scale
    extremes = pc.min_max(decimals).as_py().values()
    whole = max((value.adjusted() + 1 for value in extremes if value), default=0)
    # One digit is for rounding up, and the least size keeps most columns' types alike.
    return decimals.cast(pa.decimal256(max(max(whole, 0) + 1 + scale, 10), scale))
