"""Options and parameters, checked and in the form that the native module takes."""

import datetime
import decimal
import numbers
import os
from collections.abc import Mapping
from typing import TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = str | int | float | decimal.Decimal | datetime.date | datetime.time
# A file or a store's segment: path, bytes, whether it was in a folder, segment number.
Piece: TypeAlias = tuple[Path, int, bool, int | None]


class Reading(TypedDict):
    strict: bool
    recover: bool
    skip_bad_records: bool
    namespaces: dict[str, str]
    dtd: Path | None
    no_dtd: bool
    encoding: str | None
    semantics: Path | None
    sample: int | None
    memory: int | None
    temp_dir: Path | None
    threads: int


class Querying(TypedDict):
    strict: bool
    flat: bool
    local_access: bool
    memory: int | None
    threads: int
    namespaces: dict[str, str]
    params: dict[str, str]


def reading(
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
) -> Reading:
    if dtd is not None and no_dtd:
        raise ValueError("give `dtd` or `no_dtd`, not both")
    if threads is not None and threads < 1:
        raise ValueError(f"`threads` is at least 1, not {threads}")
    for name, size in [("sample", sample), ("memory", memory)]:
        if size is not None and size < 1:
            raise ValueError(f"`{name}` is at least 1 byte, not {size}")
    return Reading(
        strict=strict,
        recover=recover,
        skip_bad_records=skip_bad_records,
        namespaces=dict(namespaces or {}),
        dtd=dtd,
        no_dtd=no_dtd,
        encoding=encoding,
        semantics=semantics,
        sample=sample,
        memory=memory,
        temp_dir=temp_dir,
        threads=threads or 0,
    )


def querying(given: Reading) -> Querying:
    """The options with which the queries on a database start."""
    return Querying(
        strict=given["strict"],
        flat=False,
        local_access=False,
        memory=given["memory"],
        threads=given["threads"],
        namespaces=given["namespaces"],
        params={},
    )


def params(given: Mapping[str, object]) -> dict[str, str]:
    return {name: _as_xml(name, value) for name, value in given.items()}


def _as_xml(name: str, value: object) -> str:
    """A value as XML would spell it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real | decimal.Decimal):
        exact = value if isinstance(value, decimal.Decimal) else repr(float(value))
        number = decimal.Decimal(exact)
        if not number.is_finite():
            raise ValueError(f"the parameter `{name}` is {value}, not a finite number")
        # With an exponent, `=` would compare it as text.
        return format(number, "f")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().replace("+00:00", "Z")
    raise TypeError(
        f"the parameter `{name}` is text, a number, a date or a time,"
        f" not {type(value).__name__}"
    )
