"""Opening XML, and asking it questions."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from vertq import _native, _options
from vertq._answer import Answer
from vertq._errors import warn
from vertq._options import Path, Querying, Value


class BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes: ...


Source: TypeAlias = Path | bytes | BinaryFile


class Schema:
    """A database's objects, with their properties, types, counts, keys and references.

    It shows as the tree that `vertq schema` prints.
    """

    def __init__(self, tree: str, as_json: str) -> None:
        self._tree = tree
        self._json = as_json

    def to_dict(self) -> dict[str, Any]:
        """All that the tree shows and what it leaves out."""
        described: dict[str, Any] = json.loads(self._json)
        return described

    def __repr__(self) -> str:
        return self._tree.rstrip()


class Database:
    """XML documents, ready for queries. `vertq.open` makes one.

    It never changes, and any number of threads may query it at once.
    """

    def __init__(self, native: _native.Database, querying: Querying) -> None:
        self._native = native
        self._querying = querying

    @property
    def notes(self) -> list[str]:
        """What the load warned of, such as files that were skipped or repaired."""
        return self._native.notes()

    def query(self, text: str, /, **params: Value) -> Answer:
        """Runs a query. Each keyword is the value of a `$name`, never query text."""
        answer = Answer(self._native.query(text, self._with_params(params)))
        warn(answer.notes)
        return answer

    def xquery(self, text: str, /, **params: Value) -> Answer:
        """Runs an XQuery for a table, in which a map is a row.

        Each keyword is the value of an external variable.
        """
        answer = Answer(self._native.xquery(text, self._with_params(params)))
        warn(answer.notes)
        return answer

    def serialize(self, text: str, /, **params: Value) -> str:
        """Runs an XQuery for XML, or for what its `output:` options ask."""
        serialized, notes = self._native.serialize(text, self._with_params(params))
        warn(notes)
        return serialized

    def explain(self, text: str, /, **params: Value) -> str:
        """Runs a query and describes how: each rewrite, and each step's rows and time."""
        return self._native.explain(text, self._with_params(params))

    def explain_plan(self, text: str, /, **params: Value) -> str:
        """Describes each rewrite and the plan, without running the query."""
        return self._native.explain_plan(text, self._with_params(params))

    def schema(self) -> Schema:
        """Describes the data. This reads all of it."""
        return Schema(*self._native.schema())

    def with_options(
        self,
        *,
        namespaces: Mapping[str, str] | None = None,
        flat: bool | None = None,
        local_access: bool | None = None,
    ) -> "Database":
        """The same data, with other options for its queries.

        `namespaces` binds prefixes to URIs. `flat` turns nested groups into one table.
        `local_access` lets an XQuery read local files and environment variables.
        """
        querying = self._querying.copy()
        querying["namespaces"] = {**querying["namespaces"], **(namespaces or {})}
        if flat is not None:
            querying["flat"] = flat
        if local_access is not None:
            querying["local_access"] = local_access
        return Database(self._native, querying)

    def _with_params(self, params: Mapping[str, Value]) -> Querying:
        return {**self._querying, "params": _options.params(params)}


def open(
    source: Source | Sequence[Source],
    *,
    strict: bool = False,
    recover: bool = False,
    skip_bad_records: bool = False,
    namespaces: Mapping[str, str] | None = None,
    dtd: Path | None = None,
    no_dtd: bool = False,
    encoding: str | None = None,
    semantics: Path | None = None,
    sample: int | None = None,
    memory: int | None = None,
    temp_dir: Path | None = None,
    threads: int | None = None,
) -> Database:
    """Opens a file, archive, folder, glob, URL or store, bytes, or a binary file.

    A list of sources opens as one database. The options are those of the command.
    """
    reading = _options.reading(
        strict=strict,
        recover=recover,
        skip_bad_records=skip_bad_records,
        namespaces=namespaces,
        dtd=dtd,
        no_dtd=no_dtd,
        encoding=encoding,
        semantics=semantics,
        sample=sample,
        memory=memory,
        temp_dir=temp_dir,
        threads=threads,
    )
    native = _native.Database(_listed(source), reading)
    warn(native.notes())
    return Database(native, _options.querying(reading))


def query(
    text: str,
    source: Source | Sequence[Source],
    *,
    params: Mapping[str, Value] | None = None,
    **options: Any,
) -> Answer:
    """Runs one query straight on a source, and keeps only what the query can reach.

    That takes less time and memory than `open`, whose keywords it takes.
    """
    reading = _options.reading(**options)
    querying = _options.querying(reading)
    querying["params"] = _options.params(params or {})
    answer = Answer(_native.query(text, _listed(source), reading, querying))
    warn(answer.notes)
    return answer


def load(
    store: Path,
    source: Source | Sequence[Source],
    *,
    strict: bool = False,
    recover: bool = False,
    skip_bad_records: bool = False,
    namespaces: Mapping[str, str] | None = None,
    dtd: Path | None = None,
    no_dtd: bool = False,
    encoding: str | None = None,
    semantics: Path | None = None,
    memory: int | None = None,
    threads: int | None = None,
) -> None:
    """Makes a store in the folder `store`, or adds to it, for `open` to open at once.

    A document replaces any of the same name. After an error, the store is as it was.
    """
    reading = _options.reading(
        strict=strict,
        recover=recover,
        skip_bad_records=skip_bad_records,
        namespaces=namespaces,
        dtd=dtd,
        no_dtd=no_dtd,
        encoding=encoding,
        semantics=semantics,
        memory=memory,
        threads=threads,
    )
    warn(_native.load(store, _listed(source), reading))


def _listed(source: Source | Sequence[Source]) -> list[object]:
    is_one = isinstance(source, str | bytes) or not isinstance(source, Sequence)
    sources: list[object] = [source] if is_one else list(source)  # type: ignore[arg-type]
    if not sources:
        raise ValueError("the list of sources is empty")
    if any(isinstance(one, str) and one.lstrip().startswith("<") for one in sources):
        raise ValueError("a str is a path; give XML itself as bytes, with `.encode()`")
    return sources
