"""A technician's customers and their boilers, and when each is due."""

import re
from collections.abc import Sequence
from secrets import token_hex
from typing import Literal

from pydantic import Field
from sqlalchemy import Connection

from ...acquisition.files.cells.text_cells import plain
from ...analysis.errors import OrsatError
from ...analysis.fuels.catalogue import find_fuel
from ...analysis.messages import msg
from ...config.table import Table
from ...inspection.due import Due, inspections_due
from ...inspection.rules.facts import situation_of
from ...inspection.rules.pack import load_pack
from ...storage.records.documents import write_document
from .context import VisitContext
from .documents import Bill, Customer, CustomerBoiler, Draft
from .drafts import discard_draft
from .firm import Line, Lines, shipped_rules
from .savings import billed_units
from .typed import naming, past_day, typed_number

_TRUTHS = {"true": True, "false": False}
_BOILERS_AT_ONCE = 100  # each boiler of a site is held against every other


class CustomerForm(Table):
    id: Line | None = None  # none for a new one
    name: Line
    address: Line = ""
    phone: Line = ""
    email: Line = ""
    notes: Lines = ""


class BoilerForm(Table):
    """As it was typed. An empty field is a fact that is not known."""

    id: Line | None = None
    name: Line = ""
    fuel: Line
    rules: Line = ""
    rated_kw: Line = ""
    rated_input_kw: Line = ""
    plant_kw: Line = ""
    plant_input_kw: Line = ""
    condensing: Literal["", "true", "false"] = ""
    commissioned_on: Line = ""
    last_on: Line = ""
    facts: dict[Line, Line] = Field(default_factory=dict, max_length=50)


def read_customer(context: VisitContext, form: CustomerForm) -> Customer:
    if not form.name:
        raise OrsatError(msg("a customer needs a name"))
    id = context.customer(form.id).id if form.id else f"c-{token_hex(6)}"
    return Customer(**form.model_dump(exclude={"id"}), id=id)


def read_boiler(context: VisitContext, form: BoilerForm, customer: Customer) -> CustomerBoiler:
    """Refuses what the boiler's rules would refuse at a visit."""
    words = context.words
    boiler = CustomerBoiler(
        id=context.boiler(form.id).id if form.id else _new_boiler_id(customer),
        customer=customer.id,
        name=form.name or words.text("page_visit.boiler.name_example"),
        fuel=_fuel_name(form.fuel),
        rules=shipped_rules(form.rules or context.firm.rules),
        condensing=_TRUTHS.get(form.condensing),
        facts={name: _TRUTHS.get(text, text) for name, text in form.facts.items() if text},
    )
    for name in ("rated_kw", "rated_input_kw", "plant_kw", "plant_input_kw"):
        with naming(words.text(f"page_visit.boiler.{name}")):
            setattr(boiler, name, typed_number(getattr(form, name), 1, 1e6))
    for name in ("commissioned_on", "last_on"):
        with naming(words.text(f"page_visit.boiler.{name}")):
            setattr(boiler, name, past_day(getattr(form, name), context.today))
    pack, settings = load_pack(boiler.rules), context.site_with([boiler]).boiler(boiler.id)
    for name, value in boiler.facts.items():
        pack.check_fact(name, value)
    situation_of(pack, settings, find_fuel(boiler.fuel), context.today)
    return boiler


def _new_boiler_id(customer: Customer) -> str:
    """It names the customer, since `orsat records` lists boilers by their ids."""
    words = re.findall("[a-z0-9]+", plain(customer.name))
    return f"{'-'.join(words)[:24].strip('-') or 'boiler'}-{token_hex(4)}"


def _fuel_name(text: str) -> str:
    try:
        return find_fuel(text).name
    except OrsatError:  # whose list of every fuel would fill a phone's screen
        raise OrsatError(msg("'{text}' is not a fuel that Orsat knows", text=text)) from None


def save_customers(
    context: VisitContext, customers: Sequence[Customer], boilers: Sequence[CustomerBoiler]
) -> None:
    """All or none. Each boiler is saved with the day on which it is next due."""
    dues: dict[str, list[Due]] = {}
    for start in range(0, len(boilers), _BOILERS_AT_ONCE):
        site = context.site_with(list(boilers[start : start + _BOILERS_AT_ONCE]))
        for due in inspections_due(site, context.database, context.today):
            dues.setdefault(due.boiler, []).append(due)
    for boiler in boilers:
        # A duty that he has never done, such as an official inspection, is not his to plan.
        his = [due for due in dues.get(boiler.id, []) if due.routine or due.last_on]
        done = [due for due in his if due.last_on]
        boiler.due_on = min((due.due_on for due in done or his if due.due_on), default=None)
        boiler.visited, boiler.danger = bool(done), any(due.danger for due in his)

    def write(connection: Connection) -> None:
        for one in (*customers, *boilers):
            document = one.model_dump(mode="json")
            write_document(connection, context.site.id, one.kind, one.id, document)

    context.database.write(write)


def save_boiler(context: VisitContext, boiler: CustomerBoiler) -> None:
    if draft := Draft.find(context.database, boiler.id):
        draft.revise()
        if draft.bill.unit not in (units := billed_units(find_fuel(boiler.fuel))):
            draft.bill = Bill(unit=units[0])
        draft.save(context.database)
    save_customers(context, [], [boiler])


def boilers_of(context: VisitContext, customer_id: str) -> list[CustomerBoiler]:
    own = (one for one in CustomerBoiler.every(context.database) if one.customer == customer_id)
    return sorted(own, key=lambda boiler: boiler.name.casefold())


def room_is_unknown(context: VisitContext, id: str) -> bool:
    """Its customer has other boilers, and nothing says whether they stand beside it."""
    if not context.own:
        return False
    boiler = context.boiler(id)
    stated = boiler.plant_kw or boiler.plant_input_kw
    return not stated and len(boilers_of(context, boiler.customer)) > 1


def remove_boiler(context: VisitContext, id: str) -> None:
    """Its inspection records stay, as all records do."""
    discard_draft(context, id)
    CustomerBoiler.delete(context.database, id)


def remove_customer(context: VisitContext, id: str) -> None:
    for boiler in boilers_of(context, id):
        remove_boiler(context, boiler.id)
    Customer.delete(context.database, id)
