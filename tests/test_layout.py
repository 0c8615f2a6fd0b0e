"""What may import what, and what an installation holds."""

import ast
import shutil
import subprocess
import sys
import zipfile
from importlib import import_module
from importlib.util import resolve_name

import pytest

from tests.support.tools import ROOT

_BASE = {"analysis", "config"}
MAY_IMPORT = {
    "analysis": set(),
    "config": {"analysis"},
    "acquisition": _BASE,
    "storage": _BASE,
    "simulators": _BASE,
    "inspection": _BASE | {"storage"},
    "monitoring": _BASE | {"acquisition", "storage"},
    "web": _BASE | {"acquisition", "storage", "inspection", "monitoring"},
    "cli": _BASE | {"acquisition", "storage", "inspection", "monitoring", "simulators", "web"},
}


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
        home = ".".join(("orsat", *path.parent.relative_to(ROOT).parts))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), home)
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way(package):
    siblings = {name.split(".")[1] for name in imports_of(package) if name.startswith("orsat.")}
    assert siblings - {package} <= MAY_IMPORT[package]


def test_analysis_is_pure_numpy():
    outside = {name.split(".")[0] for name in imports_of("analysis")} - {"orsat"}
    assert outside - sys.stdlib_module_names <= {"numpy", "cantera"}
    assert outside.isdisjoint({"time", "datetime", "socket", "sqlite3", "threading"})


@pytest.mark.parametrize(
    ("modules", "too_heavy"),
    [
        ("orsat.cli.service, orsat.web.server", "alembic amqtt cantera matplotlib openpyxl plotly"),
        ("orsat.cli.service", "reportlab rich starlette uvicorn"),
        ("orsat.cli.main, orsat.cli.commands.calc", "matplotlib pydantic rich sqlalchemy"),
    ],
)
def test_imports_stay_light(modules, too_heavy):
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).split()
    assert not set(too_heavy.split()) & set(loaded)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_all_that_a_package_offers_exists(package):
    module = import_module(f"orsat.{package}")
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


def test_the_wheel_holds_every_file_of_the_packages_and_only_under_orsat(tmp_path):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    for name in MAY_IMPORT:
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    files = {p.relative_to(tmp_path).as_posix() for p in tmp_path.glob("*/**/*") if p.is_file()}
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == {f"orsat/{name}" for name in files}
