"""What to read and how, from the options of a `DataFrameReader`."""

import decimal
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from urllib.parse import urlsplit
from urllib.request import url2pathname

from vertq import _options
from vertq._options import Querying, Reading

_KNOWN = (
    *("query", "params", "namespaces", "partition_bytes", "path", "paths"),
    *("strict", "recover", "skip_bad_records", "dtd", "no_dtd", "encoding"),
    *("semantics", "threads"),
)
_REMOTE = re.compile("(https?|s3a?|gs|az)://")


@dataclass(frozen=True)
class Job:
    query: str
    paths: list[str]
    reading: Reading
    querying: Querying
    partition_bytes: int | None


def from_options(given: Mapping[str, str]) -> Job:
    options = {name.lower(): value for name, value in given.items()}
    # Spark passes over an unknown option, and then a misspelt one would do nothing.
    for name in options.keys() - _KNOWN:
        nearest = get_close_matches(name, _KNOWN, n=1, cutoff=0)[0]
        raise ValueError(f"vertq has no option {name!r}; the nearest is {nearest!r}")
    if "query" not in options:
        raise ValueError('give a query: .option("query", "//book { title, year }")')
    paths = json.loads(options.get("paths", "[]"))
    paths = [options["path"], *paths] if "path" in options else paths
    if not paths:
        raise ValueError("give a file, folder, glob or store to `load`")

    reading = _options.reading(
        strict=_flag(options, "strict"),
        recover=_flag(options, "recover"),
        skip_bad_records=_flag(options, "skip_bad_records"),
        namespaces=_mapping(options, "namespaces"),
        dtd=_local(options["dtd"]) if "dtd" in options else None,
        no_dtd=_flag(options, "no_dtd"),
        encoding=options.get("encoding"),
        semantics=_local(options["semantics"]) if "semantics" in options else None,
        threads=_count(options, "threads"),
    )
    querying = _options.querying(reading)
    querying["params"] = _mapping(options, "params")
    return Job(
        query=options["query"],
        paths=[path if _REMOTE.match(path) else _local(path) for path in paths],
        reading=reading,
        querying=querying,
        partition_bytes=_count(options, "partition_bytes"),
    )


def _local(path: str) -> str:
    """An absolute path, since each executor has a working directory of its own."""
    if path.startswith("file:") and urlsplit(path).netloc in ("", "localhost"):
        # Not the URL's own path, which would end at a glob's `?`.
        return url2pathname(re.sub("^file:(//[^/]*)?", "", path))
    if re.match("[a-zA-Z][a-zA-Z0-9+.-]+://|dbfs:/", path):
        raise ValueError(
            f"{path!r} is not a local path; mount the files at one path on every node"
        )
    return os.path.join(os.getcwd(), path)


def _flag(options: Mapping[str, str], name: str) -> bool:
    value = options.get(name, "false").lower()
    if value not in ("true", "false"):
        raise ValueError(f"the option `{name}` is true or false, not {value!r}")
    return value == "true"


def _count(options: Mapping[str, str], name: str) -> int | None:
    if name not in options:
        return None
    value = options[name]
    if not value.isdecimal() or int(value) == 0:
        raise ValueError(f"the option `{name}` is a number above zero, not {value!r}")
    return int(value)


def _mapping(options: Mapping[str, str], name: str) -> dict[str, str]:
    try:
        # A float would lose a decimal's digits.
        members = json.loads(options.get(name, "{}"), parse_float=decimal.Decimal)
    except json.JSONDecodeError:
        members = None
    if not isinstance(members, dict):
        raise ValueError(  # noqa: TRY004
            f"the option `{name}` is a JSON object, as `json.dumps` makes it,"
            f" not {options[name]!r}"
        )
    return _options.params(members)
