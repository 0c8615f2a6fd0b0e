"""Real PostgreSQL and MariaDB servers on loopback, to start, stop, freeze and kill."""

import os
import random
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil
import sqlalchemy

from tests.support.tools import require_program, wait_for

PASSWORD = "s3creto-ñ€"


def lasting_port():
    """A free port below those given to clients, so none takes it while its server is down."""
    while True:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", random.SystemRandom().randrange(12_000, 32_000)))
            return probe.getsockname()[1]


class Server:
    """A context manager. Servers refuse to run as root, so root runs them as their own users."""

    def __init__(self):
        self.port = lasting_port()
        self.process = None
        self._numbers = count(1)
        self._as_user = {"user": self.user, "group": self.user} if os.geteuid() == 0 else {}

    def __enter__(self):
        self.find_programs()
        self.folder = Path(tempfile.mkdtemp(prefix="orsat-db-"))
        try:
            if self._as_user:
                shutil.chown(self.folder, **self._as_user)
            self.install()
            self.start()
            self.add_user()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        self.discard()
        shutil.rmtree(self.folder, ignore_errors=True)

    def discard(self):
        self.kill()

    def _spawn(self, *command):
        with (self.folder / "log").open("ab") as log:
            return subprocess.Popen(
                list(map(str, command)), cwd=self.folder, stdout=log, stderr=log, **self._as_user
            )

    def _run(self, *command):
        assert self._spawn(*command).wait(150) == 0, self.log()

    def log(self):
        return (self.folder / "log").read_text(errors="replace")[-4000:]

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        """Start unless it runs, and wait until it answers."""
        if not self.running:
            self.process = self._spawn(*self.command())
        wait_for(self._answers, "the database server", timeout_s=150)

    def _answers(self):
        assert self.running, self.log()
        try:
            return self.sql("SELECT 1")
        except sqlalchemy.exc.DBAPIError:
            return False

    def _signal_all(self, number):
        main = psutil.Process(self.process.pid)
        main.send_signal(signal.SIGSTOP)  # so that it forks no more
        children = main.children(recursive=True)
        for process in (*children, main):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return children

    def stop(self):
        """A clean shutdown that drops the clients."""
        if self.running:
            self.thaw()
            self.process.send_signal(self.stop_signal)
            self.process.wait(120)

    def kill(self):
        if self.running:
            children = self._signal_all(signal.SIGKILL)
            self.process.wait(60)
            wait_for(lambda: not any(map(_alive, children)), "the server's children to die")

    def freeze(self):
        """Connections stay open and nothing is answered, until `thaw`."""
        self._signal_all(signal.SIGSTOP)

    def thaw(self):
        self._signal_all(signal.SIGCONT)

    def sql(self, statement):
        """Run one statement as the administrator."""
        engine = sqlalchemy.create_engine(
            self.admin_url(), isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool
        )
        with engine.connect() as connection:
            result = connection.execute(sqlalchemy.text(statement))
            return result.all() if result.returns_rows else None

    def url(self, name):
        return f"{self.scheme}://orsat:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def new_database(self):
        """The URL of a new, empty database, as a site file would give it."""
        name = f"orsat_{next(self._numbers)}"
        self.sql(self.create_database.format(name))
        return self.url(name)


def _alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Postgres(Server):
    user = "postgres"
    scheme = "postgresql"
    stop_signal = signal.SIGINT
    create_database = "CREATE DATABASE {} OWNER orsat"

    def find_programs(self):
        folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._initdb = require_program("initdb", *folders)
        self._postgres = require_program("postgres", *folders)

    def install(self):
        options = ["--no-sync", "--encoding=UTF8", "--locale=C", "--username=postgres"]
        self._run(self._initdb, "--auth=trust", *options, "data")
        rules = "host all postgres 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        (self.folder / "data" / "pg_hba.conf").write_text(rules)

    def command(self):
        # A killed server that nobody has reaped yet would seem to hold this still.
        (self.folder / "data" / "postmaster.pid").unlink(missing_ok=True)
        options = ["-h", "127.0.0.1", "-p", self.port, "-k", "", "-c", "shared_buffers=16MB"]
        return [self._postgres, "-D", "data", "-F", *options]

    def discard(self):
        self.stop()  # a killed one would leave its shared memory behind

    def admin_url(self):
        return f"postgresql+psycopg://postgres@127.0.0.1:{self.port}/postgres"

    def add_user(self):
        self.sql(f"CREATE USER orsat PASSWORD '{PASSWORD}'")


class MariaDb(Server):
    user = "mysql"
    scheme = "mariadb"
    stop_signal = signal.SIGTERM
    create_database = "CREATE DATABASE {} CHARACTER SET latin1"  # the worst default there is

    def find_programs(self):
        self._install_db = require_program("mariadb-install-db")
        self._mariadbd = require_program("mariadbd")

    def _options(self):
        return [
            "--no-defaults",
            f"--datadir={self.folder / 'data'}",
            f"--tmpdir={self.folder}",
            "--innodb-log-file-size=16M",
            "--innodb-buffer-pool-size=64M",
            "--skip-name-resolve",
        ]

    def install(self):
        open_root = "--auth-root-authentication-method=normal"
        self._run(self._install_db, *self._options(), open_root, "--skip-test-db")

    def command(self):
        where = ["--bind-address=127.0.0.1", f"--port={self.port}"]
        return [self._mariadbd, *self._options(), *where, f"--socket={self.folder / 'socket'}"]

    def admin_url(self):
        return f"mysql+pymysql://root@127.0.0.1:{self.port}/"

    def add_user(self):
        self.sql(f"CREATE USER IF NOT EXISTS orsat@'127.0.0.1' IDENTIFIED BY '{PASSWORD}'")
        self.sql("GRANT ALL ON `orsat%`.* TO orsat@'127.0.0.1'")
