"""Small things that tests and benchmarks share."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ORSAT = [sys.executable, "-P", "-m", "orsat.cli"]


def orsat(*arguments, expect=0, timeout_s=120, **options):
    """Run the real command and check its exit code."""
    done = subprocess.run(
        [*ORSAT, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=timeout_s,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stderr
    return done


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout_s=30):
    """The first true result of `condition`. The deadline is long: it only ends a failing test."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def accepts_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def require_program(name, *more_folders):
    """The program's path; skips the test where it is not installed."""
    folders = [os.environ.get("PATH", ""), "/usr/sbin", *map(str, more_folders)]
    path = shutil.which(name, path=os.pathsep.join(folders))
    return path or pytest.skip(f"{name} is not installed")


def require_sample(name):
    """A real file from other people. These are not ours to ship, so the test may skip."""
    path = Path(os.environ.get("ORSAT_SAMPLES", ROOT.parent / "shared" / "samples")) / name
    return path if path.exists() else pytest.skip(f"set ORSAT_SAMPLES to a folder with {name}")
