"""Who we are to the broker, and what it allows."""

import secrets
import ssl
from typing import NamedTuple

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from ...config.mqtt import MqttSettings


class BrokerLimits(NamedTuple):
    """A broker hangs up on a client that goes beyond these."""

    retain: bool = True
    qos: int = 1
    packet_bytes: int = 2**28  # the protocol's own limit


class BrokerLogin:
    """Read once at start, so that a missing file or secret is a clear error and not a retry."""

    def __init__(self, settings: MqttSettings, id_suffix: str = "") -> None:
        self.settings = settings
        # Random unless given, so that two installations never throw each other off the broker.
        self.client_id = (settings.client_id or f"orsat-{secrets.token_hex(8)}") + id_suffix
        self.password = settings.password.reveal() if settings.password else None
        self.tls = _tls_context(settings) if settings.encrypted else None


def _tls_context(settings: MqttSettings) -> ssl.SSLContext:
    key = "ca_file"
    try:
        context = ssl.create_default_context(cafile=settings.ca_file)
        if settings.cert_file:
            key = "cert_file/key_file"
            context.load_cert_chain(settings.cert_file, settings.key_file, password=b"")
    except OSError as error:
        raise OrsatError(
            msg("mqtt: {key} cannot be used: {cause}", key=key, cause=error.strerror or error)
        ) from None
    # Python 3.13 turns this on, and then refuses an authority made by Mosquitto's own recipe,
    # which has no keyUsage. The chain and the host's name are checked all the same.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
