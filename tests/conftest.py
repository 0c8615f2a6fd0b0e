import os

import pytest

# Commands speak the language of the machine, and the tests expect English.
os.environ["LC_ALL"] = "C.UTF-8"
os.environ.pop("ORSAT_LANG", None)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where every server is installed, a skipped test is a mistake."""
    report = yield
    if report.skipped and os.environ.get("ORSAT_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped although ORSAT_NO_SKIPS is set: {report.longrepr}"
    return report
