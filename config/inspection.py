"""The `[boilers.NAME.inspection]` table."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, ValidationInfo

from ..analysis.errors import did_you_mean
from ..analysis.messages import msg
from .table import Table, folder_of

DEFAULT_RULES = "good-practice"
SHIPPED_RULES = (
    DEFAULT_RULES,
    "br-conama436",
    "de-1bimschv",
    "de-44bimschv",
    "es-gas",
    "es-rite",
    "eu-mcpd",
    "fr-r224",
    "it-dpr74",
    "uk-tb143",
    "us-jjjjjj",
)


def _pack_name_or_file(rules: str, info: ValidationInfo) -> str:
    if rules in SHIPPED_RULES:
        return rules
    if not rules.lower().endswith(".toml"):
        raise ValueError(
            msg(
                "unknown rules '{rules}'{hint}",
                rules=rules,
                hint=did_you_mean(rules, SHIPPED_RULES),
            )
        )
    return str(folder_of(info) / Path(rules).expanduser())


def one_or_more(given: Any) -> Any:
    """Lets a key that takes a list take a single value too."""
    return given if isinstance(given, list | tuple) else [given]


class InspectionSettings(Table):
    """Which rules a boiler falls under, and the facts that choose its limits."""

    rules: Annotated[
        tuple[Annotated[str, AfterValidator(_pack_name_or_file)], ...], BeforeValidator(one_or_more)
    ] = Field(default=(DEFAULT_RULES,), min_length=1)
    commissioned_on: date | None = None
    rated_input_kw: float | None = Field(default=None, gt=0)
    facts: dict[str, StrictBool | str] = Field(default_factory=dict)
    room: str | None = None  # the boilers of one room count together, where the rules say so
    plant_kw: float | None = Field(default=None, gt=0)  # or else the sum of that room
    plant_input_kw: float | None = Field(default=None, gt=0)
    last_on: date | dict[str, date] | None = None  # not in the database: routine, or by duty
    interval_months: int | None = Field(default=None, ge=1, le=600)  # replaces the routine one
