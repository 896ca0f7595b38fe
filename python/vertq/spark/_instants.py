"""Text to Spark's `timestamp`, where a time without a zone is in the session's."""

import datetime
import re

import pyarrow as pa
import pyarrow.compute as pc

_INSTANT = pa.timestamp("us", "UTC")
_DAY = pa.scalar(datetime.timedelta(days=1), pa.duration("us"))
_NOTHING = pa.scalar(None, pa.string())


def parsed(texts: pa.Array, zone: str) -> pa.Array:
    """Fails on text that is no ISO 8601 date or timestamp, or that has nanoseconds."""
    texts = pc.if_else(pc.equal(texts, ""), _NOTHING, texts)
    texts = pc.replace_substring_regex(texts, r"(\.\d{6})0+(\D|$)", r"\1\2")
    has_zone = pc.match_substring_regex(texts, r"[T ].*[Z+-]")
    zoned = pc.if_else(has_zone, texts, _NOTHING).cast(_INSTANT)
    local = pc.if_else(has_zone, _NOTHING, texts).cast(pa.timestamp("us"))
    if local.null_count == len(local):
        return zoned
    return pc.coalesce(zoned, _in_zone(local, zone))


def _in_zone(local: pa.Array, zone: str) -> pa.Array:
    """As in Java, a time that clocks skip or repeat takes the offset before the change."""

    def assumed(times: pa.Array, skipped: str = "earliest") -> pa.Array:
        return pc.assume_timezone(
            times, _arrow_zone(zone), ambiguous="earliest", nonexistent=skipped
        ).cast(_INSTANT)

    plain = assumed(local)
    is_skipped = pc.not_equal(plain, assumed(local, "latest"))
    return pc.if_else(
        is_skipped, pc.add(assumed(pc.subtract(local, _DAY)), _DAY), plain
    )


def _arrow_zone(zone: str) -> str:
    """Spark also takes `Z`, `+8` and `GMT+8`."""
    offset = re.fullmatch(r"(?:UTC|UT|GMT)?([+-])(\d\d?):?(\d\d)?", zone)
    if offset:
        return f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
    return "UTC" if zone in ("Z", "UT") else zone
