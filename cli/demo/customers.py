"""The customers that `orsat visit --demo` starts with."""

from datetime import UTC, datetime, timedelta

from ...analysis.messages import msg
from ...config.language import Language, Translator
from ...config.site import Site
from ...inspection.rules.pack_tables import Load
from ...services.visit.analyzers import OwnAnalyzer
from ...services.visit.closing import close_draft
from ...services.visit.context import VisitContext
from ...services.visit.customers import save_customers
from ...services.visit.documents import Bill, Customer, CustomerBoiler, Firm, KeptPoint
from ...services.visit.drafts import start_draft
from ...storage.clock import now_ms
from ...storage.sql.database import open_database

# Name, fuel, kW, and days since the last visit.
_CUSTOMERS = (
    (msg("Demo hotel"), "natural-gas", 350, 371),
    (msg("Demo school"), "gas-oil", 180, 352),
    (msg("Demo laundry"), "propane", 500, 250),
)
# Dry O2 and flue temperature.
_LAST_YEAR: dict[Load, tuple[float, float]] = {
    "high": (4.1, 176),
    "part": (5.2, 148),
    "low": (6.9, 120),
}


def add_demo_customers(site: Site, language: Language) -> None:
    words, today = Translator(language), datetime.now(UTC).date()
    firm = Firm(
        name=words.say(msg("Demo heating service")),
        technician=words.say(msg("Demo technician")),
        licence="0000",
        analyzer=words.say(msg("Simulated portable")),
        serial_number="0000",
        calibrated_on=today - timedelta(380),
    )
    customers, boilers = [], []
    for number, (name, fuel, rated_kw, days) in enumerate(_CUSTOMERS, 1):
        address = words.say(msg("{number} Example Street", number=number))
        customers.append(Customer(id=f"c{number}", name=words.say(name), address=address))
        boilers.append(
            CustomerBoiler(
                id=f"b{number}",
                customer=f"c{number}",
                name=words.text("page_visit.boiler.name_example"),
                fuel=fuel,
                rated_kw=rated_kw,
                condensing=False,
                last_on=today - timedelta(days),
            )
        )
    with open_database(site) as database:
        firm.save(database)
        context = VisitContext(site, database, words, OwnAnalyzer(site.storage.folder))
        save_customers(context, customers, boilers)
        _visit_last_year(context, boilers[0].id, _CUSTOMERS[0][-1])
        firm.calibrated_on = today - timedelta(30)
        firm.save(database)


def _visit_last_year(context: VisitContext, boiler: str, days_ago: int) -> None:
    draft, then_ms = start_draft(context, boiler), now_ms() - days_ago * 86_400_000
    for load, (o2_pct, flue_c) in _LAST_YEAR.items():
        typed = {"o2_pct": o2_pct, "co_ppm": 12, "flue_temp_c": flue_c, "air_temp_c": 18}
        draft.points.append(KeptPoint(load=load, phase="after", kept_ms=then_ms, typed=typed))
    draft.started_ms, draft.simulated = then_ms, True
    draft.bill = Bill(amount=640_000, unit="kWh", cost=48_000)
    close_draft(context, draft)
