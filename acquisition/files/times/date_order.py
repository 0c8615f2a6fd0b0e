"""Settle from the file whether its dates start with the day, the month or the year."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ....analysis.messages import msg
from ..formats.grid import Row, Rows
from ..options import DateOrder
from ..problems import either, quoted
from .agreement import zone_gap_ms
from .stamps import DAY_MS, NO_TIME, possible_orders
from .time_column import ORDERS, TimeColumn, latest_ms

_WORDS = dict(zip(ORDERS, (msg("day first"), msg("month first"), msg("year first")), strict=True))
_CLOCK_ERROR_MS = 366 * DAY_MS  # this machine's clock may be behind, and must not choose an order


def with_order(
    column: TimeColumn,
    head: list[Row],
    heading: str,
    others: list[TimeColumn],
    whole_file: Callable[[], Iterator[Rows]],
) -> TimeColumn:
    """The column with its order, or with a doubt. `others` are further columns of times."""
    example = next((cell for cell in column.cells(head) if possible_orders(cell)), "")
    if not example:
        return column
    if hint := re.search(r"(dd|tt|jj|gg)\W?mm|mm\W?(dd)|(yy)\W?mm\W?dd", heading):
        orders, why = [ORDERS[(hint.lastindex or 1) - 1]], msg("{order} as the heading says")
    else:
        orders = _that_fit(column, list(possible_orders(example)), whole_file())
        orders = _believable(column, orders, head, others)
        why = msg("{order} as the file's dates show")
    column = replace(column, order_is_shown=len(orders) == 1)
    if len(orders) > 1:
        # Dotted dates start with the day everywhere, and only dashed ones start with a short year.
        mark = re.findall(r"\d([-/.]) ?\d", example)[0]
        usual = {".": ["dmy"], "/": ["dmy", "mdy"]}.get(mark, orders)
        orders = [order for order in orders if order in usual] or orders
        why = msg("{order} as is usual for this spelling; --date-order changes that")
    column = replace(column, order=orders[0])
    if len(orders) == 1:
        return column.remarking(why.fill(order=_WORDS[orders[0]]))
    options = (msg("--date-order {name} ({order})", name=o, order=_WORDS[o]) for o in orders)
    template = msg("dates such as {example} can be read in several orders; say {options}")
    return replace(column, doubt=template.fill(example=quoted(example), options=either(options)))


def _believable(
    column: TimeColumn, orders: list[DateOrder], head: list[Row], others: list[TimeColumn]
) -> list[DateOrder]:
    """Those that agree with the other times and are not years ahead, if any are."""
    readings = {order: replace(column, order=order) for order in orders}
    for other in others:
        agreeing = [o for o in orders if zone_gap_ms(readings[o], other, head) is not None]
        orders = agreeing or orders
    limit_ms = latest_ms() + _CLOCK_ERROR_MS
    return [o for o in orders if readings[o].stamps(head).wall_ms.max() < limit_ms] or orders


def _that_fit(
    column: TimeColumn, orders: list[DateOrder], blocks: Iterator[Rows]
) -> list[DateOrder]:
    """Those that give the most real dates, and then the most unbroken runs through midnight."""
    merit = {order: [0, 0] for order in orders}
    last = dict.fromkeys(orders, np.empty(0, np.int64))
    differ = False
    for rows in blocks:
        walls = {o: replace(column, order=o).stamps(rows.cells).wall_ms for o in orders}
        differ |= any((wall != walls[orders[0]]).any() for wall in walls.values())
        for order, wall in walls.items():
            run = np.concatenate([last[order], wall[wall != NO_TIME]])
            crossings = (np.diff(run // DAY_MS) != 0) & (np.abs(np.diff(run)) <= DAY_MS // 2)
            merit[order][0] += int((wall != NO_TIME).sum())
            merit[order][1] += int(crossings.sum())
            last[order] = run[-1:]
        best, second = sorted(merit.values(), reverse=True)[:2]
        if best[0] > second[0] + 100:  # beyond what damaged cells could explain
            break
    fit = [order for order in orders if merit[order] == max(merit.values())]
    return fit if differ else fit[:1]
