"""The drivers' side of the protocol in src/peers/driver.rs."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path


def timings(run: Callable[[str], object], query: str, seconds: float) -> list[float]:
    samples: list[float] = []
    deadline = time.perf_counter() + seconds
    while not samples or time.perf_counter() < deadline:
        started = time.perf_counter()
        run(query)
        samples.append(time.perf_counter() - started)
    return samples


def serve(
    rows: Callable[[str], str],
    run: Callable[[str], object],
    errors: type[Exception],
) -> None:
    """Answer requests: `rows` gives a query's rows as JSON, and `run` is timed."""
    reply("ok null")
    for request in sys.stdin:
        budget, path = request.rstrip("\n").split(" ", 1)
        query, seconds = Path(path).read_text(encoding="utf-8"), float(budget)
        try:
            if seconds:
                reply("ok " + json.dumps(timings(run, query, seconds)))
            else:
                reply("ok " + rows(query))
        except errors as error:
            reply(f"error {error}")


def reply(line: str) -> None:
    sys.stdout.buffer.write(line.replace("\n", " ").encode() + b"\n")
    sys.stdout.buffer.flush()
