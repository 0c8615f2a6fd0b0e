"""The `[mqtt]` table."""

from typing import Self

from pydantic import Field, model_validator

from ..analysis.messages import msg
from .table import RelativePath, Secret, Table


class MqttSettings(Table):
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int | None = Field(default=None, ge=1, le=65535)  # 1883, or 8883 with TLS
    username: str | None = None
    password: Secret | None = None
    tls: bool = False
    ca_file: RelativePath | None = None
    cert_file: RelativePath | None = None
    key_file: RelativePath | None = None
    client_id: str | None = Field(default=None, pattern=r"^[!-~]{1,100}$")  # random when absent
    retain: bool = True
    keepalive_s: int = Field(default=30, ge=2, le=3600)
    readings: bool = True
    readings_every_s: float = Field(default=0.0, ge=0, le=86400)  # 0 sends each one
    home_assistant: bool = False
    home_assistant_prefix: str = Field(default="homeassistant", pattern=r"^[A-Za-z0-9_/-]+$")
    home_assistant_delay_s: float = Field(default=5.0, ge=0, le=600)

    @property
    def encrypted(self) -> bool:
        return bool(self.tls or self.ca_file or self.cert_file)

    @property
    def broker_port(self) -> int:
        return self.port or (8883 if self.encrypted else 1883)

    @model_validator(mode="after")
    def _halves_come_together(self) -> Self:
        if self.password and not self.username:
            raise ValueError(msg("a password needs a username"))
        if self.key_file and not self.cert_file:
            raise ValueError(msg("key_file needs cert_file"))
        return self
