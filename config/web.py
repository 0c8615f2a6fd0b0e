"""The `[web]` table."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from ..analysis.messages import msg
from .table import RelativePath, Secret, Table

HostName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9._-]+$", to_lower=True)]


class WebSettings(Table):
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(default=8080, ge=0, le=65535)  # 0 takes any free port
    password: Secret | None = None  # for people
    read_only_password: Secret | None = None  # sees everything and changes nothing
    token: Secret | None = None  # for programs
    allowed_hosts: tuple[HostName, ...] = ()  # more names by which browsers reach the server
    cert_file: RelativePath | None = None  # with it, the dashboard speaks only HTTPS
    key_file: RelativePath | None = None  # where the key is not in cert_file

    @model_validator(mode="after")
    def _halves_come_together(self) -> Self:
        if self.key_file and not self.cert_file:
            raise ValueError(msg("key_file needs cert_file"))
        return self
