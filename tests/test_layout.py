"""What may import what, and what an installation holds."""

import ast
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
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
    "diagnosis": _BASE | {"storage"},
    "monitoring": _BASE | {"acquisition", "storage", "diagnosis"},
    "reports": _BASE | {"inspection", "diagnosis"},
}
MAY_IMPORT["services"] = set(MAY_IMPORT) - {"simulators"}
MAY_IMPORT["web"] = set(MAY_IMPORT) - {"simulators"}
MAY_IMPORT["cli"] = set(MAY_IMPORT)
SUBJECTS = ["properties", "fuels", "combustion", "readings", "toolbox"]  # each on those before it


def imports_of(package, pattern="**/*.py"):
    for path in (ROOT / package).glob(pattern):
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


@pytest.mark.parametrize("level", range(len(SUBJECTS) + 1))
def test_each_subject_of_the_analysis_stands_on_those_before_it(level):
    pattern = f"{SUBJECTS[level - 1]}/**/*.py" if level else "[a-z]*.py"
    ours = [name for name in imports_of("analysis", pattern) if name.startswith("orsat.")]
    assert ours
    assert {name.split(".")[2] for name in ours}.isdisjoint(SUBJECTS[level:])


def test_the_daemon_takes_diagnosis_only_to_offer_its_names():
    def taken(pattern):
        return [n for n in imports_of("monitoring", pattern) if n.startswith("orsat.diagnosis")]

    assert taken("**/*.py") == taken("diagnosis.py")


def test_services_know_no_face():
    outside = {name.split(".")[0] for name in imports_of("services")}
    assert outside.isdisjoint({"click", "rich", "starlette", "uvicorn"})


def test_no_name_is_given_to_two_classes():
    names = Counter(
        node.name
        for package in MAY_IMPORT
        for path in (ROOT / package).rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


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
