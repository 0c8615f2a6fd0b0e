from datetime import UTC, datetime

from orsat.config import load_site
from orsat.services import monthly_reports
from orsat.storage import open_database
from tests.support.inboxes import WebhookInbox, send_in_process


def at(day, hour):
    return round(datetime(2026, 2, day, hour, tzinfo=UTC).timestamp() * 1000)


def test_the_report_goes_once_with_its_pdf_and_again_only_after_a_failure(tmp_path, monkeypatch):
    send_in_process(monkeypatch)
    monkeypatch.setattr(monthly_reports, "run_in_child", lambda job, *arguments: job(*arguments))
    with WebhookInbox() as inbox:
        (tmp_path / "site.toml").write_text(
            '[site]\nid = "plant"\n[boilers.b1]\nfuel = "natural-gas"\n'
            f'[notify.manager]\nurl = "{inbox.url}"\nmonthly_report = true\n'
            f'[notify.duty]\nurl = "{inbox.url}"\n'
        )
        site = load_site(tmp_path / "site.toml")
        with open_database(site, create=True):
            pass
        for inbox.failing in (True, False, False):
            monthly_reports.send_due_reports(site, at(1, 8))
        monthly_reports.send_due_reports(site, at(28, 23))
    assert len(inbox.refused) == 1
    (message,) = inbox.messages
    assert "2026" in message["title"]
    assert message["attachments"][0]["base64"].startswith("JVBER")  # %PDF
