"""benches/dataframe.py reports only on readers that agree."""

import subprocess
import sys


def benchmark(root, folder, code):
    row = f"<T><a>{code}</a><b>0.10</b><c>1996-03-13</c><d>padded </d></T>"
    (folder / "lines.xml").write_text(f"<table>{row * 3}</table>")
    options = ["--runs", "1", "--readers", "pandas"]
    command = [sys.executable, root / "benches/dataframe.py", folder / "lines.xml"]
    return subprocess.run(
        [*command, *options], capture_output=True, text=True, check=False
    )


def test_the_same_rows_give_a_table(root, tmp_path):
    run = benchmark(root, tmp_path, "7")
    assert "the same 3 rows" in run.stdout, run.stderr
    assert "| `pandas.read_xml` |" in run.stdout


def test_a_changed_value_gives_none(root, tmp_path):
    run = benchmark(root, tmp_path, "007")
    assert (run.returncode, run.stdout) == (1, "")
    assert "pandas has 7, not '007', at a[0]" in run.stderr
