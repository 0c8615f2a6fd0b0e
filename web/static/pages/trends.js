// Any quantities over any period.

import { trendChart } from "../charts/trend.js";
import { url } from "../core/api.js";
import { DAY } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { dateTime, label, language, limits, quantities, t } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { liveAnalyzer, now } from "../core/status.js";
import { toggles } from "../parts/blocks.js";
import {
  USUAL_QUANTITIES,
  periodChoice,
  refreshMs,
  usualAnalyzers,
} from "../parts/trend_choices.js";

const toggled = (list, item) =>
  list.includes(item) ? list.filter((other) => other !== item) : [...list, item];

export function trendsTab(current, signal) {
  const view = {
    spanMs: DAY,
    untilMs: lastHeard(current().boiler), // null follows the clock
    analyzers: usualAnalyzers(current().boiler),
    quantities: USUAL_QUANTITIES,
    peaks: true,
  };
  const range = () => [(view.untilMs ?? now()) - view.spanMs, view.untilMs ?? now()];
  const [times, series] = [h("div"), h("div.series")];
  const chart = trendChart(current, signal, ([sinceMs, untilMs]) =>
    change({ spanMs: Math.max(10_000, untilMs - sinceMs), untilMs }),
  );
  const redraw = repeat(
    () => chart.load(view.quantities, view.analyzers, range(), view),
    () => (view.untilMs ? 60_000 : refreshMs(view.spanMs)),
    signal,
  );
  function change(changes) {
    Object.assign(view, changes);
    if (view.untilMs >= now()) view.untilMs = null;
    update();
    redraw();
  }
  function update() {
    render(times, timeControls(current(), view, range(), change));
    render(series, seriesControls(current(), view, change));
  }
  return {
    node: h("section.card.trends", times, series, chart.node, h("p.note", t("trend.how"))),
    update,
  };
}

/** A boiler that is known only from old files opens on them, not on an empty today. */
function lastHeard(boiler) {
  const timeMs = liveAnalyzer(boiler)?.reading?.time_ms;
  return timeMs < now() - DAY ? timeMs + 1 : null;
}

function timeControls({ site, boiler }, view, [since_ms, until_ms], change) {
  const step = (key, arrow, untilMs, disabled) =>
    h(
      "button",
      { "aria-label": t(key), title: t(key), disabled, onclick: () => change({ untilMs }) },
      arrow,
    );
  const csv = url("api/v1/readings.csv", { site: site.id, boiler: boiler.id, since_ms, until_ms });
  return h(
    "div.row",
    h(
      "div.periods",
      periodChoice(view.spanMs, (spanMs) => change({ spanMs })),
    ),
    h(
      "div.toggles",
      step("trend.earlier", "‹", until_ms - view.spanMs, since_ms < view.spanMs),
      step("trend.later", "›", until_ms + view.spanMs, !view.untilMs),
      h(
        "button",
        { disabled: !view.untilMs, onclick: () => change({ untilMs: null }) },
        t("trend.now"),
      ),
    ),
    h(
      "span.note.grow",
      `${dateTime(since_ms, site.timezone)} – ${dateTime(until_ms, site.timezone)} · ${site.timezone}`,
    ),
    h("a.button", { href: csv, download: true }, t("files.download")),
  );
}

function seriesControls({ boiler }, view, change) {
  const remove = (quantity) =>
    h(
      "button.tag",
      {
        disabled: view.quantities.length === 1,
        onclick: () => change({ quantities: toggled(view.quantities, quantity) }),
      },
      label(quantity),
      h("span", { "aria-label": t("trend.remove") }, "×"),
    );
  function onchange({ target }) {
    const added = target.value;
    target.value = "";
    change({ quantities: [...view.quantities, added] });
  }
  const others = Object.keys(quantities)
    .filter((quantity) => !view.quantities.includes(quantity))
    .sort((a, b) => label(a).localeCompare(label(b), language));
  return h(
    "div.row",
    view.quantities.map(remove),
    h(
      "select",
      {
        "aria-label": t("trend.add"),
        disabled: view.quantities.length >= limits.trend_quantities,
        onchange,
      },
      h("option", { value: "" }, t("trend.add")),
      others.map((value) => h("option", { value }, label(value))),
    ),
    h("span.grow"),
    toggles(
      [["peaks", t("trend.peaks")]],
      () => view.peaks,
      () => change({ peaks: !view.peaks }),
    ),
    boiler.analyzers.length > 1 &&
      toggles(
        boiler.analyzers.map(({ id }) => [id, id]),
        (id) => view.analyzers.includes(id),
        (id) => change({ analyzers: toggled(view.analyzers, id) }),
      ),
  );
}
