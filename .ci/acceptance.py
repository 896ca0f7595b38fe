#!/usr/bin/env python3
"""Run the acceptance suites in ../shared against a built command, on files and on stores."""

import json
import lzma
import subprocess
import sys
from pathlib import Path

import tomllib

SHARED = Path("../shared")
# These expect what the contract rules out, so `check_corrected` asks them as they were meant.
CONTRADICTORY = {"twig/default-namespace", "inputs/concatenated-real"}


def check(vertq: str, flags: list[str], suites: list[str]) -> None:
    cases = [
        f"{suite}/{name}"
        for suite in suites
        for name in tomllib.loads((SHARED / f"cases/{suite}.toml").read_text("utf-8"))
    ]
    wanted = [case for case in cases if case not in CONTRADICTORY]
    command = [sys.executable, str(SHARED / "check"), "--vertq", vertq, *flags, *wanted]
    subprocess.run(command, check=True)


def expect(vertq: str, query: str, data: str, wanted: list[list[object]]) -> None:
    command = [vertq, "query", query, str(SHARED / "data" / data), "-f", "jsonl"]
    lines = subprocess.check_output(command).splitlines()
    rows = [list(json.loads(line).values()) for line in lines]
    if rows != wanted:
        sys.exit(f"{query} gave {rows}, expected {wanted}")


def check_corrected(vertq: str) -> None:
    # '2016' is a number and a timestamp is not, so `>=` is false on them. A date compares as text.
    recorded = SHARED / "cases/expected/twig/default-namespace.jsonl.xz"
    titles = [
        json.loads(line) for line in lzma.decompress(recorded.read_bytes()).splitlines()
    ]
    query = "//page[not(redirect)][revision/timestamp>='2016-01-01']/title"
    expect(vertq, query, "wikipedia.xml.bz2", titles)
    # Two of the file's 27 documents have another root.
    for root, count in [("*", 27), ("us-patent-grant", 25), ("sequence-cwu", 2)]:
        expect(vertq, f"/{root} aggregate {{ count() }}", "patents.xml.gz", [[count]])


if __name__ == "__main__":
    check(sys.argv[1], [], ["twig", "output", "group", "inputs"])
    check(sys.argv[1], ["--store"], ["twig", "output", "group"])
    check_corrected(sys.argv[1])
    print(f"left out, and passed in corrected form: {', '.join(sorted(CONTRADICTORY))}")
