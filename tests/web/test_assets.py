import gzip
import re
import subprocess
import sys
from string import Formatter

from orsat.config.catalogue import catalogue
from orsat.config.language import LANGUAGES
from tests.support.tools import ROOT

SCRIPTS = {path: path.read_text("utf-8") for path in (ROOT / "web/static").rglob("*.js")}


def test_plotly_comes_from_its_wheel_compressed_and_is_fetched_once(room):
    client = room.serve()
    reply = client.get("/static/plotly.js", {"Accept-Encoding": "gzip"})
    script = gzip.decompress(reply.body)
    assert b"plotly.js v" in script[:100] and len(reply.body) < len(script) / 2
    assert client.get("/static/plotly.js").body == script
    assert client.get("/static/plotly.js", {"If-None-Match": reply.headers["ETag"]}).status == 304


def test_only_the_pages_own_files_are_served(room):
    client = room.serve()
    assert client.get("/static/main.js").headers["Content-Type"].startswith("text/javascript")
    for path in ["/static/../app.py", "/static/%2e%2e/app.py", f"/static/{room.file}", "/static/"]:
        assert client.get(path).status == 404


def test_no_script_turns_text_into_markup():
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(")
    assert SCRIPTS
    assert [path.name for path, script in SCRIPTS.items() if sinks.search(script)] == []


def test_every_message_that_a_script_names_exists_with_the_same_blanks_in_each_language():
    entries = catalogue("dashboard")
    named = re.findall(r'\bt\("([\w.]+)"', "".join(SCRIPTS.values()))
    assert len(named) > 50
    assert {f"dashboard.{key}" for key in named} <= entries.keys()
    for key, entry in entries.items():
        blanks = {
            frozenset(part[1] for part in Formatter().parse(entry[language]) if part[1])
            for language in LANGUAGES
        }
        assert len(blanks) == 1, key


def test_the_server_imports_nothing_heavy():
    code = "import sys, orsat.web.server; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"plotly", "matplotlib", "reportlab", "openpyxl", "rich", "alembic", "websockets"}
    assert "uvicorn" in done.stdout
    assert not heavy & set(done.stdout.split())
