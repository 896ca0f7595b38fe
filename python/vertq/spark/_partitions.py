"""Packing files, or a store's segments, into partitions."""

from collections.abc import Sequence

from vertq import _native
from vertq._errors import InputError
from vertq._options import Piece

# A task costs Spark about as much as reading the smallest of these; the largest is
# Spark's own default for files. Between them, there are tasks for many cores.
_SMALLEST = 16 << 20
_LARGEST = 128 << 20
_WANTED_PARTITIONS = 64
# Opening a file takes time, however small it is.
_OPENING_BYTES = 4 << 10


def plan(paths: Sequence[str], partition_bytes: int | None) -> list[list[Piece]]:
    """Runs of neighbouring pieces, so that rows keep their order. At least one."""
    pieces = [piece for path in paths for piece in _pieces(path, len(paths) == 1)]
    sizes = [max(size, _OPENING_BYTES) for _, size, _, _ in pieces]
    share = sum(sizes) // _WANTED_PARTITIONS
    most = partition_bytes or min(max(share, _SMALLEST), _LARGEST)
    partitions: list[list[Piece]] = [[]]
    held = 0
    for piece, size in zip(pieces, sizes, strict=True):
        if held and held + size > most:
            partitions.append([])
            held = 0
        partitions[-1].append(piece)
        held += size
    return partitions


def _pieces(path: str, is_alone: bool) -> list[Piece]:
    pieces = _native.pieces(path)
    # A store's semantics would reach only the files that share a partition with it.
    if not is_alone and any(segment is not None for _, _, _, segment in pieces):
        raise InputError(f"{path!r} is a store: read it alone, and use `unionByName`")
    return pieces
