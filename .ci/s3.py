#!/usr/bin/env python3
"""Read from a real S3 server, started on loopback. Usage: s3.py MINIO VERTQ"""

import gzip
import io
import os
import random
import socket
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

USER, PASSWORD = "tester", "only-for-this-test"
KEYS = {"AWS_ACCESS_KEY_ID": USER, "AWS_SECRET_ACCESS_KEY": PASSWORD}


def numbers(*values: int) -> bytes:
    return f"<r>{''.join(f'<n>{value}</n>' for value in values)}</r>".encode()


def archive() -> bytes:
    """Large enough to be read in ranges."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as members:
        members.writestr("a.xml", numbers(7))
        members.writestr("noise.bin", b"\0" + random.Random(1).randbytes(9_000_000))
        members.writestr("b.xml", numbers(8))
    return packed.getvalue()


FILES = {
    "in/1.xml": numbers(1),
    "in/2 b.xml.gz": gzip.compress(numbers(2)),
    "in/deep/3.xml": b"<!DOCTYPE r SYSTEM 'r.dtd'><r><n>&three;</n></r>",
    "in/deep/r.dtd": b"<!ENTITY three '3'>",
    "in/notes.txt": b"not XML",
    "in/_temporary/1.xml": numbers(1),
    "inner/4.xml": numbers(4),
    "all.zip": archive(),
}
ANSWERS = {
    "in/1.xml": "1",
    "in": "1 2 3",
    "in/": "1 2 3",
    "in/*.xml*": "1 2",
    "**/[^2].xml": "1 3 4",
    "{inner,in/deep}": "3 4",
    "all.zip": "7 8",
}


def put(endpoint: str, path: str, body: bytes) -> None:
    command = ["curl", "--silent", "--fail", "--noproxy", "*", "--request", "PUT"]
    command += ["--aws-sigv4", "aws:amz:us-east-1:s3", "--user", f"{USER}:{PASSWORD}"]
    command += ["--header", "x-amz-content-sha256: UNSIGNED-PAYLOAD"]
    command += ["--data-binary", "@-", f"{endpoint}/{path.replace(' ', '%20')}"]
    for _ in range(100):
        if subprocess.run(command, input=body, check=False).returncode == 0:
            return
        time.sleep(0.3)
    sys.exit(f"the server does not take {path}")


def check(vertq: str, endpoint: str, home: Path) -> None:
    def ask(key: str, credentials: dict[str, str]) -> str:
        variables = {"HOME": str(home), "AWS_ENDPOINT_URL": endpoint, **credentials}
        # Should no key be found, it must not ask the cloud's own address for one.
        variables["AWS_METADATA_ENDPOINT"] = endpoint
        command = [vertq, "query", "//n", f"s3://data/{key}"]
        run = subprocess.run(
            command, env=variables, capture_output=True, text=True, check=False
        )
        return run.stderr if run.returncode else " ".join(run.stdout.split()[1:])

    put(endpoint, "data", b"")
    for key, body in FILES.items():
        put(endpoint, f"data/{key}", body)
    for key, wanted in ANSWERS.items():
        assert ask(key, KEYS) == wanted, (key, ask(key, KEYS))
    assert "no file has this name" in ask("in/9.xml", KEYS)
    assert "there is no 'in/9.xml'" in ask("in/{1,9}.xml", KEYS)
    assert "access is denied" in ask("in/1.xml", KEYS | {"AWS_SECRET_ACCESS_KEY": "x"})
    assert "access is denied" in ask("in/1.xml", {"AWS_SKIP_SIGNATURE": "true"})

    (home / ".aws").mkdir()
    profile = "".join(f"{name.lower()} = {value}\n" for name, value in KEYS.items())
    (home / ".aws/credentials").write_text(f"[work]\n{profile}")
    assert ask("in/1.xml", {"AWS_PROFILE": "work"}) == "1"


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        address = free_address()
        settings = {"MINIO_ROOT_USER": USER, "MINIO_ROOT_PASSWORD": PASSWORD}
        settings |= {"MINIO_BROWSER": "off", "MINIO_UPDATE": "off", "HOME": folder}
        serve = [sys.argv[1], "server", "--quiet", "--address", address]
        server = subprocess.Popen(
            ["timeout", "300", *serve, f"{folder}/disk"],
            env={"PATH": os.environ["PATH"], **settings},
        )
        try:
            check(sys.argv[2], f"http://{address}", Path(folder))
        finally:
            server.terminate()
            server.wait()
    print("passed")
