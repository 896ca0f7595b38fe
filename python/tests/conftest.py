"""What the tests share. They run against the installed wheel."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def bookstore():
    return ROOT / "bench-data/samples/bookstore.xml"


@pytest.fixture(scope="session")
def command():
    """Runs the `vertq` command that the wheel installed."""

    def run(*arguments, **options):
        program = Path(sys.executable).with_name("vertq")
        return subprocess.run(
            [program, *arguments], capture_output=True, check=False, **options
        )

    return run
