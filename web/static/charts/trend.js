// Quantities stacked over one time axis: a line for the mean, a band from lowest to highest.

import { ApiError, get } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { dateTime, errorText, figure, label, quantities, t, withUnit } from "../core/language.js";
import { notice } from "../parts/marks.js";
import { alarmLegend, alarmShapes, limitLabels, limitShapes, limitsInView, nearestLimits } from "./trend_marks.js";
import { axis, colour, legendItem, plot, rem, seriesStyle } from "./plot.js";
import { timeTicks } from "./time_axis.js";

const TITLE_REM = 1.7;
const LEAST_SPANS = { ppm: 50, "%": 2, "°C": 10 }; // or an axis would blow noise up into a storm

/** With `onZoom`, dragging across the chart gives it the chosen range. */
export function trendChart(current, signal, onZoom) {
  const chart = plot(t("tab.trends"), signal);
  const [legend, alarms, problem] = [h("div.legend"), h("div.legend"), h("div")];
  const zooms = onZoom && matchMedia("(pointer: fine)").matches; // on a phone a drag scrolls

  async function draw(names, analyzers, range, { peaks = true, marks = false, limits = true } = {}) {
    const { site, boiler } = current();
    const query = { site: site.id, quantity: names, since_ms: range[0], until_ms: range[1] };
    const period = { site: site.id, boiler: boiler.id, since_ms: range[0], until_ms: range[1] };
    const marked = marks ? await get("ui/trend-marks", period) : { limits: {}, alarms: [] };
    const series = await Promise.all(
      [...boiler.analyzers.entries()]
        .filter(([, analyzer]) => analyzers.includes(analyzer.id))
        .map(async ([index, analyzer]) => ({
          index,
          analyzer,
          ...(await get("api/v1/trend", { ...query, analyzer: analyzer.id })),
        })),
    );
    chart.node.style.setProperty("--rows", names.length);
    const rows = names.map((name) =>
      series.filter((one) => one.quantities[name].mean.some((value) => value != null)),
    );
    const traces = rows.flatMap((drawn, row) => [
      { yaxis: axisId(row), x: [], y: [] }, // keeps an empty row on the chart
      ...drawn.flatMap((one) => seriesTraces(one, names[row], axisId(row), site.timezone, peaks)),
    ]);
    const lines = names.map((name, row) => (limits && rows[row].length && marked.limits[name]) || []);
    const drawing = layout(chart.node, names, rows, range, site.timezone, zooms, lines);
    drawing.shapes.push(...alarmShapes(marked.alarms, names, range, axisId));
    await chart.draw(traces, drawing);
    render(alarms, alarmLegend(marked, site.timezone));
    const shown = series.filter((one) => rows.some((drawn) => drawn.includes(one)));
    const basisMatters = names.some((name) => quantities[name].on_basis);
    render(
      legend,
      shown.map(({ index, analyzer, basis }) =>
        legendItem(
          "line",
          index,
          analyzer.id + (basisMatters ? ` (${t(`measured.${basis}`)})` : ""),
        ),
      ),
    );
    chart.node.removeAllListeners?.("plotly_relayout");
    chart.node.on?.("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change)
        onZoom([change["xaxis.range[0]"], change["xaxis.range[1]"]].map(Math.round));
    });
  }

  async function load(...what) {
    const error = await draw(...what).then(
      () => null,
      (error) => error,
    );
    if (error && !(error instanceof ApiError)) throw error;
    chart.node.classList.toggle("stale", error !== null);
    render(problem, error?.status > 0 && notice(errorText(error)));
  }
  return { node: h("div.chart.trend", problem, chart.node, legend, onZoom && alarms), load };
}

const axisId = (row) => (row ? `y${row + 1}` : "y");

