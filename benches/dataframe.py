"""lineitem.xml to a DataFrame: vertq against pandas.read_xml and Spark's XML source.

Each reader runs in a process of its own, on the same two cores, and all must give the
same rows. It needs Linux, Java, lxml, and a release build of vertq with its extras:

    pip install lxml '.[pandas,polars,spark]'
    python benches/dataframe.py lineitem.xml
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from decimal import Decimal
from importlib.metadata import version
from pathlib import Path

from dataframe_readers import CORES, READERS

BASELINE = "pandas"
REFERENCE = "vertq-pandas"


@dataclass
class Measures:
    seconds: list[float]
    peak_bytes: int


def peak_bytes(pid: int) -> int:
    """The peak resident memory of a process, plus that of each living descendant."""
    listing = subprocess.check_output(["ps", "-e", "-o", "pid=,ppid="], text=True)
    pairs = [tuple(map(int, line.split())) for line in listing.splitlines()]
    family, total = [pid], 0
    for member in family:
        family.extend(child for child, parent in pairs if parent == member)
        try:
            status = Path(f"/proc/{member}/status").read_text().splitlines()
        except OSError:
            continue
        total += sum(int(line.split()[1]) for line in status if "VmHWM" in line)
    return total * 1024


def measure_here(name: str, source: Path, runs: int, folder: Path) -> None:
    """Times a reader that has done its imports, and leaves its rows in `folder`."""
    import pyarrow.parquet

    with READERS[name](source) as reader:
        measures = Measures([], 0)
        for _ in range(1 + runs):
            frame = None
            started = time.perf_counter()
            frame = reader.read()
            measures.seconds.append(time.perf_counter() - started)
            measures.peak_bytes = measures.peak_bytes or peak_bytes(os.getpid())
        pyarrow.parquet.write_table(reader.to_arrow(frame), folder / f"{name}.parquet")
    (folder / f"{name}.json").write_text(json.dumps(asdict(measures)))


def measure(name: str, source: Path, runs: int, folder: Path) -> Measures:
    print(f"running {name}", file=sys.stderr)
    options = ["--runs", str(runs), "--readers", name, "--into", str(folder)]
    command = [sys.executable, __file__, str(source), *options]
    subprocess.run(command, cwd=folder, stdout=sys.stderr, check=True)
    return Measures(**json.loads((folder / f"{name}.json").read_text()))


def is_same(ours: object, theirs: object) -> bool:
    """The others read decimals as floats, and pandas leaves dates and padding as text."""
    if isinstance(ours, Decimal) and isinstance(theirs, float):
        return math.isclose(ours, theirs, rel_tol=1e-14)
    return ours == theirs or isinstance(theirs, str) and str(ours) == theirs.strip()


def check_rows(name: str, folder: Path) -> int:
    """Exits unless the reader's rows are vertq's, in order. Returns their number."""
    import pyarrow.parquet

    ours, theirs = (
        pyarrow.parquet.read_table(folder / f"{one}.parquet")
        for one in (REFERENCE, name)
    )
    shapes = [(len(table), sorted(table.column_names)) for table in (ours, theirs)]
    if shapes[0] != shapes[1]:
        sys.exit(f"{name} has the rows and columns {shapes[1]}, not {shapes[0]}")
    for column in ours.column_names:
        pairs = zip(ours[column].to_pylist(), theirs[column].to_pylist(), strict=True)
        for row, (wanted, found) in enumerate(pairs):
            if not is_same(wanted, found):
                sys.exit(f"{name} has {found!r}, not {wanted!r}, at {column}[{row}]")
    return len(ours)


def report(found: dict[str, Measures]) -> None:
    baseline = found[BASELINE].seconds
    print("| Reader | First read, s | Later reads, s | Speed-up, first / later | MB |")
    print("|---|--:|--:|--:|--:|")
    for name, measures in found.items():
        first, later = measures.seconds[0], statistics.median(measures.seconds[1:])
        gains = baseline[0] / first, statistics.median(baseline[1:]) / later
        print(
            f"| {READERS[name].__doc__} | {first:.3f} | {later:.3f}"
            f" | {gains[0]:.1f} / {gains[1]:.1f} | {measures.peak_bytes / 1e6:.0f} |"
        )
    print("\nTimes leave out imports and Spark's start; later reads are a median.")
    print("MB is peak resident memory up to the end of the first read, with imports,")
    print("summed over the reader's processes. Speed-ups are over pandas.read_xml.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", type=Path, help="lineitem.xml, not compressed")
    parser.add_argument("--runs", type=int, default=5, help="reads after the first")
    parser.add_argument(
        "--readers",
        nargs="+",
        choices=READERS,
        default=list(READERS),
        help=f"default: all; {REFERENCE} and {BASELINE} always run",
    )
    parser.add_argument("--into", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    source, runs = arguments.source.resolve(), arguments.runs
    if not source.is_file() or runs < 1:
        parser.error("give a file that exists, and at least one run")
    if arguments.into:
        measure_here(arguments.readers[0], source, runs, arguments.into)
        return

    cores = sorted(os.sched_getaffinity(0))[:CORES]
    os.sched_setaffinity(0, cores)
    # The first reader should not be the one to pay for the disk.
    size = len(source.read_bytes())
    names = [
        name for name in READERS if name in (REFERENCE, BASELINE, *arguments.readers)
    ]
    with tempfile.TemporaryDirectory() as folder:
        found = {name: measure(name, source, runs, Path(folder)) for name in names}
        (rows,) = {check_rows(name, Path(folder)) for name in names}
    print(f"{source.name}: {size / 1e6:.0f} MB, {len(cores)} cores.")
    print(f"All readers gave the same {rows:,} rows.")
    packages = ["vertq", "pandas", "lxml", "pyarrow", "polars", "pyspark"]
    print(", ".join(f"{name} {version(name)}" for name in packages), end=".\n\n")
    report(found)


if __name__ == "__main__":
    main()
