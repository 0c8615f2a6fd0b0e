"""What the rest of a log shows, beside the stretch that was averaged."""

import numpy as np

from .log import Mask, Rows, TimeSeries
from .windows import FULL_SPAN_S, MIN_ROWS, Windows, seconds_since_start

BRIEF_S = 30
_SAME_VISIT_MS = 6 * 3600_000
_PROBE_LEAVING_O2_PCT = 3
_LOWER_FIRE = {"load_pct": 5, "flue_temp_c": 5}  # so far below the chosen rows
_CELLS = {"co": ("co_ppm",), "nox": ("nox_ppm", "no_ppm"), "so2": ("so2_ppm",)}


class OtherStretches:
    """Only firing after the burner had settled counts, so not ignition or the probe coming out."""

    def __init__(self, log: TimeSeries, chosen: Rows, average_s: float, slack: float) -> None:
        self._log, self._chosen = log, np.isin(log.firing, chosen)
        brief = Windows(log, min(average_s, BRIEF_S))
        judged = Windows(log, FULL_SPAN_S)
        if not judged.full.any():
            judged = Windows(log, min(average_s, FULL_SPAN_S))
        steady = judged.full & (judged.unrest(slack) <= 1)
        after_steady = np.maximum.accumulate(np.where(steady, brief.last, -1)) >= brief.run_start
        next_steady = np.minimum.accumulate(np.where(steady, judged.first, len(steady))[::-1])[::-1]
        since_start_s = seconds_since_start(log, brief)
        running = (since_start_s >= FULL_SPAN_S) & (brief.first >= next_steady)
        # A run that never settles counts once its ignition is long past.
        running |= brief.time_ms[brief.first] - brief.time_ms[brief.run_start] >= 2000 * FULL_SPAN_S
        o2_pct = brief.mean("o2_dry_pct")
        usual_pct = o2_pct[self._chosen][-1]
        flue_c = brief.mean("flue_temp_c")
        hotter = flue_c > flue_c[self._chosen][-1] + _LOWER_FIRE["flue_temp_c"]
        in_flue = steady | hotter | ~(o2_pct > usual_pct + _PROBE_LEAVING_O2_PCT)
        self._same_visit = same_visit(log, chosen)[log.firing]
        settled = brief.full & (after_steady | running) & in_flue
        begins = np.zeros(len(steady) + 1, dtype=np.intp)
        np.add.at(begins, brief.first[settled], 1)
        np.add.at(begins, brief.last[settled] + 1, -1)
        self._rows: Mask = np.cumsum(begins[:-1]) > 0

    def worst(self, span_s: float) -> dict[str, Rows]:
        """By gas, and for the heat lost, the worst average if it is worse than the chosen rows."""
        windows = Windows(self._log, span_s)
        lasting = windows if span_s >= FULL_SPAN_S else Windows(self._log, FULL_SPAN_S)
        found = {
            "co": self._highest("co_air_free_ppm", windows, span_s, self._rows),
            "nox": self._highest("nox_mg_nm3", windows, span_s, self._rows),
            "so2": self._highest("so2_mg_nm3", windows, span_s, self._rows),
            "heat": self._highest(
                "flue_loss_pct", lasting, max(span_s, FULL_SPAN_S), self._not_at_lower_fire()
            ),
        }
        return {name: rows for name, rows in found.items() if rows is not None}

    def peak_co(self, whole_log: bool) -> Rows | None:
        among = self._rows if whole_log else self._rows & self._same_visit
        return self._highest("co_air_free_ppm", Windows(self._log, BRIEF_S), BRIEF_S, among)

    def _own_mean(self, name: str) -> float:
        own = self._log.column(name)[self._log.firing][self._chosen]
        return float(np.nanmean(own)) if np.isfinite(own).any() else np.nan

    def _not_at_lower_fire(self) -> Mask:
        """In this visit. Where the log lacks the load, a cooler flue stands for a lower one."""
        name = "load_pct" if np.isfinite(self._own_mean("load_pct")) else "flue_temp_c"
        least = self._own_mean(name) - _LOWER_FIRE[name]
        return self._rows & self._same_visit & (self._log.column(name)[self._log.firing] >= least)

    def _highest(self, name: str, windows: Windows, span_s: float, among: Mask) -> Rows | None:
        if np.isnan(own := self._own_mean(name)):
            return None
        counts = windows.count(among)
        ends_run = np.append(np.diff(windows.run_start) > 0, True)
        # A run that is shorter than a long average still counts, as a whole.
        lasting = counts * self._log.cadence_s >= np.where(windows.full, span_s / 2, FULL_SPAN_S)
        eligible = (windows.full | ends_run) & lasting & (counts >= MIN_ROWS)
        means = windows.mean_among(name, among)
        rivals = np.where(eligible & np.isfinite(means), means, -np.inf)
        window = int(rivals.argmax())
        span = slice(windows.first[window], windows.last[window] + 1)
        return self._log.firing[span][among[span]] if rivals[window] > own + 1e-9 else None

    def unseen(self) -> list[str]:
        """The gases that the analyzer gave, but not for a whole minute or so."""
        minute = Windows(self._log, 2 * BRIEF_S)
        among = minute.full & (
            minute.count(self._rows & self._same_visit) > minute.last - minute.first
        )
        return [
            gas
            for gas, names in _CELLS.items()
            if (own := [n for n in names if n in self._log.columns and n not in self._log.lenders])
            and np.isnan(minute.mean(own[0])[among]).any()
        ]


def same_visit(log: TimeSeries, chosen: Rows | None) -> Mask:
    """The rows within some hours of the chosen ones, or of the log's end."""
    at_ms = log.time_ms[-1 if chosen is None else chosen[-1]]
    near: Mask = abs(log.time_ms - at_ms) <= _SAME_VISIT_MS
    return near


def highest_held(log: TimeSeries, name: str, among: Mask) -> float:
    """The highest level that a few readings in a row reached, so not a lone spike."""
    values = log.column(name)[among]
    values = values[np.isfinite(values)]
    if not len(values):
        return np.nan
    spans = np.lib.stride_tricks.sliding_window_view(values, min(MIN_ROWS, len(values)))
    return float(spans.min(axis=1).max())
