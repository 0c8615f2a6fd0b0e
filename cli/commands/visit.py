"""`orsat visit`: the technician's app."""

import secrets
import shlex
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.parse import urlsplit

import click
from filelock import FileLock, Timeout

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.language import Language
from ...config.site import Site
from ...config.web import WebSettings
from ...services.visit.analyzers import OwnAnalyzer
from ...services.visit.folder import SITE_FILE, open_folder, usual_folder
from ...web.server import CannotListen, Dashboard
from ...web.visit.endpoints import OwnApp
from ...web.visit.own_app import own_routes
from ..demo.burner import DemoBurner
from ..demo.customers import add_demo_customers
from ..language import language
from ..local_addresses import local_addresses
from ..output import note
from ..signals import stop_requested

_USUAL_PORT = 8090  # the same each day, so that the browser remembers its language and theme


class VisitAddresses(NamedTuple):
    laptop: str
    phone: list[str]


@click.command()
@click.option("--demo", is_flag=True, help="Rehearse on a simulated burner.")
@click.option("--phone", is_flag=True, help="Serve a phone on the local network too.")
@click.option(
    "--data",
    "folder",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep the data here, and not in your own data folder.",
)
@click.option("--port", type=click.IntRange(0, 65535), help="To listen on; 0 is any.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(
    demo: bool, phone: bool, folder: Path | None, port: int | None, no_browser: bool
) -> None:
    """Open the technician's app: customers, live values, tuning and the report.

    It needs no site file and no internet. With --demo and no --data, nothing is kept.
    """
    should_stop = stop_requested()
    with ExitStack() as stack:
        if demo and folder is None:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="orsat-visit-")))
            add_demo_customers(open_folder(folder), language())
            note(msg("This is a rehearsal; nothing is kept"))
        else:
            folder = (folder or usual_folder()).absolute()
            note(msg("Your customers and visits are kept in {folder}", folder=folder))
        addresses = stack.enter_context(serving(folder, language(), port, demo=demo, phone=phone))
        note(msg("The app is at {url} (Ctrl-C stops it)", url=addresses.laptop))
        if phone:
            _show_to_phone(addresses.phone)
        if not no_browser:  # some browsers return only when they are closed
            threading.Thread(target=webbrowser.open, args=(addresses.laptop,), daemon=True).start()
        while not should_stop():
            time.sleep(0.2)


@contextmanager
def serving(
    folder: Path, language: Language, port: int | None, *, demo: bool = False, phone: bool = False
) -> Iterator[VisitAddresses]:
    site = open_folder(folder)
    site = site.model_copy(update={"site": site.site.model_copy(update={"language": language})})
    secret = secrets.token_urlsafe(16) if phone else None
    backup = shlex.join(["orsat", "backup", str(folder / SITE_FILE)])
    app = OwnApp(OwnAnalyzer(folder, DemoBurner if demo else None), backup)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(folder / "visits.lock", timeout=0))
        except Timeout:
            raise OrsatError(
                msg("`orsat visit` is already open on {folder}", folder=folder)
            ) from None
        stack.callback(app.analyzer.release)
        server = _started(site, app, port, secret)
        stack.callback(server.stop)
        key = f"#key={secret}" if secret else ""
        hosts = local_addresses() if phone else []
        urls = [f"http://{host}:{urlsplit(server.url).port}/{key}" for host in hosts]
        app.phone_url = next(iter(urls), None)
        yield VisitAddresses(server.url + key, urls)


def _started(site: Site, app: OwnApp, port: int | None, secret: str | None) -> Dashboard:
    reach = {"host": "0.0.0.0", "password": secret} if secret else {}
    web = WebSettings.model_validate({"port": _USUAL_PORT if port is None else port, **reach})
    server = Dashboard(site.model_copy(update={"web": web}), routes=own_routes(app))
    try:
        server.start()
    except CannotListen:
        if port is None:
            return _started(site, app, 0, secret)
        raise OrsatError(
            msg("port {port} is not free; give another --port", port=str(port))
        ) from None
    return server


def _show_to_phone(urls: list[str]) -> None:
    import segno

    if not urls:
        note(msg("This computer is on no network. Join the phone's hotspot, and start again."))
        return
    note(msg("On a phone in the same network, scan this code or open {url}", url=urls[0]))
    segno.make(urls[0]).terminal(sys.stderr, compact=True)
    for url in urls[1:]:
        note(msg("On this computer's other network, it is {url}", url=url))
    note(msg("The link is not encrypted; use a network that you trust, such as the phone's own."))
