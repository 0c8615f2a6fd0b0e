"""Whose boilers are visited: a technician's customers', or those of a site file."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from ...analysis.messages import msg
from ...config.language import Translator
from ...config.site import Site
from ...config.table import validate
from ...storage.sql.database import Database
from ..errors import NotFound
from .analyzers import OwnAnalyzer
from .documents import Customer, CustomerBoiler, Firm


@dataclass
class VisitContext:
    """Made for one request. With `own` it is the technician's app, whose site has no boilers."""

    site: Site
    database: Database
    words: Translator
    own: OwnAnalyzer | None = None

    @cached_property
    def firm(self) -> Firm:
        return Firm.find(self.database, "firm") or Firm()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.firm.timezone) if self.own else self.site.zone

    @property
    def today(self) -> date:
        return datetime.now(self.zone).date()

    @property
    def currency(self) -> str:
        return self.firm.currency if self.own else self.site.site.currency

    def customer(self, id: str) -> Customer:
        if customer := Customer.find(self.database, id):
            return customer
        raise NotFound(msg("there is no such customer"))

    def boiler(self, id: str) -> CustomerBoiler:
        if boiler := CustomerBoiler.find(self.database, id):
            return boiler
        raise NotFound(msg("there is no such boiler"))

    def site_of(self, boiler_id: str) -> Site:
        """A site that has this boiler. A customer's is made for the occasion."""
        if not self.own:
            self.site.boiler(boiler_id)
            return self.site
        boiler = self.boiler(boiler_id)
        customer = self.customer(boiler.customer)
        return self.site_with([boiler], name=customer.name, address=customer.address or None)

    def site_with(self, boilers: list[CustomerBoiler], **details: str | None) -> Site:
        """Each is in a room of its own, or the rules would add up strangers' boilers."""
        duty = {"rules", "commissioned_on", "rated_input_kw", "facts", "last_on"}
        duty |= {"plant_kw", "plant_input_kw"}
        tables = {
            one.id: one.model_dump(
                include={"name", "fuel", "rated_kw", "condensing"}, exclude_none=True
            )
            | {"inspection": {"room": one.id, **one.model_dump(include=duty, exclude_none=True)}}
            for one in boilers
        }
        settings = {"id": self.site.id, "timezone": self.firm.timezone, **details}
        return validate(Site, {"site": settings, "boilers": tables}, Path("boiler"))
