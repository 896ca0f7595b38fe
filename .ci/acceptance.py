#!/usr/bin/env python3
"""Run the acceptance suites in ../shared against a built command, on files and on stores."""

import subprocess
import sys

WITH_TWINS = ["twig", "output", "group", "cliffs"]
SUITES = [*WITH_TWINS, "inputs", "files", "functions", "xmark", "tables"]

if __name__ == "__main__":
    for flags in [[], ["--store"]]:
        command = [sys.executable, "../shared/check", "--vertq", sys.argv[1], *flags]
        subprocess.run([*command, *SUITES], check=True)
        subprocess.run([*command, "--xquery", *WITH_TWINS], check=True)
