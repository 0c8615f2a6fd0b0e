"""`orsat run`, forked from a process that has done the imports, with a clock that can be set."""

import multiprocessing
import os
import signal
import time
from contextlib import suppress
from ctypes import Structure, c_bool, c_int64

import psutil

from tests.support.tools import wait_for

_FORKING = multiprocessing.get_context("forkserver")
_FORKING.set_forkserver_preload(
    [
        *(
            "benchmarks.fault_run.plant",
            "benchmarks.fault_run.audit",
            "tests.support.databases",
            "orsat.cli.main",
            "orsat.cli.service",
            "orsat.cli.commands.run",
        ),
        *("sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql", "psycopg"),
        *("sqlalchemy.dialects.mysql", "pymysql"),
    ]
)


class Shared(Structure):
    _fields_ = (
        ("clock_shift_s", c_int64),
        ("rounds", c_int64),
        ("holds_in_memory", c_bool),
        ("has_joined", c_bool),
        ("has_delivered", c_bool),
    )


class ForkedDaemon:
    def __init__(self, site_file):
        self.shared = _FORKING.RawValue(Shared)
        self._site_file = site_file
        self._log_file = site_file.with_name("daemon.log")
        self._process = None

    @property
    def log(self):
        return self._log_file.read_text(errors="replace")

    def start(self):
        self.shared.rounds = 0
        arguments = (self._site_file, self._log_file, self.shared)
        self._process = _FORKING.Process(target=_run, args=arguments)
        self._process.start()
        self.wait_until(lambda shared: True, "the start")

    def wait_until(self, condition, what):
        """As of a round that began after this call."""
        earliest = self.shared.rounds + 2

        def holds():
            assert self._process.is_alive(), self.log[-4000:]
            return self.shared.rounds >= earliest and condition(self.shared)

        wait_for(holds, what, 180)

    def kill(self):
        """With its child processes, as systemd and a power cut do. Gives the times around it."""
        assert self._process.is_alive(), self.log[-4000:]
        before_s = time.monotonic()
        os.kill(self._process.pid, signal.SIGSTOP)
        killed_s = before_s, time.monotonic()
        children = psutil.Process(self._process.pid).children()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._process.kill()
        self._process.join()
        wait_for(lambda: not any(map(_has_files_open, children)), "its children to die")
        return killed_s

    def stop(self):
        self._process.terminate()
        self._process.join(60)
        assert self._process.exitcode == 0, self.log[-4000:]

    def close(self):
        if self._process and self._process.is_alive():
            self.kill()


def _has_files_open(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def _run(site_file, log_file, shared):
    from orsat.cli.main import orsat
    from orsat.monitoring.daemon import Daemon

    real_ns, work = time.time_ns, Daemon.work

    def work_and_tell(daemon):
        work(daemon)
        health = daemon.health()
        storage, mqtt = health["storage"], health["mqtt"]
        writer = daemon._writer
        shared.holds_in_memory = bool(writer._spool.memory_bytes or writer.journal.error)
        shared.has_joined = storage["connected"] and storage["tried"]
        waiting = storage["spooled"] + mqtt["alarms_pending"] + writer._waiting_count
        sound = not (writer._repairs and writer._repairs.error)
        shared.has_delivered = shared.has_joined and sound and mqtt["connected"] and not waiting
        shared.rounds += 1

    time.time_ns = lambda: real_ns() + shared.clock_shift_s * 10**9
    Daemon.work = work_and_tell
    os.dup2(os.open(log_file, os.O_WRONLY | os.O_CREAT | os.O_APPEND), 2)
    orsat(["run", str(site_file)])
