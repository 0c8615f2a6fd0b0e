"""The first format. Frozen: it imports nothing of Orsat's, so that it can never drift.

MariaDB cannot roll DDL back, so each step is safe to repeat after a crash or beside a twin.
"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_QUANTITIES = """
    o2_pct co2_pct h2o_pct co_ppm h2_ppm hc_ppm no_ppm no2_ppm nox_ppm so2_ppm soot_ppm
    smoke_number flue_temp_c air_temp_c air_rh_pct pressure_kpa draught_pa room_co_ppm load_pct
    flame fuel_flow_m3_h fuel_flow_kg_h fuel_temp_c water_in_temp_c water_out_temp_c air_ratio
    excess_air_pct o2_dry_pct o2_wet_pct co2_dry_pct h2o_wet_pct co_air_free_ppm dew_point_c
    flue_loss_pct unburnt_loss_pct condensation_gain_pct combustion_efficiency_pct
    efficiency_net_pct efficiency_gross_pct boiler_efficiency_pct heat_input_kw co2_kg_h
    co_co2_ratio acid_dew_point_c o2_reference_pct co_mg_nm3 nox_mg_nm3 so2_mg_nm3 co_mg_kwh
    nox_mg_kwh so2_mg_kwh
"""


def _exact(length: int) -> Any:
    return sa.String(length).with_variant(sa.String(length, collation="C"), "postgresql")


_TYPES = {
    "name": _exact(64),
    "longname": _exact(255),
    "word": sa.String(16),
    "digest": sa.String(64),
    "text": sa.Text(),
    "document": sa.Text().with_variant(sa.Text(2**28), "mysql", "mariadb"),
    "int": sa.Integer(),
    "count": sa.Integer(),
    "long": sa.BigInteger(),
    "double": sa.Double(),
    "bool": sa.Boolean(),
}
_MARIADB: dict[str, Any] = {
    f"{dialect}_{option}": value
    for dialect in ("mysql", "mariadb")
    for option, value in (("engine", "InnoDB"), ("charset", "utf8mb4"), ("collate", "utf8mb4_bin"))
}


def _column(name: str, kind: str) -> sa.Column[Any]:
    return sa.Column(
        name,
        _TYPES[kind.rstrip("?")],
        nullable=kind.endswith("?"),
        server_default="0" if kind == "count" else None,
        autoincrement=False,
    )


def _create(table: str, key: str, columns: str) -> None:
    """Each column is NAME:TYPE, with a question mark where it may be NULL."""
    pairs = (column.split(":") for column in f"site:name {columns}".split())
    op.create_table(
        table,
        *(_column(name, kind) for name, kind in pairs),
        sa.PrimaryKeyConstraint("site", *key.split()),
        if_not_exists=True,
        **_MARIADB,
    )


def _index(table: str, suffix: str, columns: str) -> None:
    op.create_index(f"{table}_{suffix}", table, ["site", *columns.split()], if_not_exists=True)


def _each_quantity(columns: str) -> str:
    return " ".join(columns.format(name) for name in _QUANTITIES.split())


def upgrade() -> None:
    _create(
        "readings",
        "time_ms analyzer tiebreak",
        "time_ms:long analyzer:name tiebreak:long boiler:name basis:word status:word reason:text "
        + _each_quantity("{0}:double?")
        + " state:word note:text time_uncertain:bool fuel:text method:int assumed:text"
        " borrowed:text?",
    )
    _create(
        "latest_readings", "boiler analyzer", "boiler:name analyzer:name time_ms:long tiebreak:long"
    )
    for table in ("summary_minute", "summary_hour", "summary_utc_day"):
        _create(
            table,
            "time_ms analyzer boiler basis status",
            "time_ms:long analyzer:name boiler:name basis:word status:word readings:int "
            + _each_quantity("{0}_mean:double? {0}_min:double? {0}_max:double? {0}_count:count"),
        )
        _index(table, "by_analyzer", "analyzer time_ms")
    _create("stale_summaries", "period_ms time_ms", "period_ms:long time_ms:long")
    _create(
        "alarm_events",
        "id",
        "id:name sequence:long time_ms:long boiler:name alarm:longname event:word active:bool"
        " acknowledged:bool priority:word message:text message_key:text message_values:text"
        " analyzer:name? quantity:name? value:double? limit_value:double? shelved_until_ms:long?"
        " user_name:text? comment:text?",
    )
    _index("alarm_events", "by_alarm", "boiler alarm sequence")
    _index("alarm_events", "by_sequence", "sequence")
    _create(
        "alarm_requests",
        "id",
        "id:long time_ms:long action:word boiler:name alarm:text until_ms:long? user_name:text?"
        " comment:text? done_ms:long? refusal:text?",
    )
    _create("sites", "", "description:document")
    _create("heartbeats", "", "time_ms:long health:document")
    _create("writers", "", "turn:long daemon:text? beat:long? pruned_ms:long?")
    _create(
        "inspections",
        "id",
        "id:long time_ms:long boiler:name rules:text verdict:word corrects:long? stored_ms:long"
        " sha256:digest document:document",
    )
    _create(
        "findings",
        "boiler id",
        "boiler:name id:name first_ms:long time_ms:long active:bool document:document",
    )
