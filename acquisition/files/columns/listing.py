"""Every column of a table, with what it was taken for or why it was left out."""

from typing import NamedTuple

from ....analysis.messages import joined, msg
from ..problems import quoted
from ..tables.table import FoundTable
from .choice import Choice

_UNKNOWN = msg("Orsat reads nothing of that name")
_CELLS_SHOWN = 3


class ColumnUse(NamedTuple):
    number: int  # from 1, as `--map` takes it
    heading: str
    meaning: str  # a quantity or a role such as time; empty if the column is left out
    unit: str
    remark: str
    cells: list[str]  # the first ones
    may_be: str  # the quantity that the user must say it is, or is not


def list_columns(
    table: FoundTable, choice: Choice, times: dict[int, str], time_remark: str
) -> list[ColumnUse]:
    """`times` has the columns that give the time, each as time, date or zone."""
    meanings = {index: name for name, index in choice.taken.items()} | times
    units = {column.index: column.unit for column in choice.quantities.values()}
    meanings |= {index: what for index, (what, _) in choice.beside.items()}
    remarks = choice.remarks | {index: remark for index, (_, remark) in choice.beside.items()}
    remarks = {
        index: msg("not the time that is used") for index in choice.times if index not in times
    } | remarks
    remarks |= dict.fromkeys(times, time_remark)
    uses = []
    for index, heading in enumerate(table.header):
        cells = [cell.strip()[:40] for cell in table.column(index) if cell.strip()][:_CELLS_SHOWN]
        if heading or cells:
            meaning = meanings.get(index, "")
            remark = remarks.get(index, "" if meaning else _UNKNOWN)
            unit, may_be = units.get(index, ""), choice.questions.get(index, "")
            uses.append(ColumnUse(index + 1, heading, meaning, unit, remark, cells, may_be))
    return uses


def left_out_notes(uses: list[ColumnUse]) -> list[str]:
    """A line for each reason, with its columns."""
    by_reason: dict[str, list[str]] = {}
    for use in sorted(uses, key=lambda use: use.remark == _UNKNOWN):
        if not use.meaning:
            name = quoted(use.heading) if use.heading else msg("column {number}", number=use.number)
            by_reason.setdefault(use.remark, []).append(name)
    return [
        msg("left out: {columns}: {reason}", columns=joined(names, ", "), reason=reason)
        for reason, names in by_reason.items()
    ]
