"""`orsat run`: the daemon."""

import gc
import logging
from pathlib import Path

import click

from ..options import record_option, site_argument
from ..signals import stop_requested

log = logging.getLogger(__name__)


@click.command()
@site_argument
@record_option
@click.option("--verbose", is_flag=True, help="Log more.")
def command(site_file: Path, record: Path | None, verbose: bool) -> None:
    """Poll, analyse, store and alert until SIGTERM or Ctrl-C."""
    should_stop = stop_requested()  # before the slow imports, so an early SIGTERM exits 0 too
    from ...monitoring.logs import log_to_stderr
    from ...monitoring.memory import make_malloc_thrifty
    from ..service import load_service_site, running_service

    make_malloc_thrifty()
    site = load_service_site(site_file)
    log_to_stderr(verbose)
    with running_service(site, record) as (daemon, dashboard_url):
        polled = sum(1 for analyzer in site.analyzers.values() if analyzer.connect)
        log.info("Site %s is running; analyzers polled: %d", site.id, polled)
        log.info("Orsat only reads instruments. It is not a life-safety CO alarm.")
        if dashboard_url:
            log.info("The dashboard is at %s", dashboard_url)
        gc.freeze()  # what start-up made lives for ever; looking it over would delay alerts
        while not should_stop():
            daemon.work()
    log.info("Stopped")
