#!/usr/bin/env python3
"""Run the W3C's XQuery cases in ../shared. Exactly those in qt3-known-failures.txt may fail."""

import re
import subprocess
import sys
from pathlib import Path

KNOWN = Path(__file__).with_name("qt3-known-failures.txt")


def main(vertq: str) -> int:
    command = [sys.executable, "../shared/w3c/qt3", "--vertq", vertq, "--at-least=99"]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    print(run.stdout, end="")
    failed = set(re.findall(r"^FAIL (\S+):", run.stdout, re.MULTILINE))
    lines = KNOWN.read_text("utf-8").splitlines()
    known = {line.split()[0] for line in lines if line and not line.startswith("#")}
    for case in sorted(failed - known):
        print(f"{case} fails, and is not a known failure")
    for case in sorted(known - failed):
        print(f"{case} passes now: take it out of {KNOWN.name}")
    return run.returncode or int(failed != known)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
