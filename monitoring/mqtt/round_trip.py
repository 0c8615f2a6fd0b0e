"""Prove that the broker passes a site's messages on, without disturbing its daemon."""

import time

from ...config.mqtt import MqttSettings
from ...config.site import Site
from ..alarms.rules import SITE
from .alarm_delivery import ECHO_TIMEOUT_S
from .connection import BrokerHungUp, Connection, ask_limits
from .home_assistant import discovery_topic
from .login import BrokerLimits, BrokerLogin
from .messages import alarm_topic, reading_topic

_NAME = "orsat-check"  # of no alarm, analyzer or device


def round_trip(site: Site, settings: MqttSettings) -> tuple[list[str], BrokerLimits]:
    """The topics that did not come back, and the broker's limits. A failure is an `OSError`."""
    login = BrokerLogin(settings, id_suffix="-check")  # the daemon's own id would throw it off
    topics = [alarm_topic(site.id, boiler, _NAME) for boiler in (*site.boilers, SITE)]
    if settings.readings:
        topics += [reading_topic(site.id, boiler, _NAME) for boiler in site.boilers]
    if settings.home_assistant:
        topics.append(discovery_topic(settings, _NAME))
    try:
        return _unechoed(login, BrokerLimits(), topics), BrokerLimits()
    except BrokerHungUp:
        if (limits := ask_limits(login)) in (None, BrokerLimits()):
            raise
        return _unechoed(login, limits, topics), limits


def _unechoed(login: BrokerLogin, limits: BrokerLimits, topics: list[str]) -> list[str]:
    """The messages are empty, so that nothing is retained and no subscriber takes one for news."""
    connection = Connection(login, limits)
    try:
        for topic in topics:
            connection.subscribe(topic)
            connection.publish_state(topic, b"")
        missing = dict.fromkeys(topics)
        deadline_s = time.monotonic() + ECHO_TIMEOUT_S
        while missing and time.monotonic() < deadline_s:
            for message in connection.exchange(0.1):
                missing.pop(message.topic, None)
        connection.close()
        return list(missing)
    finally:
        connection.drop()
