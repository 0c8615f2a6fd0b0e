// Any quantities over any period.

import { trendChart } from "../charts/trend.js";
import { url } from "../core/api.js";
import { DAY, fromWall } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { dateTime, isoDay, label, language, limits, quantities, t, text } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { currentRoute, link } from "../core/routes.js";
import { liveAnalyzer, now } from "../core/status.js";
import { field, toggles } from "../parts/blocks.js";
import { dateInput, showValues } from "../parts/date_input.js";
import {
  USUAL_QUANTITIES,
  periodChoice,
  refreshMs,
  usualAnalyzers,
} from "../parts/trend_choices.js";

const LEAST_SPAN_MS = 10_000;
const YEAR_2200_MS = Date.UTC(2200, 0);

const toggled = (list, item) =>
  list.includes(item) ? list.filter((other) => other !== item) : [...list, item];

export function trendsTab(current, signal) {
  const view = {
    spanMs: DAY,
    untilMs: lastHeard(current().boiler), // null follows the clock
    analyzers: usualAnalyzers(current().boiler),
    quantities: USUAL_QUANTITIES,
    peaks: true,
    limits: true,
    ...viewInAddress(currentRoute(), current().boiler),
  };
  const range = () => [(view.untilMs ?? now()) - view.spanMs, view.untilMs ?? now()];
  const [times, series] = [h("div"), h("div.series")];
  const chart = trendChart(current, signal, ([sinceMs, untilMs]) =>
    change({ spanMs: Math.max(LEAST_SPAN_MS, untilMs - sinceMs), untilMs }),
  );
  const redraw = repeat(
    () => chart.load(view.quantities, view.analyzers, range(), { ...view, marks: true }),
    () => (view.untilMs ? 60_000 : refreshMs(view.spanMs)),
    signal,
  );
  function change(changes, { fixed = false } = {}) {
    Object.assign(view, changes);
    if (!fixed && changes.untilMs >= now()) view.untilMs = null;
    history.replaceState(null, "", addressOf(current(), view));
    update();
    redraw();
  }
  function update() {
    render(times, timeControls(current(), view, range(), change));
    showValues(times);
    render(series, seriesControls(current(), view, change));
  }
  return {
    node: h("section.card.trends", times, series, chart.node, h("p.note", t("trend.how"))),
    update,
  };
}

/** A fixed range has both ends, and one that follows the clock has only its length. */
function addressOf({ site, boiler }, view) {
  const times = view.untilMs
    ? { since_ms: view.untilMs - view.spanMs, until_ms: view.untilMs }
    : { span_ms: view.spanMs };
  return link("trends", {
    site: site.id,
    boiler: boiler.id,
    ...times,
    quantities: view.quantities.join(" "),
    analyzers: boiler.analyzers.length > 1 ? JSON.stringify(view.analyzers) : null,
    peaks: view.peaks ? null : 0,
    limits: view.limits ? null : 0,
  });
}

/** Whatever in the address makes no sense is left out. */
function viewInAddress(route, boiler) {
  const view = { peaks: route.peaks !== "0", limits: route.limits !== "0" };
  const [since, until, span] = [route.since_ms, route.until_ms, route.span_ms].map(Number);
  if (since >= 0 && until > since && until < YEAR_2200_MS)
    Object.assign(view, { spanMs: Math.round(until - since), untilMs: Math.round(until) });
  else if (span >= LEAST_SPAN_MS && span < now())
    Object.assign(view, { spanMs: Math.round(span), untilMs: null });
  const named = (route.quantities ?? "").split(" ").filter((q) => Object.hasOwn(quantities, q));
  if (named.length) view.quantities = [...new Set(named)].slice(0, limits.trend_quantities);
  const ids = boiler.analyzers.map(({ id }) => id);
  const chosen = ids.filter((id) => route.analyzers?.includes(JSON.stringify(id)));
  return chosen.length ? { ...view, analyzers: chosen } : view;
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
    datePicker(site.timezone, [since_ms, until_ms], change),
    h("span.grow"),
    h("a.button", { href: csv, download: true }, t("files.download")),
    h(
      "span.note",
      `${dateTime(since_ms, site.timezone)} – ${dateTime(until_ms, site.timezone)} · ${site.timezone}`,
    ),
  );
}

/** Whole days of the site's calendar. Moving one end past the other takes that along. */
function datePicker(zone, [sinceMs, untilMs], change) {
  const days = [isoDay(sinceMs, zone), isoDay(untilMs - 1, zone)];
  function pick(end, { target }) {
    if (!target.value || !target.validity.valid) return; // as while a year is being typed
    days[end] = target.value;
    if (days[0] > days[1]) days[1 - end] = target.value;
    const [start, stop] = days.map((day, i) => fromWall(Date.parse(day) + i * DAY, zone));
    change({ spanMs: stop - start, untilMs: stop }, { fixed: true });
  }
  const input = (end, key) =>
    field(text(`page_history.${key}`), dateInput(days[end], (event) => pick(end, event)));
  return h("div.row.inline", input(0, "from"), input(1, "to"));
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
      [
        ["peaks", t("trend.peaks")],
        ["limits", text("page_history.limits")],
      ],
      (key) => view[key],
      (key) => change({ [key]: !view[key] }),
    ),
    boiler.analyzers.length > 1 &&
      toggles(
        boiler.analyzers.map(({ id }) => [id, id]),
        (id) => view.analyzers.includes(id),
        (id) => change({ analyzers: toggled(view.analyzers, id) }),
      ),
  );
}
