"""The column types that both vertq and Spark have."""

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import types as spark

_SIMPLE: dict[spark.DataType, pa.DataType] = {
    spark.StringType(): pa.string(),
    spark.BooleanType(): pa.bool_(),
    spark.ByteType(): pa.int8(),
    spark.ShortType(): pa.int16(),
    spark.IntegerType(): pa.int32(),
    spark.LongType(): pa.int64(),
    spark.FloatType(): pa.float32(),
    spark.DoubleType(): pa.float64(),
    spark.DateType(): pa.date32(),
    spark.TimestampNTZType(): pa.timestamp("us"),
    spark.TimestampType(): pa.timestamp("us", "UTC"),
}
_FROM_ARROW = {arrow: own for own, arrow in _SIMPLE.items()}


def to_spark(fields: pa.Schema | pa.StructType) -> spark.StructType:
    return spark.StructType(
        [spark.StructField(field.name, _spark_type(field.type)) for field in fields]
    )


def _spark_type(arrow: pa.DataType) -> spark.DataType:
    if pa.types.is_struct(arrow):
        return to_spark(arrow)
    if pa.types.is_list(arrow):
        return spark.ArrayType(_spark_type(arrow.value_type))
    if pa.types.is_decimal(arrow):
        return spark.DecimalType(arrow.precision, arrow.scale)
    if pa.types.is_timestamp(arrow) and arrow.tz:
        return spark.TimestampType()
    return _FROM_ARROW[arrow]


def to_arrow(schema: spark.StructType) -> pa.Schema:
    return pa.schema(
        pa.field(field.name, _arrow_type(field.name, field.dataType), field.nullable)
        for field in schema
    )


def _arrow_type(name: str, own: spark.DataType) -> pa.DataType:
    if isinstance(own, spark.StructType):
        return pa.struct(to_arrow(own))
    if isinstance(own, spark.ArrayType):
        item = _arrow_type(name, own.elementType)
        return pa.list_(pa.field("element", item, own.containsNull))
    if isinstance(own, spark.DecimalType):
        return pa.decimal128(own.precision, own.scale)
    if own not in _SIMPLE:
        raise ValueError(
            f"the column {name!r} cannot be read as {own.simpleString()};"
            " read it as a string, and cast that"
        )
    return _SIMPLE[own]


def narrowed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    """The batch in exactly this schema. The engine gives numbers at their widest."""
    columns = []
    for column, field in zip(batch.columns, schema, strict=True):
        try:
            columns.append(column.cast(field.type))
            _check_fit(column, field)
        except ValueError as error:
            message = f"{field.name!r} does not fit the schema: {error}"
            raise ValueError(message) from None
    return pa.RecordBatch.from_arrays(columns, schema=schema)


def _check_fit(column: pa.Array, field: pa.Field) -> None:
    """What a cast lets through. Spark would read a null under `NOT NULL` as zero."""
    if column.null_count and not field.nullable:
        raise ValueError(f"{field.name!r} is NOT NULL, and a value is missing")
    if field.type == pa.float32():
        finite = column.filter(pc.is_finite(column))
        if pc.any(pc.is_inf(finite.cast(field.type))).as_py():
            raise ValueError("a value is too large for `float`; read it as `double`")
    elif pa.types.is_list(field.type):
        _check_fit(column.flatten(), field.type.value_field)
    elif pa.types.is_struct(field.type):
        present = column.drop_null() if column.null_count else column
        for values, inner in zip(present.flatten(), field.type, strict=True):
            _check_fit(values, inner)
