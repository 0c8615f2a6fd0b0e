"""The tables as they are now. Any change here needs a migration, and a test checks that."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    MetaData,
    PrimaryKeyConstraint,
    String,
    Table,
    Text,
)

from ..analysis.quantities import QUANTITIES

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
STATISTICS = ("mean", "min", "max", "count")
BY_HEAT = (  # an hour also keeps their means weighted by heat
    *("efficiency_net_pct", "boiler_efficiency_pct", "other_fuel_pct"),
    *("flue_loss_pct", "unburnt_loss_pct", "condensation_gain_pct"),
    *("co_mg_kwh", "nox_mg_kwh", "so2_mg_kwh"),
)

metadata = MetaData()

# Names compare exactly and sort alike everywhere. On MariaDB the table's collation sees to it.
_NAME = String(64).with_variant(String(64, collation="C"), "postgresql")
_LONG_NAME = String(255).with_variant(String(255, collation="C"), "postgresql")
_WORD = String(16)
_DOCUMENT = Text().with_variant(Text(2**28), "mysql", "mariadb")


def _required(**types: Any) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False, autoincrement=False) for name, kind in types.items()]


def _optional(**types: Any) -> list[Column[Any]]:
    return [Column(name, kind) for name, kind in types.items()]


def _table(name: str, key: tuple[str, ...], *parts: Any) -> Table:
    return Table(name, metadata, *_required(site=_NAME), *parts, PrimaryKeyConstraint("site", *key))


# Time leads the key, so a commit touches a few pages at the end however many analyzers there are.
readings = _table(
    "readings",
    ("time_ms", "analyzer", "tiebreak"),
    *_required(time_ms=BigInteger, analyzer=_NAME, tiebreak=BigInteger, boiler=_NAME),
    *_required(basis=_WORD, status=_WORD, reason=Text),
    *_optional(**dict.fromkeys(QUANTITIES, Double)),
    *_required(state=_WORD, note=Text, time_uncertain=Boolean),
    *_required(fuel=Text, method=Integer, assumed=Text),
    *_optional(borrowed=Text, import_id=BigInteger),
)

latest_readings = _table(
    "latest_readings",
    ("boiler", "analyzer"),
    *_required(boiler=_NAME, analyzer=_NAME, time_ms=BigInteger, tiebreak=BigInteger),
)


def _summary_table(name: str, **extras: Any) -> Table:
    return _table(
        name,
        ("time_ms", "analyzer", "boiler", "basis", "status"),
        *_required(time_ms=BigInteger, analyzer=_NAME, boiler=_NAME, basis=_WORD, status=_WORD),
        *_required(readings=Integer),
        Column("sealed", Integer, nullable=False, server_default="0"),  # 1: never built again
        *(
            Column(f"{quantity}_count", Integer, nullable=False, server_default="0")
            if statistic == "count"
            else Column(f"{quantity}_{statistic}", Double)
            for quantity in QUANTITIES
            for statistic in STATISTICS
        ),
        *_optional(import_id=BigInteger, **extras),  # the import that gave all of its readings
        Index(f"{name}_by_analyzer", "site", "analyzer", "time_ms"),
    )


SUMMARY_TABLES = {
    MINUTE_MS: _summary_table("summary_minute", other_fuel=Text),
    HOUR_MS: _summary_table(
        "summary_hour",
        other_fuel=Text,
        minutes=BigInteger,
        **{f"{name}_by_heat": Double for name in BY_HEAT},
    ),
    DAY_MS: _summary_table("summary_utc_day"),
}

stale_summaries = _table(
    "stale_summaries",
    ("period_ms", "time_ms"),
    *_required(period_ms=BigInteger, time_ms=BigInteger),
)

alarm_events = _table(
    "alarm_events",
    ("id",),
    *_required(id=_NAME, sequence=BigInteger, time_ms=BigInteger, boiler=_NAME),
    *_required(alarm=_LONG_NAME),
    *_required(event=_WORD, active=Boolean, acknowledged=Boolean, priority=_WORD),
    *_required(message=Text, message_key=Text, message_values=Text),
    *_optional(analyzer=_NAME, quantity=_NAME, value=Double, limit_value=Double),
    *_optional(shelved_until_ms=BigInteger, user_name=Text, comment=Text),
    Index("alarm_events_by_alarm", "site", "boiler", "alarm", "sequence"),
    Index("alarm_events_by_sequence", "site", "sequence"),
)

alarm_requests = _table(
    "alarm_requests",
    ("id",),
    *_required(id=BigInteger, time_ms=BigInteger, action=_WORD, boiler=_NAME, alarm=Text),
    *_optional(until_ms=BigInteger, user_name=Text, comment=Text),
    *_optional(done_ms=BigInteger, refusal=Text),
)

sites = _table("sites", (), *_required(description=_DOCUMENT))

heartbeats = _table("heartbeats", (), *_required(time_ms=BigInteger, health=_DOCUMENT))

# A small row that each write to a server locks first, and the daemon's lease on its site.
writers = _table(
    "writers",
    (),
    *_required(turn=BigInteger),
    *_optional(daemon=Text, beat=BigInteger, pruned_ms=BigInteger),
)

inspections = _table(
    "inspections",
    ("id",),
    *_required(id=BigInteger, time_ms=BigInteger, boiler=_NAME, rules=Text, verdict=_WORD),
    *_optional(corrects=BigInteger),
    *_required(stored_ms=BigInteger, sha256=String(64), document=_DOCUMENT),
    *_optional(danger=Boolean, duty=_NAME, only_recorded=Boolean),
)

findings = _table(
    "findings",
    ("boiler", "id"),
    *_required(boiler=_NAME, id=_NAME, first_ms=BigInteger, time_ms=BigInteger),
    *_required(active=Boolean, document=_DOCUMENT),
)

imports = _table(
    "imports",
    ("id",),
    *_required(id=BigInteger, stored_ms=BigInteger, analyzer=_NAME, boiler=_NAME, name=Text),
    *_required(readings=BigInteger, first_ms=BigInteger, last_ms=BigInteger, finished=Boolean),
)

# Small records that need no columns of their own, such as customers or remembered choices.
documents = _table(
    "documents",
    ("kind", "id"),
    *_required(kind=_NAME, id=_LONG_NAME, time_ms=BigInteger, document=_DOCUMENT),
)
