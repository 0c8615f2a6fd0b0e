"""Headless Chromium, as installed on this machine."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from .tools import require_program

DESKTOP = {"width": 1440, "height": 900}
PHONE = {"width": 375, "height": 740}
PATIENCE_MS = 60_000  # only ends a failing test
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    names = ("chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None) or require_program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


@contextmanager
def watched_page(browser, viewport=DESKTOP, **options):
    """Fails the test on a script error, a breach of the content policy or an outside request."""
    context = browser.new_context(viewport=viewport, **{"locale": "en-GB", **options})
    context.set_default_timeout(PATIENCE_MS)
    page = context.new_page()
    problems = []

    def on_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            problems.append(message.text)

    def on_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            problems.append(f"asked for {request.url}")

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: problems.append(error.stack or error.message))
    try:
        yield page
    finally:
        context.close()
    assert not problems, problems
