// The boiler as it is now.

import { coAgainstO2 } from "../charts/co_o2.js";
import { trendChart } from "../charts/trend.js";
import { triangleChart } from "../charts/triangle.js";
import { HOUR } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { dateTime, label, quantities, t, text, withUnit } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { alarmsOf, isStale, liveAnalyzer, now, unshelved } from "../core/status.js";
import { alarmList } from "../parts/alarm_list.js";
import { card, facts } from "../parts/blocks.js";
import { fuelSwitch } from "../parts/fuel_switch.js";
import { heatBars } from "../parts/heat.js";
import { isDoubted, notice, readingChip } from "../parts/marks.js";
import { basisName, tiles } from "../parts/tiles.js";
import {
  USUAL_QUANTITIES,
  periodChoice,
  refreshMs,
  usualAnalyzers,
} from "../parts/trend_choices.js";

export function liveTab(current, signal) {
  const [top, heat, values, periods] = [h("div.stack"), h("div.heat"), h("div"), h("div")];
  const trend = trendChart(current, signal);
  const triangle = triangleChart(current, signal);
  const scatter = coAgainstO2(current, signal);
  let spanMs = HOUR;
  const redraw = repeat(
    () => trend.load(USUAL_QUANTITIES, usualAnalyzers(current().boiler), [now() - spanMs, now()]),
    () => refreshMs(spanMs),
    signal,
  );
  function pick(span) {
    spanMs = span;
    update();
    redraw();
  }
  function update() {
    const { site, boiler } = current();
    const reading = liveAnalyzer(boiler)?.reading;
    const alarms = unshelved(alarmsOf(site, boiler));
    render(
      top,
      tiles(site, boiler),
      reading?.reason && (isDoubted(reading) ? notice(reading.reason) : h("p.note", reading.reason)),
      alarms.length > 0 && alarmList(site, alarms),
    );
    render(periods, periodChoice(spanMs, pick, ["10min", "1h", "24h"]));
    render(
      heat,
      h("div", { class: reading && isStale(reading) && "stale" }, heatBars(reading?.values)),
    );
    render(
      values,
      boiler.analyzers
        .filter((analyzer) => analyzer.reading)
        .map((analyzer) => allValues(site, analyzer)),
    );
    triangle.update();
    scatter.update();
  }
  const grid = h(
    "div.live",
    card([t("tab.trends"), periods], trend.node),
    card(t("triangle.title"), triangle.node),
    card(text("chart.heat.title"), heat),
    card(t("co_o2.title"), scatter.node),
  );
  return { node: h("div.stack", top, fuelSwitch(current, signal), grid, card(t("all_values"), values)), update };
}

function allValues(site, analyzer) {
  const { id, reading } = analyzer;
  const name = (quantity, basis) =>
    label(quantity) + (quantities[quantity].on_basis ? `, ${basisName(basis)}` : "");
  const own = (measured) =>
    Object.entries(reading.values)
      .filter(([quantity]) => quantities[quantity].measured === measured)
      .map(([quantity, value]) => [name(quantity, reading.basis), withUnit(quantity, value)]);
  const group = (key, pairs) => pairs.length > 0 && [h("h4", t(key)), facts(pairs)];
  const borrowed = Object.entries(reading.borrowed).map(
    ([quantity, { value, analyzer, basis }]) => [
      `${name(quantity, basis)} (${t("from", { analyzer })})`,
      withUnit(quantity, value),
    ],
  );
  return h(
    "section.values",
    h(
      "h3",
      id,
      h("span.note", dateTime(reading.time_ms, site.timezone, { seconds: true })),
      readingChip(analyzer),
    ),
    h(
      "div",
      { class: isStale(reading) && "stale" },
      group("as_measured", [...own(true), ...borrowed]),
      group("calculated", own(false)),
    ),
    reading.assumed && h("p.note", `${t("assumed")}: ${reading.assumed}`),
  );
}
