"""The second format. It imports nothing of Orsat's but the frozen first, so it can never drift.

It only adds tables, and columns that need no row rewritten, so it is quick however large the
database. MariaDB cannot roll DDL back, so each step is safe to repeat after a crash.
"""

import sqlalchemy as sa
from alembic import op

from orsat.storage.migrations.versions.format_1 import _column, _create

revision = "0002"
down_revision = "0001"

_QUANTITIES = """
    fuel_number air_ratio_measured condensate_kg_h meter_flow_m3_h fuel_flow_l_h other_fuel_pct
"""
_BY_HEAT = """
    efficiency_net_pct boiler_efficiency_pct other_fuel_pct flue_loss_pct unburnt_loss_pct
    condensation_gain_pct co_mg_kwh nox_mg_kwh so2_mg_kwh
"""


def _each_quantity(columns: str) -> str:
    return " ".join(columns.format(name) for name in _QUANTITIES.split())


def _add(table: str, columns: str) -> None:
    """Columns are written as for `_create`. A server takes them all in one statement."""
    connection = op.get_bind()
    present = {column["name"] for column in sa.inspect(connection).get_columns(table)}
    pairs = (column.split(":") for column in columns.split())
    new = [_column(name, kind) for name, kind in pairs if name not in present]
    sa.Table(table, sa.MetaData(), *new)  # a column compiles only as part of a table
    clauses = [f"ADD COLUMN {sa.schema.CreateColumn(c).compile(connection)}" for c in new]
    if clauses and connection.dialect.name != "sqlite":
        clauses = [", ".join(clauses)]
    for clause in clauses:
        op.execute(f"ALTER TABLE {table} {clause}")


def upgrade() -> None:
    _add("readings", _each_quantity("{0}:double?") + " import_id:long?")
    for table in ("summary_minute", "summary_hour", "summary_utc_day"):
        statistics = _each_quantity(
            "{0}_mean:double? {0}_min:double? {0}_max:double? {0}_count:count"
        )
        _add(table, f"sealed:count {statistics} import_id:long?")
    _add("summary_minute", "other_fuel:text?")
    by_heat = " ".join(f"{name}_by_heat:double?" for name in _BY_HEAT.split())
    _add("summary_hour", f"other_fuel:text? minutes:long? {by_heat}")
    _add("inspections", "danger:bool? duty:name? only_recorded:bool?")
    _create(
        "imports",
        "id",
        "id:long stored_ms:long analyzer:name boiler:name name:text readings:long first_ms:long"
        " last_ms:long finished:bool",
    )
    _create("documents", "kind id", "kind:name id:longname time_ms:long document:document")
