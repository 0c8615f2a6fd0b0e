"""Customers and their boilers."""

from ....analysis.messages import msg
from ....config.language import Translator
from ....services.visit.context import VisitContext
from ....services.visit.customers import boilers_of
from ....services.visit.documents import Customer, CustomerBoiler, Draft
from ....services.visit.spreadsheet import CustomerImport
from ...live import Document
from .app import fuel_name

_LISTED = {"id", "name", "due_on", "visited", "danger"}
_MOST_PROBLEMS = 10
_FIELD_NAMES = {"boiler": "boiler.title", "notes": "notes"} | {
    name: f"customer.{name}" for name in ("name", "address", "postcode", "town", "phone", "email")
}


def customers_view(context: VisitContext) -> Document:
    """All of them, in short, so that the page can search with no further request."""
    boilers: dict[str, list[Document]] = {}
    for boiler in CustomerBoiler.every(context.database):
        boilers.setdefault(boiler.customer, []).append(boiler.model_dump(include=_LISTED))
    return {
        "customers": [
            one.model_dump(exclude={"email", "notes"}) | {"boilers": boilers.get(one.id, [])}
            for one in Customer.every(context.database)
        ],
        "drafts": [draft.id for draft in Draft.every(context.database)],
        "today": context.today,
    }


def customer_view(context: VisitContext, id: str) -> Document:
    return {
        "customer": context.customer(id).model_dump(),
        "boilers": [
            one.model_dump(include=_LISTED) | {"fuel_name": fuel_name(context.words, one.fuel)}
            for one in boilers_of(context, id)
        ],
        "today": context.today,
    }


def import_view(words: Translator, found: CustomerImport) -> Document:
    problems = found.problems[:_MOST_PROBLEMS]
    if more := len(found.problems) - len(problems):
        problems.append(msg("and {count} more rows are left out", count=more))
    return {
        "customers": len(found.customers),
        "boilers": len(found.boilers),
        "known": found.known,
        "problems": [words.say(problem) for problem in problems],
        "columns": [
            (words.text(f"page_visit.{_FIELD_NAMES.get(name, f'boiler.{name}')}"), heading)
            for name, heading in found.columns.items()
        ],
    }
