"""The column types that both vertq and Spark have."""

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import types as spark

from vertq.spark import _instants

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
_INSTANT = _SIMPLE[spark.TimestampType()]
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


def as_read(schema: pa.Schema) -> pa.Schema:
    """What the engine is asked for. An instant is text, since it may lack a zone."""
    return pa.schema(map(_as_read, schema))


def _as_read(field: pa.Field) -> pa.Field:
    if pa.types.is_struct(field.type):
        return field.with_type(pa.struct(list(map(_as_read, field.type))))
    if pa.types.is_list(field.type):
        return field.with_type(pa.list_(_as_read(field.type.value_field)))
    return field.with_type(pa.string()) if field.type == _INSTANT else field


def narrowed(batch: pa.RecordBatch, schema: pa.Schema, zone: str) -> pa.RecordBatch:
    """The batch in exactly this schema. The engine gives numbers at their widest."""
    columns = []
    for column, field in zip(batch.columns, schema, strict=True):
        try:
            columns.append(_narrowed(column, field, zone, 0))
        except ValueError as error:
            message = f"{field.name!r} does not fit the schema: {error}"
            raise ValueError(message) from None
    return pa.RecordBatch.from_arrays(columns, schema=schema)


def _narrowed(column: pa.Array, field: pa.Field, zone: str, absent: int) -> pa.Array:
    """Goes by position, since names may differ in case.

    `absent` of the nulls are those of a missing struct around the column.
    """
    if pa.types.is_list(field.type):
        item = _narrowed(column.flatten(), field.type.value_field, zone, 0)
        offsets = pc.subtract(column.offsets, column.offsets[0])
        result = pa.ListArray.from_arrays(
            offsets, item, field.type, mask=column.is_null()
        )
    elif pa.types.is_struct(field.type):
        inner = [
            _narrowed(values, own, zone, column.null_count)
            for values, own in zip(column.flatten(), field.type, strict=True)
        ]
        result = pa.StructArray.from_arrays(
            inner, fields=list(field.type), mask=column.is_null()
        )
    elif field.type == _INSTANT and pa.types.is_string(column.type):
        result = _instants.parsed(column, zone)
    else:
        result = column.cast(field.type)
    # Spark would read such a null as zero.
    if result.null_count > absent and not field.nullable:
        raise ValueError(f"{field.name!r} is NOT NULL, and a value is missing")
    if field.type == pa.float32():
        overflows = pc.and_(pc.is_finite(column), pc.is_inf(result))
        if pc.any(overflows).as_py():
            raise ValueError("a value is too large for `float`; read it as `double`")
    return result
