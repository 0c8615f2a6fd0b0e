"""The routes that only `orsat visit` has: customers, and an analyzer of one's own."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import Field
from starlette.routing import Route

from ...analysis.messages import msg
from ...inspection.rules.pack_tables import Load
from ...services.errors import NotFound
from ...services.visit import customers, learning
from ...services.visit.analyzers import DemoFeed, OwnAnalyzer
from ...services.visit.customers import BoilerForm, CustomerForm
from ...services.visit.drafts import find_draft, setting_of
from ...services.visit.firm import Line, save_zone
from ...services.visit.live import feed_of
from ...services.visit.spreadsheet import MAX_SPREADSHEET_BYTES, read_spreadsheet
from ..live import Document
from ..parameters import Parameters
from .endpoints import Call, Endpoints, OwnApp
from .routes import page
from .views.app import analyzer_view, comparison_view, lesson_view
from .views.customers import customer_view, customers_view, import_view
from .visiting import visit_routes

_SETTLING_S = 40  # of the simulated flue


class _Customer(Parameters):
    customer: CustomerForm
    boiler: BoilerForm | None = None


class _Boiler(Parameters):
    customer: Line
    boiler: BoilerForm


class _Id(Parameters):
    id: Line


class _Zone(Parameters):
    timezone: Line


class _Display(Parameters):
    shows: dict[Line, Line] = Field(max_length=60)
    instrument: learning.UnlistedForm | None = None


class _Turn(Parameters):
    load: Load | None = None
    screw: int | None = Field(None, ge=0, le=100)
    skip: bool = False


def own_routes(app: OwnApp) -> list[Route]:
    api, own = Endpoints(app), app.analyzer
    return [
        Route("/", page),
        *visit_routes(api),
        api.post("zone", _Zone, lambda call, body: save_zone(call.context, body.timezone)),
        api.get("customers", lambda call: customers_view(call.context)),
        api.get("customer", lambda call: customer_view(call.context, call.query.id)),
        api.post("customer", _Customer, _save_customer),
        api.post("customer/remove", _Id, lambda c, b: customers.remove_customer(c.context, b.id)),
        api.post("boiler", _Boiler, _save_boiler),
        api.post("boiler/remove", _Id, lambda c, b: customers.remove_boiler(c.context, b.id)),
        api.upload("spreadsheet", MAX_SPREADSHEET_BYTES, _import),
        api.get("analyzer", lambda call: analyzer_view(call.context, own)),
        api.post(
            "analyzer",
            learning.ConnectionForm,
            lambda call, form: learning.choose_analyzer(call.context, own, form),
        ),
        api.post("match", _Display, partial(_match, own)),
        api.get("learn", lambda call: lesson_view(call.context.words, own)),
        api.post("learn", _Display, partial(_learn, own)),
        api.post("learn/stop", Parameters, partial(_stop_learning, own)),
        api.post("demo", _Turn, _turn),
    ]


def _save_customer(call: Call, body: _Customer) -> Document:
    customer = customers.read_customer(call.context, body.customer)
    boilers = [customers.read_boiler(call.context, body.boiler, customer)] if body.boiler else []
    customers.save_customers(call.context, [customer], boilers)
    return {"customer": customer.id, "boiler": boilers[0].id if boilers else None}


def _save_boiler(call: Call, body: _Boiler) -> Document:
    customer = call.context.customer(body.customer)
    boiler = customers.read_boiler(call.context, body.boiler, customer)
    customers.save_boiler(call.context, boiler)
    return {"boiler": boiler.id}


def _import(call: Call, content: bytes) -> Document:
    with TemporaryDirectory(prefix="orsat-") as folder:
        path = Path(folder, "customers")
        path.write_bytes(content)
        found = read_spreadsheet(call.context, path)
    if call.query.store:
        customers.save_customers(call.context, found.customers, found.boilers)
    return import_view(call.context.words, found)


def _match(own: OwnAnalyzer, call: Call, body: _Display) -> Document:
    comparisons = learning.compare_with_display(call.context, own, body.shows)
    return {"findings": [comparison_view(call.context.words, one) for one in comparisons]}


def _learn(own: OwnAnalyzer, call: Call, body: _Display) -> Document:
    learning.learn_from_display(call.context, own, body.instrument, body.shows)
    return lesson_view(call.context.words, own)


def _stop_learning(own: OwnAnalyzer, call: Call, _: Parameters) -> Document:
    own.release()
    return lesson_view(call.context.words, own)


def _turn(call: Call, turn: _Turn) -> None:
    context = call.context
    if context.own and context.own.demo:
        draft = find_draft(context, call.query.boiler)
        setting = setting_of(context, draft)
        burner = feed_of(context, draft, setting)
        assert isinstance(burner, DemoFeed)
        burner.turn(turn.load, turn.screw)
        if turn.skip:
            burner.skip(_SETTLING_S + round(setting.visit.demand().average_s))
    else:
        raise NotFound(msg("only `orsat visit --demo` has a simulated burner"))
