"""What an import would store, shown before anything is."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..acquisition.files.columns.column_units import usual_units
from ..analysis.arrays import Floats
from ..analysis.quantities import MEASURED
from ..analysis.readings.records import Readings
from .import_choices import choices_document
from .importing import Import

FIRST_ROWS = 8
_MOST_POINTS = 1000


def preview(job: Import, blocks: Iterable[Readings]) -> dict[str, Any]:
    """`blocks` are `job.readings()`. Of a file in doubt, only the columns are shown."""
    first_rows: list[dict[str, Any]] = []
    chart = _Chart(job.log.quantities)
    for block in () if job.doubts else blocks:
        first_rows += _rows(block, FIRST_ROWS - len(first_rows), job.log.quantities)
        chart.add(block)
    log = job.log
    document = job.document() | {
        "doubts": job.doubts,
        "account": None if job.doubts else log.account.lines(),
        "choices": choices_document(job.options),
        "recalled": job.recalled,
        "timezone": str(job.zone),
        "sheets": log.sheets,
        "sheet": log.sheet,
        "is_list": log.is_list,
        "units": {name: usual_units(name) for name in MEASURED},
        "first_rows": first_rows,
        "chart": chart.document(),
    }
    return {k: v for k, v in document.items() if k not in ("import", "added", "already_stored")}


def _rows(block: Readings, count: int, quantities: list[str]) -> list[dict[str, Any]]:
    columns = block.columns
    names = [
        name for name in (*quantities, "excess_air_pct", "efficiency_net_pct") if name in columns
    ]
    return [
        {
            "time_ms": int(block.samples.time_ms[row]),
            "status": block.status[row],
            "reason": block.reason[row],
            "values": {name: float(columns[name][row]) for name in names},
        }
        for row in range(min(count, len(block)))
    ]


class _Chart:
    """Every nth row of the whole file, with n as small as `_MOST_POINTS` allows."""

    def __init__(self, quantities: list[str]) -> None:
        self._names, self._stride, self._rows = quantities, 1, 0
        self._points: Floats = np.empty((0, 1 + len(quantities)))

    def add(self, block: Readings) -> None:
        samples = block.samples
        table = np.column_stack([samples.time_ms, *(samples.measured[n] for n in self._names)])
        self._points = np.concatenate(
            [self._points, table[-self._rows % self._stride :: self._stride]]
        )
        self._rows += len(block)
        while len(self._points) > _MOST_POINTS:
            self._points, self._stride = self._points[::2], 2 * self._stride

    def document(self) -> dict[str, Any]:
        time_ms, *columns = self._points[np.argsort(self._points[:, 0], kind="stable")].T.tolist()
        return {
            "time_ms": list(map(int, time_ms)),
            "values": dict(zip(self._names, columns, strict=True)),
        }
