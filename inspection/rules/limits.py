"""The limit that a check sets for a boiler whose facts are all known."""

from decimal import ROUND_HALF_UP, Decimal
from math import log10
from typing import NamedTuple

from ..records.text import Text
from .conditions import Facts, Relation, Row
from .pack import Pack
from .pack_tables import Check
from .possibilities import Situation


class Bound(NamedTuple):
    relation: Relation | None  # None: the figure only has to be recorded
    limit: float | None
    source: str
    notes: tuple[Text, ...] = ()
    unconfirmed: bool = False
    in_force: bool = True
    uncertain: Text | None = None  # why the limit may not bind


def bound_of(pack: Pack, check: Check, facts: Facts) -> Bound | None:
    """None where the check does not apply."""
    row = next((row for row in check.limits if row.applies(facts)), None)
    if row is None or not check.applies(facts):
        return None
    source = row.source or check.source
    notes: tuple[Text, ...] = (row.note,) if row.note else ()
    if row.relation is None:
        return Bound(None, None, source, notes, row.unconfirmed)
    limit = getattr(row, row.relation)
    if row.per_log10_kw:
        rated_kw = facts["rated_kw"]
        assert isinstance(rated_kw, float)
        limit += row.per_log10_kw * log10(min(rated_kw, check.max_kw))
    for adjustment in check.adjustments:
        if adjustment.applies(facts):
            limit, notes = limit + adjustment.add, (*notes, adjustment.note)
    in_force = not any(row.applies(facts) for row in pack.not_yet_in_force)
    uncertain = next((row.text for row in pack.uncertain if in_force and row.applies(facts)), None)
    return Bound(row.relation, round(limit, 9), source, notes, False, in_force, uncertain)


def rows_of(pack: Pack, check: Check) -> list[Row]:
    """All that bears on this check."""
    rows: list[Row] = [check, *check.limits, *check.adjustments, *pack.not_yet_in_force]
    rows += [*pack.reference_o2, *pack.uncertain]
    return rows + list(pack.siegert if "siegert_loss_pct" in (check.figure, check.beside) else ())


def possible_facts(situation: Situation, check: Check) -> list[Facts]:
    """Every case that this check can tell apart."""
    rows = rows_of(situation.pack, check)
    by_power = ["rated_kw"] if any(row.per_log10_kw for row in check.limits) else []
    return list(situation.possibilities(rows, *by_power))


def rounded(value: float, decimals: int | None) -> float:
    """Half up, after dropping the last binary digits so that they never decide a verdict."""
    exact = Decimal(f"{value:.12g}")
    if decimals is None:
        return float(exact)
    return float(exact.scaleb(decimals).to_integral_value(ROUND_HALF_UP).scaleb(-decimals))
