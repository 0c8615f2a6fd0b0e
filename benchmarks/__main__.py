"""Run the benchmarks, and print each figure beside its target."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click

NAMES = (
    "polling",
    "latency",
    "balance",
    "big_file",
    "memory",
    "trend",
    "startup",
    "wear",
    "five_years",
)
_VERDICTS = {True: "met", False: "MISSED", None: "reported"}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names):
    figures = []
    click.echo("| Work | Measured | Target | |\n|---|---|---|---|")
    for name in names or NAMES:
        with tempfile.TemporaryDirectory(prefix="orsat-bench-") as folder:
            for figure in import_module(f"benchmarks.{name}").measure(Path(folder)):
                click.echo(f"| {' | '.join(figure[:3])} | {_VERDICTS[figure.met]} |")
                figures.append(figure)
    sys.exit(any(figure.met is False for figure in figures))


main()
