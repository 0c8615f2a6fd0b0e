"""Prove that alarms would reach the broker and the people, before one has to."""

from typing import NamedTuple

from ..analysis.messages import joined, msg
from ..config.site import Site
from ..monitoring.mqtt.alarm_delivery import not_passed_on
from ..monitoring.mqtt.connection import failure_cause
from ..monitoring.mqtt.round_trip import round_trip
from ..monitoring.notify.sending import send_once
from ..monitoring.notify.wording import trial_notification


class DeliveryCheck(NamedTuple):
    name: str
    place: str
    ok: bool
    finding: str


def check_broker(site: Site) -> DeliveryCheck:
    """For a site with `[mqtt]`. Raises `OrsatError` for an unusable secret or certificate."""
    assert site.mqtt is not None
    name, place = msg("Broker"), f"{site.mqtt.host}:{site.mqtt.broker_port}"
    try:
        swallowed, limits = round_trip(site, site.mqtt)
    except (OSError, UnicodeError) as error:
        finding = msg(
            "NOT reachable ({cause}); the daemon would keep trying", cause=failure_cause(error)
        )
        return DeliveryCheck(name, place, False, finding)
    if swallowed:
        return DeliveryCheck(name, place, False, not_passed_on(joined(swallowed[:3], ", ")))
    found = [msg("logged in, and the test messages came back")]
    if site.mqtt.retain and not limits.retain:
        found.append(msg("it retains nothing, so a new subscriber gets no alarm states"))
    if not limits.qos:
        found.append(msg("it allows only QoS 0, so a subscriber may miss an alarm"))
    return DeliveryCheck(name, place, True, joined(found))


def check_notify(site: Site, send: bool) -> list[DeliveryCheck]:
    """Each `[notify]` table's URL, and with `send` a test message. The URL is never shown."""
    checks = []
    for target, settings in site.notify.items():
        if failure := send_once(settings, trial_notification(site, target) if send else None):
            finding = msg("FAILED: {cause}", cause=failure)
        elif send:
            finding = msg("a test message was sent; see that it arrives")
        else:
            finding = msg("the URL is understood; --notify sends a test")
        checks.append(DeliveryCheck(msg("Notify"), target, not failure, finding))
    return checks
