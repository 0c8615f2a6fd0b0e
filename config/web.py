"""The `[web]` table."""

from typing import Annotated

from pydantic import Field, StringConstraints

from .table import Secret, Table

HostName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9._-]+$", to_lower=True)]


class WebSettings(Table):
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(default=8080, ge=0, le=65535)  # 0 takes any free port
    password: Secret | None = None  # for people
    token: Secret | None = None  # for programs
    allowed_hosts: tuple[HostName, ...] = ()  # more names by which browsers reach the server
