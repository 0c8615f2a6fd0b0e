from contextlib import ExitStack
from functools import cache

import pytest

from orsat.storage import open_database
from orsat.storage.schema import metadata
from orsat.storage.sql import engines
from orsat.storage.writing import writer as writer_module
from orsat.storage.writing.writer import Writer
from tests.storage.making import make_site
from tests.support.databases import MariaDb, Postgres
from tests.support.tools import wait_for

SERVERS = {"postgres": Postgres, "mariadb": MariaDb}


@pytest.fixture(scope="session")
def servers():
    """Each kind is installed once, when a test first asks for it."""
    started = {}

    def running(kind):
        if kind not in started:
            started[kind] = SERVERS[kind]().__enter__()
        started[kind].start()
        return started[kind]

    yield running
    for server in started.values():
        server.__exit__()


@pytest.fixture(autouse=True)
def patient_start(monkeypatch):
    """However loaded the machine, `Writer.start` sees its first attempt through."""
    monkeypatch.setattr("orsat.storage.writing.writer._START_WAIT_S", 60)
    monkeypatch.setattr("orsat.storage.writing.writer._STOP_WAIT_S", 60)


@pytest.fixture(params=["sqlite", *SERVERS])
def kind(request):
    return request.param


@pytest.fixture
def server(kind, servers):
    return None if kind == "sqlite" else servers(kind)


@pytest.fixture
def url(request, server, tmp_path):
    """A new database, except that tests of ready tables share one, which saves a second each."""
    if server is None:
        return f"sqlite:///{tmp_path / 'orsat.db'}"
    if "database" in request.fixturenames and "own_tables" not in request.fixturenames:
        return _shared_url(server)
    return server.new_database()


@cache
def _shared_url(server):
    return server.new_database()


@pytest.fixture
def own_tables():
    """For a test that alters the tables or their format."""


@pytest.fixture
def site(url, tmp_path):
    return make_site(tmp_path, url)


@pytest.fixture
def database(site):
    with open_database(site, create=True) as database:
        with database.transaction() as connection:
            for table in metadata.tables:
                connection.exec_driver_sql(f"DELETE FROM {table}")
        yield database


@pytest.fixture
def start(monkeypatch):
    """Starts writers whose waits are short, and stops them after the test."""
    monkeypatch.setattr(writer_module, "FLUSH_EVERY_S", 0.05)
    monkeypatch.setattr("orsat.storage.writing.duties.RETRY_EVERY_S", 0.05)
    monkeypatch.setattr("orsat.storage.writing.upkeep._UPKEEP_EVERY_S", 0.1)
    monkeypatch.setattr(writer_module, "_BEAT_EVERY_S", 0.05)
    monkeypatch.setattr(engines, "LOCK_WAIT_S", 1)
    with ExitStack() as writers:

        def started(site):
            writer = Writer(site)
            writers.callback(writer.stop)
            writer.start()
            return writer

        yield started


def until(writer, **wanted):
    def holds():
        health = writer.health()
        return all(
            value(health[key]) if callable(value) else health[key] == value
            for key, value in wanted.items()
        )

    wait_for(holds, wanted, timeout_s=60)


on_servers = pytest.mark.parametrize("kind", list(SERVERS))
on_sqlite = pytest.mark.parametrize("kind", ["sqlite"])