function seriesTraces({ index, time_ms, step_ms, quantities: columns }, name, yaxis, zone, peaks) {
  const { mean, min, max } = columns[name];
  const { color, dash } = seriesStyle(index);
  const alone = (i) => mean[i] != null && mean[i - 1] == null && mean[i + 1] == null;
  const hover = (i) => {
    const spread = min[i] < max[i] ? ` (${figure(name, min[i])} – ${figure(name, max[i])})` : "";
    return `${withUnit(name, mean[i])}${spread} · ${dateTime(time_ms[i], zone, { seconds: step_ms < 60_000 })}`;
  };
  const lonely = [...mean.keys()].filter(alone);
  return [
    {
      yaxis,
      visible: peaks,
      ...band(time_ms, min, max),
      mode: "lines",
      fill: "toself",
      fillcolor: `${color}26`,
      line: { color: `${color}55`, width: rem(0.06) },
      hoverinfo: "skip",
    },
    {
      yaxis,
      x: lonely.map((i) => time_ms[i]),
      y: lonely.map((i) => mean[i]),
      mode: "markers",
      marker: { color, size: rem(0.3) },
      hoverinfo: "skip",
    },
    {
      yaxis,
      x: time_ms,
      y: mean,
      mode: "lines",
      line: { color, dash, width: rem(0.095) },
      text: mean.map((value, i) => (value == null ? "" : hover(i))),
      hoverinfo: "text",
    },
  ];
}

/** One closed outline for each unbroken run, so that nothing is painted across a gap. */
function band(times, min, max) {
  const [x, y] = [[], []];
  let run = [];
  for (let i = 0; i <= times.length; i++) {
    if (min[i] != null) {
      run.push(i);
    } else if (run.length) {
      const back = [...run].reverse();
      x.push(...run.map((j) => times[j]), ...back.map((j) => times[j]), null);
      y.push(...run.map((j) => max[j]), ...back.map((j) => min[j]), null);
      run = [];
    }
  }
  return { x, y };
}

function calmScale(name, drawn, lines) {
  const span = LEAST_SPANS[quantities[name].unit] ?? 0;
  const means = drawn.flatMap((one) => one.quantities[name].mean).filter((value) => value != null);
  if (!means.length) return {};
  const middle = (Math.min(...means) + Math.max(...means)) / 2;
  const low = middle >= 0 ? Math.max(0, middle - span / 2) : middle - span / 2;
  const near = nearestLimits(lines).flatMap(({ value }) => [value, value + (value - middle) / 8]);
  return { autorangeoptions: { include: [low, low + span, ...near] } };
}

function layout(node, names, rows, range, zone, zooms, lines) {
  const title = rem(TITLE_REM) / Math.max(node.clientHeight - rem(1.6), rem(10));
  const spike = {
    showspikes: true,
    spikemode: "across",
    spikethickness: -1,
    spikedash: "solid",
    spikecolor: colour("muted"),
  };
  const result = {
    margin: { l: rem(2.9), r: rem(0.6), t: 0, b: rem(1.6) },
    hovermode: "x",
    dragmode: zooms && "zoom",
    annotations: [],
    shapes: [],
    xaxis: axis({
      ...timeTicks(range, zone, node.clientWidth / rem(5.5)),
      ...spike,
      type: "linear",
      range: [...range],
      anchor: axisId(names.length - 1),
      fixedrange: !zooms,
      showline: true,
      showgrid: false,
      ticks: "outside",
      tickcolor: colour("line"),
      tickangle: 0,
      automargin: false,
    }),
  };
  names.forEach((name, row) => {
    const domain = [1 - (row + 1) / names.length, 1 - row / names.length - title];
    const empty = rows[row].length === 0;
    const { unit } = quantities[name];
    const paper = { xref: "paper", yref: "paper", showarrow: false };
    result[`yaxis${axisId(row).slice(1)}`] = axis({
      domain,
      ...calmScale(name, rows[row], lines[row]),
      nticks: 5,
      showticklabels: !empty,
      showgrid: !empty,
    });
    result.annotations.push({
      ...paper,
      text: label(name) + (unit && ` (${unit})`),
      font: { size: rem(0.78), weight: 600, color: colour("ink") },
      x: 0,
      y: domain[1],
      xanchor: "left",
      yanchor: "bottom",
    });
    const peaks = rows[row].flatMap(({ quantities: q }) => [...q[name].min, ...q[name].max]);
    const shown = limitsInView(lines[row], peaks);
    result.shapes.push(...limitShapes(shown, axisId(row)));
    result.annotations.push(...limitLabels(shown, name, axisId(row)));
    if (empty)
      result.annotations.push({
        ...paper,
        text: t("trend.none"),
        x: 0.5,
        y: (domain[0] + domain[1]) / 2,
        yanchor: "middle",
      });
  });
  return result;
}
