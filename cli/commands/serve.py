"""`orsat serve`: the dashboard alone."""

import time
from pathlib import Path

import click

from ...analysis.messages import msg
from ...config.web import WebSettings
from ...monitoring.logs import log_to_stderr
from ...services.site_watch import SiteWatcher
from ...web.server import Dashboard
from ..language import read_site
from ..options import site_argument
from ..output import note
from ..signals import stop_requested


@click.command()
@site_argument
@click.option("--host", help="Address to listen on, in place of web.host.")
@click.option("--port", type=click.IntRange(0, 65535), help="In place of web.port; 0 is any.")
def command(site_file: Path, host: str | None, port: int | None) -> None:
    """Serve the dashboard and the HTTP API, without polling anything.

    It shows every site in the database that SITE names, and raises site-silent for a daemon that is
    not heard. Any address but loopback needs
    web.password or web.token in SITE.
    """
    should_stop = stop_requested()
    site = read_site(site_file)
    given = {key: value for key, value in (("host", host), ("port", port)) if value is not None}
    web = (site.web or WebSettings()).model_copy(update=given)
    dashboard = Dashboard(site.model_copy(update={"web": web}))
    dashboard.start()
    log_to_stderr(False)
    note(msg("The dashboard is at {url} (Ctrl-C stops it)", url=dashboard.url))
    watcher = SiteWatcher(site)
    watcher.start()
    while not should_stop():
        time.sleep(0.2)
    watcher.stop()
    dashboard.stop()
