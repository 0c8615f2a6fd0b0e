"""The `[storage]` table."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PrivateAttr, ValidationInfo, model_validator

from ..analysis.messages import msg
from .table import Secret, Table, folder_of


def _looks_like_url(url: Secret) -> Secret:
    if url.text is not None and not re.match(
        r"(sqlite|postgres|mariadb|mysql)\S*://", url.reveal()
    ):
        raise ValueError(msg("a URL starts with sqlite:///, postgresql:// or mariadb://"))
    return url


Url = Annotated[Secret, AfterValidator(_looks_like_url)]
Days = Annotated[float, Field(gt=0, le=36_500)]


class StorageSettings(Table):
    url: Url = Field("sqlite:///orsat.db", validate_default=True)
    fallback_urls: tuple[Url, ...] = ()  # the other nodes of the same cluster
    retention_days: Days | None = None
    minute_retention_days: Days | None = None
    max_size_mb: Annotated[float, Field(ge=1, le=1e9)] | None = None
    commit_s: Annotated[float, Field(gt=0, le=3600)] | None = None
    spool_limit_mb: float = Field(500.0, gt=0, le=1e6)

    _folder: Path = PrivateAttr()

    @property
    def folder(self) -> Path:
        """Where a relative SQLite path starts."""
        return self._folder

    @model_validator(mode="after")
    def _note_folder(self, info: ValidationInfo) -> Self:
        if not hasattr(self, "_folder"):
            self._folder = folder_of(info)
        return self

    @model_validator(mode="after")
    def _summaries_outlive_readings(self) -> Self:
        minutes, readings = self.minute_retention_days, self.retention_days
        if minutes is not None and (readings is None or minutes < readings):
            raise ValueError(msg("minute_retention_days needs a retention_days that is no longer"))
        return self
