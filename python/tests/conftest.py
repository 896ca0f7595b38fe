"""What the tests share. They run against the installed wheel."""

import subprocess
import sys
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession

import vertq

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


@pytest.fixture
def rust_example():
    """Runs a program in engine/examples."""

    def run(name, *arguments):
        cargo = ["cargo", "run", "--locked", "--package", "vertq"]
        example = ["--features", "polars", "--example", name]
        subprocess.run([*cargo, *example, "--", *arguments], cwd=ROOT, check=True)

    return run


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Two executor processes, with every socket on loopback."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "localhost")
        patch.setenv("SPARK_HOME", str(Path(pyspark.__file__).parent))
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = (
            SparkSession.builder.master("local-cluster[2,1,1024]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .config("spark.scheduler.minRegisteredResourcesRatio", "1")
            .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "300s")
            .config("spark.task.maxFailures", "1")
            .config("spark.sql.shuffle.partitions", "2")
            .config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("tables")))
            .getOrCreate()
        )
        vertq.spark.register(session)
        yield session
        session.stop()
