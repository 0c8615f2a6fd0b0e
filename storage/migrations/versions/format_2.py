"""The second format. It imports nothing of Orsat's but the frozen first, so it can never drift.

It only adds tables, and columns that need no row rewritten, so it is quick however large the
database. MariaDB cannot roll DDL back, so each step is safe to repeat after a crash.
"""

from orsat.storage.migrations.versions.format_1 import _create

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _create("documents", "kind id", "kind:name id:longname time_ms:long document:document")
