// The fuel's Ostwald triangle, with each firing analyzer's place in it now.

import { get } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { label, number, t } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { isStale } from "../core/status.js";
import { axis, axisTitle, colour, legendItem, nowMarker, plot, rem } from "./plot.js";

export function triangleChart(current, signal) {
  const chart = plot(t("triangle.title"), signal);
  const legend = h("div.legend");
  let lines; // undefined until known, and null where the fuel has no triangle

  async function load() {
    const { site, boiler } = current();
    lines = await get("ui/triangle", { site: site.id, boiler: boiler.id }).catch(() => lines);
    update();
  }

  function update() {
    chart.node.hidden = lines === null;
    if (!lines) return render(legend, lines === null && t("triangle.none"));
    const points = current().boiler.analyzers.map(operatingPoint).filter(Boolean);
    const name = ({ id, measured }) => (measured ? id : `${id} (${t("triangle.calculated")})`);
    render(
      legend,
      points.map((point) => legendItem("point", point.index, name(point))),
      h("span", t("triangle.lines")),
    );
    const { complete } = lines;
    chart.draw([...grid(lines), ...points.map(({ o2, co2, index }) => nowMarker(o2, co2, index))], {
      xaxis: axis({
        title: axisTitle(`${label("o2_dry_pct")} (%)`),
        range: [0, 21.5],
        dtick: 3,
        showgrid: false,
        showline: true,
      }),
      yaxis: axis({
        title: axisTitle(`${label("co2_dry_pct")} (%)`),
        range: [0, complete.start[1] * 1.12],
        nticks: 6,
        showgrid: false,
        showline: true,
      }),
      annotations: labels(lines, chart.node.clientWidth > rem(30)),
    });
  }

  repeat(load, () => (lines === undefined ? 5000 : 600_000), signal);
  return { node: h("div.chart.triangle", chart.node, legend), update };
}

/** Measured CO₂ is drawn where there is any: the distance from the line is what the chart is for. */
function operatingPoint({ id, reading }, index) {
  if (isStale(reading) || reading.values.co2_dry_pct == null) return null;
  const { o2_dry_pct, co2_dry_pct, co2_pct, h2o_wet_pct } = reading.values;
  const dryShare = reading.basis === "wet" ? 1 - h2o_wet_pct / 100 : 1;
  const measured = co2_pct != null;
  return { id, index, measured, o2: o2_dry_pct, co2: measured ? co2_pct / dryShare : co2_dry_pct };
}

function grid({ complete, air_ratio, co }) {
  const trace = (family, line) => ({
    x: family.flatMap(({ start, end }) => [start[0], end[0], null]),
    y: family.flatMap(({ start, end }) => [start[1], end[1], null]),
    mode: "lines",
    line,
    hoverinfo: "skip",
  });
  return [
    trace(co, { color: colour("series-2"), width: rem(0.06), dash: "dot" }),
    trace(air_ratio, { color: `${colour("series-2")}77`, width: rem(0.06) }),
    trace([complete, ...air_ratio.filter(({ value }) => value === 1)], {
      color: colour("series-2"),
      width: rem(0.1),
    }),
  ];
}

function labels({ air_ratio, co }, roomy) {
  const small = { showarrow: false, xanchor: "left", yanchor: "bottom", font: { size: rem(0.65) } };
  const named = air_ratio.filter(
    ({ value }) => value >= 1 && (roomy || [1, 1.2, 1.6, 2, 3].includes(value)),
  );
  return [
    ...named.map(({ value, start: [x, y] }) => ({
      ...small,
      x,
      y,
      yshift: rem(0.15),
      text: (value === 1 ? "λ " : "") + number(value, 1),
    })),
    ...co
      .filter((_, index) => index % 2 === 0)
      .map(({ value, start: [x, y] }) => ({
        ...small,
        x,
        y,
        yanchor: "middle",
        xshift: 2,
        bgcolor: colour("surface"),
        text: `${value} % CO`,
      })),
  ];
}
