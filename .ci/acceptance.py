#!/usr/bin/env python3
"""Run the acceptance suites in ../shared against a built command, on files and on stores."""

import subprocess
import sys

SUITES = ["twig", "output", "group", "inputs", "cliffs", "files", "functions"]

if __name__ == "__main__":
    for flags in [[], ["--store"]]:
        command = [sys.executable, "../shared/check", "--vertq", sys.argv[1], *flags]
        subprocess.run([*command, *SUITES], check=True)
