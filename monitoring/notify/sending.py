"""Hand a notification to Apprise, in a child process, so that the daemon never loads it."""

import logging
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import unquote

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from ...config.notify import NotifySettings
from ...storage.child_process import ChildProcess

_LONGEST_S = 120.0
_SHORTEST_SECRET = 4


class Notification(NamedTuple):
    title: str
    body: str
    tone: Literal["info", "success", "warning", "failure"] = "info"
    attachment: tuple[str, bytes] | None = None  # its file name and content


class Attempts:
    """Iterates over why each attempt failed, and ends at the first success. It never raises.

    With no notification, only the URL is checked. Any thread may close it.
    """

    def __init__(
        self,
        settings: NotifySettings,
        notification: Notification | None,
        pauses_s: Sequence[float] = (),
    ) -> None:
        self._job = (settings.url, notification, pauses_s)
        self._child: ChildProcess[str] | None = None
        self.succeeded = False

    def __iter__(self) -> Iterator[str]:
        url, *rest = self._job
        try:
            self._child = ChildProcess(
                _attempt, url.reveal(), *rest, longest_s=_LONGEST_S, urgent=True
            )
            with closing(self._child):
                for failure in self._child:
                    self.succeeded = not failure
                    if failure:
                        yield failure
        except (OrsatError, OSError) as error:
            yield str(error)
        except (RuntimeError, ValueError):  # what the child printed may hold the URL
            if not self.succeeded:
                yield msg("the sender hung or crashed")

    def close(self) -> None:
        if self._child:
            self._child.close()


def send_once(settings: NotifySettings, notification: Notification | None) -> str | None:
    """Why it failed, if it did."""
    return next(iter(list(Attempts(settings, notification))), None)


def _attempt(
    url: str, notification: Notification | None, pauses_s: Sequence[float]
) -> Iterator[str]:
    """In the child. An empty text is success."""
    import apprise

    sender = apprise.Apprise(asset=apprise.AppriseAsset(app_id="Orsat", app_desc="Orsat"))
    capture: Any = apprise.LogCapture  # it has no types
    if not sender.add(url):
        yield msg("Apprise does not understand the URL")
        return
    for pause_s in (0, *pauses_s):
        time.sleep(pause_s)
        with capture(level=logging.WARNING, fmt="%(message)s") as said:
            if notification is None or _notify(sender, notification):
                yield ""
                return
            complaints = dict.fromkeys(without_secrets(said.getvalue(), url).splitlines())
        yield joined(list(complaints)[:3], " ") or msg("the service did not take the message")


def _notify(sender: Any, notification: Notification) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        attach = None
        if notification.attachment and all(service.attachment_support for service in sender):
            name, content = notification.attachment
            attach = Path(folder, Path(name).name)
            attach.write_bytes(content)
        title, body, tone, _ = notification
        # Naming the format makes Apprise escape our text for services that take HTML.
        return bool(sender.notify(body, title, tone, "text", attach=attach and str(attach)))


def without_secrets(text: str, url: str) -> str:
    """Any part of the URL may be the secret: a token can stand where a host would."""
    parts = {*re.split(r"[:/@?&=,\s]+", url.partition("://")[2])}
    parts |= {unquote(part) for part in parts}
    for part in sorted(parts, key=len, reverse=True):
        if len(part) >= _SHORTEST_SECRET:
            text = re.sub(re.escape(part), "…", text, flags=re.IGNORECASE)
    return text
