// plotly.js, loaded when the first chart is drawn, in the page's colours.
// It reads markup in its labels, so no user's text is ever given to it: legends are our own.

import { h } from "../core/dom.js";
import { text } from "../core/language.js";

const SERIES_STYLES = 4;
let loading = null;

function plotly() {
  loading ??= new Promise((resolve) => {
    const script = h("script", { src: "static/plotly.js" });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      loading = null;
      script.remove();
      resolve(null); // the next drawing tries again
    };
    document.head.append(script);
  });
  return loading;
}

export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** A length in pixels that grows with the page's text, as on a wall screen. */
export const rem = (size) => size * parseFloat(getComputedStyle(document.documentElement).fontSize);

/** How an analyzer is drawn, by its place in the boiler's list. Colour never differs alone. */
export function seriesStyle(index) {
  const place = index % SERIES_STYLES;
  return {
    color: colour(`series-${place}`),
    dash: ["solid", "dot", "dash", "dashdot"][place],
    symbol: ["circle", "diamond", "square", "cross"][place],
  };
}

/** An analyzer's present operating point. The first is larger, so that two that agree both show. */
export function nowMarker(x, y, index) {
  const { color, symbol } = seriesStyle(index);
  const marker = {
    color,
    symbol,
    size: rem(index ? 0.55 : 0.95),
    line: { color: colour("surface"), width: 1.5 },
  };
  return { x: [x], y: [y], mode: "markers", marker, cliponaxis: false, hoverinfo: "skip" };
}

/** `kind` is "line" or "point". */
export const legendItem = (kind, index, words) =>
  h("span.key", h("i", { class: [kind, `series-${index % SERIES_STYLES}`] }), words);

export const axis = (more) => ({
  gridcolor: colour("grid"),
  linecolor: colour("line"),
  zeroline: false,
  fixedrange: true,
  automargin: true,
  exponentformat: "none",
  ...more,
});

export const axisTitle = (words) => ({
  text: words,
  standoff: rem(0.4),
  font: { size: rem(0.75) },
});

/** A chart's `node`, and `draw(traces, layout)`. It frees itself when `signal` aborts. */
export function plot(description, signal) {
  const node = h("div.plot", { role: "img", "aria-label": description });
  const resize = new ResizeObserver(
    () => node.data && node.isConnected && window.Plotly.Plots.resize(node),
  );
  resize.observe(node);
  signal.addEventListener("abort", () => {
    resize.disconnect();
    window.Plotly?.purge(node);
  });
  async function draw(traces, layout) {
    const Plotly = await plotly();
    if (!Plotly || signal.aborted) return;
    const font = {
      family: getComputedStyle(node).fontFamily,
      size: rem(0.72),
      color: colour("muted"),
    };
    const base = {
      font,
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      margin: { l: rem(2.5), r: rem(0.6), t: rem(0.4), b: rem(1.6) },
      separators: `${text("common.decimal_mark")}\u00a0`,
      showlegend: false,
      dragmode: false,
      hoverlabel: {
        bgcolor: colour("surface"),
        bordercolor: colour("muted"),
        font: { ...font, color: colour("ink") },
      },
    };
    await Plotly.react(
      node,
      traces,
      { ...base, ...layout },
      { displayModeBar: false, showTips: false, doubleClick: false },
    );
  }
  return { node, draw };
}
