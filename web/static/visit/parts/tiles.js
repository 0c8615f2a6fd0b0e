// The large figures, each over a gauge that shows its target band.

import { h } from "../../core/dom.js";
import { number } from "../../core/language.js";
import { app, say } from "../app.js";

const share = (value, [from, to]) =>
  `${100 * Math.min(Math.max((value - from) / (to - from), 0), 1)}%`;

function bandText({ low, high }, decimals) {
  if (low == null) return `≤ ${number(high)}`;
  return high == null ? `≥ ${number(low)}` : `${number(low, decimals)}–${number(high, decimals)}`;
}

function tile(name, value, band, danger) {
  const { unit, decimals } = app.quantities[name];
  const shown = value == null ? null : Number(value.toFixed(decimals));
  const side = shown > (band.high ?? Infinity) ? "▲" : shown < (band.low ?? -Infinity) ? "▼" : "✓";
  // Beside a danger, nothing may look well.
  const tone = danger
    ? name === "co_ppm" && side === "▲"
      ? "bad"
      : "plain"
    : side === "✓"
      ? "good"
      : "warn";
  const [from, to] = band.scale;
  const zone = {
    left: share(band.low ?? from, band.scale),
    right: share(band.high ?? to, [to, from]),
  };
  return h(
    "div.tile",
    { class: shown != null && tone, "data-quantity": name },
    h("span.name", say(`short.${name}`)),
    h(
      "div.figure",
      h("b", { class: value >= 1000 && "long" }, number(value, decimals)),
      h("i", unit),
    ),
    h(
      "div.gauge",
      h("div", { style: zone }),
      shown != null && h("span", { style: { left: share(value, band.scale) } }),
    ),
    h("span.band", h("em", shown != null && side), bandText(band, decimals)),
  );
}

export const tiles = (names, { values, dangers }, bands) =>
  names.map((name) => tile(name, values[name], bands[name], dangers.length > 0));
