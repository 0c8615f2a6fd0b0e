"""A quick look at a site's database and broker. It neither logs in nor writes."""

import socket
from typing import NamedTuple

from ..config import Site
from ..monitoring.mqtt.connection import BrokerLogin
from ..storage.sql.address import address_of
from ..web.server import safe_binding

_TIMEOUT_S = 2.0
_DATABASE_PORTS = {"postgresql": 5432, "mysql": 3306, "mariadb": 3306}


class Service(NamedTuple):
    name: str
    place: str
    reachable: bool | None  # None: not tried
    finding: str


def services(site: Site) -> list[Service]:
    """Raises `OrsatError` for a URL, secret, certificate or address that `run` would refuse."""
    if site.web:
        safe_binding(site.web)
    address = address_of(site.storage)
    if address.file:
        state = "exists" if address.file.exists() else "will be created"
        found = [Service("Database", address.name, None, state)]
    elif (node := address.nodes[0]).host:
        port = node.port or _DATABASE_PORTS[node.get_backend_name()]
        found = [Service("Database", address.name, *_knock(node.host, port))]
    else:
        found = [Service("Database", address.name, None, "not tried")]
    if mqtt := site.mqtt:
        BrokerLogin(mqtt)
        place = f"{mqtt.host}:{mqtt.broker_port}"
        found.append(Service("Broker", place, *_knock(mqtt.host, mqtt.broker_port)))
    return found


def _knock(host: str, port: int) -> tuple[bool, str]:
    try:
        socket.create_connection((host, port), _TIMEOUT_S).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        return False, f"NOT reachable ({cause}); the daemon would keep trying"
    return True, "accepts connections; the login was not tried"
