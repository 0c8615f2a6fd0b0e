"""Numbered samples through random, overlapping faults of the daemon and all that it rests on.

    python -m benchmarks.faults --faults 200 --seed 1

A reading may be lost only within a second before a kill, or if a flipped bit hit it. Power cuts
and a full disk need a loop mount, and so root; without it they are left out, and not listed.
"""

import random
import re
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import click

from tests.support.databases import MariaDb, Postgres

from .fault_run.audit import audit
from .fault_run.plant import Plant

_OF_A_DISK = ["power_cut", "full_disk"]
_OTHERS = ["kill", "flipped_bit", "clock_step", "cut_link", "broker_outage", "database_outage"]
_MORE_OFTEN = ["clock_step", "broker_outage", "database_outage"]  # so that a daemon lives a while


def run(folder, faults, seed, server=None):
    """Counts of the faults, of what was found, and of what went wrong."""
    rng, done, turns = random.Random(seed), Counter(), []
    with ExitStack() as stack:
        plant = Plant(folder, server, stack, rng)
        possible = _OTHERS + (_OF_A_DISK if plant.disk else [])
        while done.total() < faults:
            turns = turns or rng.sample(every := possible + _MORE_OFTEN, len(every))
            fault = turns.pop()
            plant.mend(fault)
            if mender := getattr(plant, fault)():
                plant.menders[fault] = mender
            done[fault] += 1
            with (folder / "faults.log").open("a") as log:
                where = plant.damage.last if fault == "flipped_bit" else ""
                print(f"reading {len(plant.instrument.sent_s)}:", fault, where, file=log)
            time.sleep(rng.uniform(0.1, 1.0))
            plant.mend("cut_link", *(each for each in plant.menders if rng.random() < 0.4))
        plant.settle()
        found, wrong = audit(plant)
    if plant.disk:
        found["power cuts that lost an unsynced write"] = plant.unsynced_writes_lost
    found |= {f"flips in the {kind}": count for kind, count in plant.damage.files.items()}
    found["repairs of the database"] = len(
        set(re.findall(r"orsat.db.damaged-[\w+]+", plant.daemon.log))
    )
    return {fault.replace("_", " "): done[fault] for fault in possible}, found, wrong


@click.command(help=__doc__)
@click.option("--faults", type=click.IntRange(1, 2000), default=200, show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option(
    "--database", type=click.Choice(["sqlite", "postgres", "mariadb"]), default="postgres"
)
@click.option("--keep", type=click.Path(path_type=Path), help="Work in this new folder.")
def main(faults, seed, database, keep):
    server = {"postgres": Postgres, "mariadb": MariaDb}.get(database)
    with tempfile.TemporaryDirectory(prefix="orsat-faults-") as folder:
        if keep:
            keep.mkdir()
        done, found, wrong = run((keep or Path(folder)).resolve(), faults, seed, server)
    for name, count in (done | found | wrong).items():
        click.echo(f"{count:8} {name}")
    sys.exit(any(wrong.values()))


if __name__ == "__main__":
    main()
