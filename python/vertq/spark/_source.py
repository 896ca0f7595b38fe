"""The data source. Spark pickles it on the driver, and its reader for the executors."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.types import StructType

from vertq import _native
from vertq._errors import InputError, QueryError
from vertq._options import Piece
from vertq.spark import _job, _partitions, _types

_log = logging.getLogger("vertq")
TIME_ZONE = "spark.sql.session.timeZone"


class VertqSource(DataSource):
    # A task is told the session's zone only if somebody has set it.
    default_zone = "UTC"

    def __init__(self, options: dict[str, str]) -> None:
        super().__init__(options)
        self._job = _job.from_options(options)
        # Listed once, so that the files that are read are those that were surveyed.
        self._partitions = _partitions.plan(self._job.paths, self._job.partition_bytes)
        if not self._partitions[0]:
            raise self._no_documents()
        self._facts: str | None = None

    @classmethod
    def name(cls) -> str:
        return "vertq"

    def schema(self) -> StructType:
        """Reads every partition in turn. Spark calls it unless the user gave a schema."""
        job = self._job
        self._facts, documents = _native.survey(
            self._partitions, job.reading, job.query, job.querying
        )
        if not documents:
            raise self._no_documents()
        columns = _native.columns(job.query, job.querying, self._facts)
        return _types.to_spark(pa.schema(columns))

    def reader(self, schema: StructType) -> DataSourceReader:
        arrow = _types.to_arrow(schema)
        if self._facts is None:
            # A schema that does not suit the query fails here, and not in every task.
            _native.columns(self._job.query, self._job.querying, _types.as_read(arrow))
        return _Reader(
            self._job, self._facts, arrow, self._partitions, self.default_zone
        )

    def _no_documents(self) -> InputError:
        return InputError(f"{', '.join(map(repr, self._job.paths))}: no XML documents")


@dataclass
class _Reader(DataSourceReader):
    job: _job.Job
    facts: str | None
    schema: pa.Schema
    planned: list[list[Piece]]
    default_zone: str

    def partitions(self) -> list[InputPartition]:
        return [InputPartition(pieces) for pieces in self.planned]

    def read(self, partition: InputPartition) -> Iterator[pa.RecordBatch]:
        pieces: list[Piece] = partition.value
        reading, querying = self.job.reading.copy(), self.job.querying.copy()
        task = TaskContext.get()
        zone = (task and task.getLocalProperty(TIME_ZONE)) or self.default_zone
        if task and not reading["threads"]:
            # The machine's other cores belong to other tasks.
            reading["threads"] = querying["threads"] = task.cpus()
        typing = _types.as_read(self.schema) if self.facts is None else self.facts
        try:
            rows = _native.Rows(pieces, reading, self.job.query, querying, typing)
            while (answer := rows.next()) is not None:
                for batch in pa.RecordBatchReader.from_stream(answer):
                    yield _types.narrowed(batch, self.schema, zone)
        except (QueryError, ValueError) as error:
            raise QueryError(f"{_named(pieces)}: {error}") from None
        for note in rows.notes():
            _log.warning("vertq: note: %s: %s", _named(pieces), note)


def _named(pieces: list[Piece]) -> str:
    first, last = (repr(str(piece[0])) for piece in (pieces[0], pieces[-1]))
    return f"in {first}" if first == last else f"in the files from {first} to {last}"
