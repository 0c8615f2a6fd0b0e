"""Through Apprise, to servers of the test's own."""

import subprocess
import sys

import pytest

from orsat.config import load_site
from orsat.monitoring.notify import notifier, pace
from orsat.monitoring.notify.sending import without_secrets
from orsat.services.delivery_checks import check_notify
from tests.support.inboxes import MailInbox, WebhookInbox, send_in_process
from tests.support.tools import free_port, wait_for

from ..running import running

QUICK = "".join(
    f"[alarms.{name}]\ndelay_s = 0\noff_delay_s = 0\n"
    for name in ("co-high", "co-very-high", "o2-low", "notify-failure")
)
STARVED = {"co_ppm": 3000, "o2_pct": 0.5, "co2_pct": 9.1}


@pytest.fixture
def quick(monkeypatch):
    send_in_process(monkeypatch)
    monkeypatch.setattr(pace, "QUIET_S", 0.3)
    monkeypatch.setattr(notifier, "_QUICK_RETRIES_S", (0.1,))


def test_one_event_is_one_message_that_repeats_until_acknowledged(room, quick):
    clean = room.flue.values
    room.flue.values = clean | STARVED
    with WebhookInbox() as inbox:
        table = f'[notify.duty]\nurl = "{inbox.url}"\nrepeat_min = 0.02\n'
        with running(room.write_site(more=QUICK + table)) as service:
            first, again = wait_for(lambda: inbox.messages[1:] and inbox.messages[:2], "two", 90)
            assert service.ask("acknowledge", "b1", "co-very-high") is None
            room.flue.values = clean
            wait_for(lambda: inbox.messages[-1]["type"] == "success", "the all-clear", 90)
    assert first["title"].startswith("ALARM plant, b1: CO") and first["type"] == "failure"
    for words in ("co-very-high", "co-high", "o2-low", "0.5 %", "Have the burner stopped"):
        assert words in first["message"]
    assert all(message["title"].startswith("STILL") for message in (again, *inbox.messages[1:-1]))
    assert inbox.messages[-1]["message"].count("CLEARED") == 3


def test_messages_wait_through_an_outage_and_a_restart_and_failing_is_an_alarm(room, quick, caplog):
    room.set_co(3000)
    with WebhookInbox() as inbox:
        inbox.failing = True
        site_file = room.write_site(more=f'{QUICK}[notify.duty]\nurl = "{inbox.url}"\n')
        with running(site_file) as service:
            failure = service.wait_until("site", "notify-failure-duty")
            wait_for(lambda: len(inbox.refused) > 1, "a second attempt")
            assert service.daemon.health()["notify"]["duty"]["waiting"] >= 2
        inbox.failing = False
        with running(site_file) as service:
            service.wait_until("site", "notify-failure-duty", active=False)
    assert "co-very-high" in inbox.messages[0]["message"]
    assert "503" in failure.message
    assert inbox.SECRET not in failure.message + caplog.text


def test_the_check_sends_a_mail_in_the_sites_language_and_shows_no_url(room):
    with MailInbox() as inbox:
        tables = f'[notify.mail]\nurl = "{inbox.url}&format=html"\n[notify.typo]\nurl = "nope://hunter22"\n'
        tables += '[notify.unset]\nurl = { env = "ORSAT_NO_SUCH_SECRET" }\n'
        site_file = room.write_site(more=tables)
        named = 'id = "plant"\nlanguage = "es"\nname = "<b>Ñandú</b>\\nBcc: x@example.com"'
        site_file.write_text(site_file.read_text().replace('id = "plant"', named))
        mail, typo, unset = check_notify(load_site(site_file), send=True)
    (message,) = inbox.messages
    assert mail.ok and message["Subject"].startswith("Prueba de Orsat en <b>Ñandú</b> Bcc")
    assert not message["Bcc"]
    html = message.get_body(("html",))
    assert "&lt;b&gt;" in html.get_content()
    assert not typo.ok and "hunter22" not in typo.finding
    assert not unset.ok and "ORSAT_NO_SUCH_SECRET" in unset.finding


def test_no_part_of_a_url_is_repeated():
    url = f"mailtos://night:p%40ssword@mail.example:{free_port()}/TOKEN123?to=duty@example.com"
    said = without_secrets("Login of night with p@ssword at /token123 failed: error 535", url)
    assert said == "Login of … with … at /… failed: error 535"


def test_the_daemon_does_not_load_apprise():
    program = "import sys, orsat.cli.service; sys.exit('apprise' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", program]).returncode == 0
