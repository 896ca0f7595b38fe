"""A Spark data source, whose partitions are files or the segments of a store.

vertq.spark.register(spark)
spark.read.format("vertq").option("query", "//book { title, year }").load(path)
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from vertq._extras import needed

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["register"]


def register(spark: SparkSession) -> None:
    """Adds the format `vertq` to a session. Every executor needs this package too."""
    needed("pyspark", "spark")
    needed("pyarrow", "spark")
    # Imported here, so that `import vertq` needs no Spark.
    from vertq.spark._source import TIME_ZONE, VertqSource

    class InSession(VertqSource):
        default_zone = str(spark.conf.get(TIME_ZONE))

    spark.dataSource.register(InSession)
