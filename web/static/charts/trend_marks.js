// Limits and alarms on a trend. Names are users' text, so they go in our legend and not to plotly.

import { h } from "../core/dom.js";
import { dateTime, duration, figure, text } from "../core/language.js";
import { priorityMark } from "../parts/marks.js";
import { colour, rem } from "./plot.js";

const ALARMS_LISTED = 12;
const LEAST_WIDTH = 0.005; // of the chart, so that a brief alarm still shows

/** The lowest upper limit and the highest lower one: those that a value would reach first. */
export function nearestLimits(limits) {
  const rising = [...limits].sort((a, b) => a.value - b.value);
  return [
    rising.find(({ side }) => side === "above"),
    rising.findLast(({ side }) => side === "below"),
  ].filter(Boolean);
}

/** The nearest, and any further one that the values have reached. */
export function limitsInView(limits, values) {
  const [nearest, known] = [nearestLimits(limits), values.filter((value) => value != null)];
  const reached = ({ side, value }) => known.some((v) => (side === "above" ? v > value : v < value));
  return limits.filter((limit) => nearest.includes(limit) || reached(limit));
}

export const limitShapes = (limits, yref) =>
  limits.map(({ value, priority }) => ({
    type: "line",
    xref: "paper",
    x0: 0,
    x1: 1,
    yref,
    y0: value,
    y1: value,
    line: { color: colour(priority), width: rem(0.07), dash: "dash" },
  }));

export const limitLabels = (limits, quantity, yref) =>
  limits.map(({ value, priority, kind }) => ({
    text: text(`page_history.limit.${kind}`, { value: figure(quantity, value) }),
    font: { color: colour(priority) },
    bgcolor: colour("surface"),
    showarrow: false,
    xref: "paper",
    x: 1,
    xanchor: "right",
    yref,
    y: value,
  }));

/** A band behind the alarm's own quantity, or else a strip along the time axis. */
export const alarmShapes = (alarms, quantities, [sinceMs, untilMs], axisOf) =>
  alarms.map(({ quantity, priority, since_ms, until_ms }) => {
    const row = quantities.indexOf(quantity);
    const widening = Math.max(0, LEAST_WIDTH * (untilMs - sinceMs) - (until_ms - since_ms)) / 2;
    return {
      type: "rect",
      layer: "below",
      x0: since_ms - widening,
      x1: until_ms + widening,
      yref: row < 0 ? "paper" : `${axisOf(row)} domain`,
      y0: 0,
      y1: row < 0 ? 0.015 : 1,
      fillcolor: colour(priority),
      opacity: row < 0 ? 0.6 : 0.18,
      line: { width: 0 },
    };
  });

/** The latest first. */
export function alarmLegend({ alarms, alarm_count }, zone) {
  const listed = alarms.slice(-ALARMS_LISTED).reverse();
  const item = ({ alarm, priority, since_ms, until_ms }) =>
    h(
      "span.key.alarm-spell",
      priorityMark(priority),
      `${alarm} · ${dateTime(since_ms, zone)} · ${duration(until_ms - since_ms)}`,
    );
  const more = alarm_count - listed.length;
  return [listed.map(item), more > 0 && h("span", text("page_history.more_alarms", { more }))];
}
