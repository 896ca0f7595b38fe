"""Ctrl-C and the GIL, in the library and in the wheel's command."""

import os
import signal
import subprocess
import sys

import pytest

PATIENCE = 120
# It makes a text for every pair of 30,000 nodes.
ENDLESS = "count(//a[following::a[contains(concat(., current()), 'x')]])"


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        # A shell's background job ignores SIGINT, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    )


@pytest.mark.parametrize("work", [f"db.query({ENDLESS!r})", "vertq.open(Endless())"])
def test_another_thread_runs_meanwhile_and_ctrl_c_stops_the_work(work):
    program = f"""
import os, signal, threading, time, vertq

class Endless:
    def read(self, size):
        time.sleep(0.001)
        return b"<r/>"[:size]

db = vertq.open(b"<r>" + b"<a>1</a>" * 30_000 + b"</r>")
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    # The work must end, and not just be left behind.
    while os.popen(f"cat /proc/{{os.getpid()}}/task/*/comm").read().count("vertq\\n"):
        time.sleep(0.05)
    print("interrupted", len(db.query("//a")))
"""
    child = start("-c", program)
    try:
        assert child.communicate(timeout=PATIENCE)[0] == "interrupted 30000\n"
    finally:
        child.kill()


def test_ctrl_c_ends_the_command(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    child = start("-m", "vertq", "query", "//a", tmp_path / "pipe")
    try:
        # This returns once the command has opened the other end.
        with open(tmp_path / "pipe", "wb"):
            child.send_signal(signal.SIGINT)
            assert child.wait(PATIENCE) == -signal.SIGINT
    finally:
        child.kill()


def test_the_command_keeps_its_streams_and_statuses(command):
    answered = command("query", "//a", "-", input=b"<r><a>1</a></r>")
    assert (answered.returncode, answered.stdout) == (0, b"a\n1\n")
    assert command("query", "//a", "-", input=b"<r>").returncode == 1
    assert command("query").returncode == 2
