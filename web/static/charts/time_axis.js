// Ticks in a site's time zone. The axis itself is in UTC, so a change of clocks folds nothing.

import { DAY, HOUR, MINUTE, fromWall, toWall } from "../core/calendar.js";
import { language, wallClock } from "../core/language.js";

const MONTH = 30 * DAY;
const STEPS_MS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * 1000, count * MINUTE]),
  ...[1, 2, 3, 6, 12].flatMap((count) => [count * HOUR, count * MONTH]),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);

export function timeTicks([sinceMs, untilMs], zone, most) {
  const step = STEPS_MS.find((size) => (untilMs - sinceMs) / size <= most) ?? STEPS_MS.at(-1);
  const tickvals = instants(sinceMs, untilMs, step, zone).filter(
    (ms) => ms >= sinceMs && ms <= untilMs,
  );
  return { tickvals, ticktext: tickvals.map((ms) => tickLabel(ms, step, zone)) };
}

function instants(sinceMs, untilMs, step, zone) {
  const steps = Array.from(
    { length: Math.ceil((untilMs - sinceMs) / step) + 2 },
    (_, index) => index,
  );
  const wall = toWall(sinceMs, zone);
  if (step >= MONTH) {
    const [months, start] = [step / MONTH, new Date(wall)];
    const first = start.getUTCMonth() - (start.getUTCMonth() % months);
    return steps.map((index) =>
      fromWall(Date.UTC(start.getUTCFullYear(), first + index * months), zone),
    );
  }
  const past = wall % step;
  if (step <= HOUR) return steps.map((index) => sinceMs - (sinceMs % 1000) - past + index * step);
  return steps.map((index) => fromWall(wall - past + index * step, zone));
}

function tickLabel(ms, step, timeZone) {
  const { hour, minute, second } = wallClock(ms, timeZone);
  const date = (fields) =>
    new Date(ms).toLocaleDateString(language, { timeZone, month: "short", ...fields });
  if (step >= MONTH) return date({ year: "numeric" });
  if (step < MINUTE) return `${hour}:${minute}:${second}`;
  return step >= DAY || hour + minute === "0000" ? date({ day: "numeric" }) : `${hour}:${minute}`;
}
