// CO against O2 at one load, and the burner's curve against load.

import { h } from "../../core/dom.js";
import { day, number } from "../../core/language.js";
import { LOADS, say } from "../app.js";

const WIDTH = 360;
const HEIGHT = 210;
const EDGE = { left: 38, right: WIDTH - 10, top: 22, bottom: HEIGHT - 24 };

const scale = (low, high, from, to) => (value) =>
  from + ((Math.min(Math.max(value, low), high) - low) / (high - low)) * (to - from);

function ticks(low, high, most) {
  const step = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000].find(
    (s) => (high - low) / s <= most,
  );
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

const label = (look, x, y, words, anchor = "middle") =>
  h("text", { class: look, x, y, "text-anchor": anchor }, words);

const grid = (values, y, title) => [
  values.map((value) => [
    h("line.grid", { x1: EDGE.left, x2: EDGE.right, y1: y(value), y2: y(value) }),
    label("tick", EDGE.left - 6, y(value) + 4, number(value), "end"),
  ]),
  label("tick", 0, 10, title, "start"),
];

const chart = (title, ...parts) =>
  h("svg.chart", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title }, parts);

const line = (look, places) => h("polyline", { class: look, points: places.join(" ") });
const dot = (look, [cx, cy], r) => h("circle", { class: look, cx, cy, r });

/** `now` is the present reading, as [O2, CO], if there is one. */
export function sweepChart({ dots, limit_ppm, break_o2_pct, leave_o2_pct }, now) {
  const seen = [...dots, ...(now ? [now] : [])].map(([o2]) => o2).concat(leave_o2_pct ?? []);
  const low = Math.max(0, Math.floor(Math.min(2, ...seen)) - 1);
  const high = Math.ceil(Math.max(6, ...seen) + 0.5);
  const top = Math.ceil((4 * (limit_ppm ?? 50)) / 100) * 100;
  const x = scale(low, high, EDGE.left, EDGE.right);
  const y = scale(0, top, EDGE.bottom, EDGE.top);
  const place = ([o2, co]) => [x(o2), y(co)];
  const upright = (look, o2) =>
    h("line", { class: look, x1: x(o2), x2: x(o2), y1: EDGE.top, y2: EDGE.bottom });
  const beyond = dots.find(([, co]) => co > top);
  return chart(
    say("tuning.chart"),
    break_o2_pct != null &&
      h("rect.rich", {
        ...{ x: EDGE.left, width: x(break_o2_pct) - EDGE.left },
        ...{ y: EDGE.top, height: EDGE.bottom - EDGE.top },
      }),
    grid(ticks(0, top, 4), y, "CO ppm"),
    ticks(low, high - 1, 8).map((o2) => label("tick", x(o2), HEIGHT - 7, number(o2))),
    label("tick", WIDTH, HEIGHT - 7, "O₂ %", "end"),
    break_o2_pct != null && [
      upright("breaks", break_o2_pct),
      upright("leave", leave_o2_pct),
      label(
        "leave",
        x(leave_o2_pct) + 5,
        EDGE.top + 14,
        say("tuning.leave_mark", { o2: number(leave_o2_pct, 1) }),
        "start",
      ),
    ],
    line("after", dots.map(place)),
    dots.map((one) => dot(one[1] > limit_ppm ? "dirty" : "after", place(one), 3.5)),
    beyond &&
      label("breaks", Math.max(x(beyond[0]), 70), EDGE.top - 7, `↑ ${number(beyond[1])}`, "start"),
    now && dot("now", place(now), 8),
  );
}

/** `curve.series` has the O2 at each load: before, after, breaks and previous. */
export function loadChart({ series, previous_on }) {
  const drawn = ["previous", "breaks", "before", "after"].filter(
    (key) => Object.keys(series[key] ?? {}).length,
  );
  const top = Math.ceil(Math.max(5, ...drawn.flatMap((key) => Object.values(series[key]))) + 1);
  const x = scale(-0.35, 2.35, EDGE.left, EDGE.right);
  const y = scale(0, top, EDGE.bottom, EDGE.top);
  const places = (key) =>
    LOADS.flatMap((load, i) =>
      load in (series[key] ?? {}) ? [[x(i), y(series[key][load]), series[key][load]]] : [],
    );
  const name = (key) => say(`curve.${key}`, { date: previous_on && day(previous_on) });
  return h(
    "figure",
    chart(
      say("curve.title"),
      grid(ticks(0, top, 6), y, "O₂ %"),
      LOADS.map((load, i) => label("tick", x(i), HEIGHT - 7, say(`fire.${load}`))),
      drawn.map((key) => [
        line(
          key,
          places(key).map((place) => place.slice(0, 2)),
        ),
        places(key).map((place) => dot(key, place, key === "after" ? 5 : 3.5)),
      ]),
      places("after").map(([cx, cy, o2]) => label("after", cx - 9, cy + 11, number(o2, 1), "end")),
    ),
    h(
      "figcaption",
      drawn.toReversed().map((key) => h("span", { class: key }, name(key))),
    ),
  );
}
