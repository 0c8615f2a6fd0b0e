"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys
from contextlib import chdir

import pytest
from click.testing import CliRunner

from orsat.cli.main import orsat
from orsat.cli.service import load_service_site
from tests.support.tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind in ("python", "console") or (kind == "toml" and text.startswith("[site]")):
            yield kind, text


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=name_of)
def test_examples_run_in_order_in_an_empty_folder(page, tmp_path):
    for kind, text in examples(page):
        if kind == "toml":
            (tmp_path / "site.toml").write_text(text, encoding="utf-8")
            load_service_site(tmp_path / "site.toml")
        elif kind == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        else:
            run_console(text, tmp_path)


def run_console(text, folder):
    """Output shown under a command must be lines of its real output, but for `...`."""
    for command, shown in re.findall(
        r"^\$ orsat (.*)\n((?:(?!\$ ).*\n)*)", text.replace("\\\n", ""), re.M
    ):
        with chdir(folder):  # in this process: most of a command's time is its imports
            done = CliRunner().invoke(
                orsat,
                shlex.split(command, comments=True),
                prog_name="orsat",
                catch_exceptions=False,
            )
        assert done.exit_code == 0, (command, done.output)
        printed = [line.split() for line in done.output.splitlines()]
        for line in shown.splitlines():
            assert line.strip() in ("", "...") or line.split() in printed, (command, line)


def anchors(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [name for name in map(name_of, PAGES[1:]) if f"({name})" not in readme] == []
