// CO against O₂ over the last day: where it turns up, the burner runs short of air.

import { get } from "../core/api.js";
import { DAY } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { label, t, withUnit } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { isStale, liveAnalyzer, now } from "../core/status.js";
import { axis, axisTitle, colour, legendItem, nowMarker, plot, rem } from "./plot.js";

const [O2, CO] = ["o2_dry_pct", "co_air_free_ppm"];
const MINUTES_A_DAY = 1440;

export function coAgainstO2(current, signal) {
  const chart = plot(t("co_o2.title"), signal);
  const legend = h("div.legend");
  let history = { x: [], y: [] };

  async function load() {
    const { site, boiler } = current();
    if (!boiler.live_analyzer) return;
    const until_ms = now();
    const query = {
      site: site.id,
      analyzer: boiler.live_analyzer,
      quantity: [O2, CO],
      since_ms: until_ms - DAY,
      until_ms,
    };
    const trend = await get("api/v1/trend", { ...query, points: MINUTES_A_DAY }).catch(() => null);
    if (trend) history = { x: trend.quantities[O2].mean, y: trend.quantities[CO].mean };
    update();
  }

  function update() {
    const reading = liveAnalyzer(current().boiler)?.reading;
    const live = !isStale(reading) && reading.values[CO] != null && reading.values;
    const empty = !live && history.y.every((value) => value == null);
    const past = {
      ...history,
      mode: "markers",
      marker: { color: colour("series-2"), symbol: "square", size: rem(0.25), opacity: 0.5 },
      text: history.x.map((o2, i) => `${withUnit(O2, o2)} · ${withUnit(CO, history.y[i])}`),
      hoverinfo: "text",
    };
    render(
      legend,
      !empty && legendItem("point", 2, t("co_o2.day")),
      live && legendItem("point", 0, t("trend.now")),
    );
    chart.draw([past, ...(live ? [nowMarker(live[O2], live[CO], 0)] : [])], {
      xaxis: axis({
        title: axisTitle(`${label(O2)} (%)`),
        showline: true,
        nticks: 6,
        visible: !empty,
      }),
      yaxis: axis({
        title: axisTitle(`${label(CO)} (ppm)`),
        autorangeoptions: { include: [0, 50] },
        nticks: 5,
        visible: !empty,
      }),
      annotations: empty
        ? [{ text: t("trend.none"), xref: "paper", yref: "paper", showarrow: false }]
        : [],
    });
  }

  repeat(load, () => 60_000, signal);
  return { node: h("div.chart", chart.node, legend), update };
}
