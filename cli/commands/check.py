"""`orsat check`: validate a site file, read each analyzer once, and say what is wrong."""

import sys
from math import isfinite
from pathlib import Path
from typing import Any

import click

from ...acquisition.commissioning.survey import Outcome, survey
from ...acquisition.links.replay import replay
from ...analysis.messages import msg
from ...analysis.quantities import QUANTITIES
from ...analysis.readings.derive import derive
from ...analysis.readings.records import Sample, Samples
from ...config import Site
from ...config.site import site_boilers
from ...monitoring.pipeline import site_joiner
from ..options import record_option, site_argument
from ..output import figure, json_option, print_json, print_table
from ..reachability import services
from ..service import load_service_site

_MAIN_FIGURES = (
    *("excess_air_pct", "o2_dry_pct", "co_air_free_ppm"),
    *("efficiency_net_pct", "efficiency_gross_pct"),
)


@click.command()
@site_argument
@record_option
@click.option(
    "--replay",
    "recording",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Read every poll of a recording, and no instrument.",
)
@json_option
def command(site_file: Path, record: Path | None, recording: Path | None, as_json: bool) -> None:
    """Validate a site file and read each analyzer once.

    Exits 0 when all is well, 1 when an analyzer that is not portable gives no reading, and 2 for
    a mistake in a file.
    """
    if record and recording:
        raise click.UsageError(msg("give --record or --replay, not both"))
    site = load_service_site(site_file)
    reached = [] if recording else services(site)
    outcomes = list(
        replay(recording, site.analyzers) if recording else survey(site.analyzers, record)
    )
    _lend(site, [outcome.sample for outcome in outcomes if outcome.sample], at_once=not recording)
    results = _results(site, outcomes)
    failed = {
        one.analyzer for one in outcomes if one.error and not site.analyzers[one.analyzer].portable
    }
    if as_json:
        checked = [service._asdict() for service in reached]
        print_json({"site": site.id, "ok": not failed, "analyzers": results, "services": checked})
    else:
        click.echo(f"{site_file} is valid.")
        print_table([f"{service.name}:", service.place, service.finding] for service in reached)
        for result in results:
            _print_analyzer(result)
        _print_summary(site, sorted(failed))
    sys.exit(1 if failed else 0)


def _lend(site: Site, samples: list[Sample], at_once: bool) -> None:
    """Samples read `at_once` lend to each other, whichever came first and however long it took."""
    if at_once:
        for sample in samples:
            sample.monotonic_s = 0.0
    joiner = site_joiner(site)
    for sample in samples * (2 if at_once else 1):
        joiner.lend(sample)


def _results(site: Site, outcomes: list[Outcome]) -> list[dict[str, Any]]:
    samples = [outcome.sample for outcome in outcomes if outcome.sample]
    readings = derive(Samples.of(samples), site_boilers(site))
    rows = iter(range(len(samples)))
    results = []
    for outcome in outcomes:
        analyzer = site.analyzers[outcome.analyzer]
        result: dict[str, Any] = {
            "analyzer": outcome.analyzer,
            **analyzer.model_dump(include={"boiler", "profile", "connect", "basis", "portable"}),
            "plan": outcome.plan,
            "error": outcome.error,
            "hints": outcome.hints,
        }
        if sample := outcome.sample:
            row = next(rows)
            derived = {name: float(column[row]) for name, column in readings.derived.items()}
            result |= {
                "status": readings.status[row],
                "reason": readings.reason[row],
                "assumed": readings.assumed[row],
                "values": sample.values,
                "raw": {name: outcome.raw.get(name) for name in sample.values},
                "derived": {name: value for name, value in derived.items() if isfinite(value)},
            }
        results.append(result)
    return results


def _print_analyzer(result: dict[str, Any]) -> None:
    title = "{analyzer}: {profile} on {connect}, boiler {boiler}, {basis}".format_map(result)
    click.secho(f"\n{title}", bold=True)
    rows = [("Plan" if not step else "", text) for step, text in enumerate(result["plan"])]
    if result["error"]:
        rows.append(("Absent" if result["portable"] else "FAILED", result["error"]))
    else:
        reason = f": {result['reason']}" if result["reason"] else ""
        rows.append(("Status", result["status"] + reason))
        rows += [("Assumed", result["assumed"])] if result["assumed"] else []
    rows += [("Likely" if not step else "", text) for step, text in enumerate(result["hints"])]
    print_table(["", *row] for row in rows)
    if not result["error"]:
        measured = [(name, value, result["raw"][name]) for name, value in result["values"].items()]
        derived = [(name, result["derived"].get(name), "derived") for name in _MAIN_FIGURES]
        shown = measured + [row for row in derived if row[1] is not None]
        print_table((_value_row(*row) for row in shown), right=[2])


def _value_row(name: str, value: float, raw: float | str | None) -> list[str]:
    quantity = QUANTITIES[name]
    shown = f"{value:.4g}" if abs(value) >= 1e7 else figure(value, quantity.decimals)
    origin = "" if raw is None else str(raw) if raw == "derived" else f"raw {raw}"
    return ["", name, shown, quantity.unit, origin]


def _print_summary(site: Site, failed: list[str]) -> None:
    if unread := [name for name, analyzer in site.analyzers.items() if not analyzer.connect]:
        click.echo(f"\nNot read, having no `connect`: {', '.join(unread)}")
    if failed:
        click.secho(f"\nNo reading from {', '.join(failed)}.", bold=True)
