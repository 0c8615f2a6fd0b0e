// Which period and which analyzers a trend shows.

import { DAY, HOUR, MINUTE } from "../core/calendar.js";
import { t } from "../core/language.js";
import { toggles } from "./blocks.js";

export const USUAL_QUANTITIES = [
  "o2_dry_pct",
  "co_air_free_ppm",
  "flue_temp_c",
  "efficiency_net_pct",
];

const SPANS_MS = {
  "1min": MINUTE,
  "10min": 10 * MINUTE,
  "1h": HOUR,
  "8h": 8 * HOUR,
  "24h": DAY,
  "7d": 7 * DAY,
  "30d": 30 * DAY,
  "1y": 365 * DAY,
};

/** A chart is drawn again about as often as it gains a point. */
export const refreshMs = (spanMs) => Math.min(MINUTE, Math.max(2000, spanMs / 720));

export const periodChoice = (spanMs, pick, names = Object.keys(SPANS_MS)) =>
  toggles(
    names.map((name) => [SPANS_MS[name], t(`period.${name}`)]),
    (span) => span === spanMs,
    pick,
  );

/** The fixed instruments, and a portable only where it stands for the boiler: it may lie in air. */
export const usualAnalyzers = (boiler) =>
  boiler.analyzers
    .filter(({ id, portable }) => !portable || id === boiler.live_analyzer)
    .map(({ id }) => id);
