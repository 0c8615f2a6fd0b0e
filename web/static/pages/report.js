// A month's report, or any period's: of one boiler, or of all of them ranked.

import { get, url } from "../core/api.js";
import { DAY, fromWall } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { day, errorText, isoDay, language, number, text } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { currentRoute, link } from "../core/routes.js";
import { liveAnalyzer, now, status } from "../core/status.js";
import { card, field, toggles } from "../parts/blocks.js";
import { dateInput, showValues } from "../parts/date_input.js";
import { notice } from "../parts/marks.js";

const TIMEOUT_MS = 600_000; // a fleet's ranking diagnoses every boiler
const MOST_LABELS = 16;
const words = (key, values) => text(`page_history.${key}`, values);

export function reportTab(current, signal) {
  const { site, boiler } = current();
  const lastMs = Math.min(liveAnalyzer(boiler)?.reading?.time_ms ?? Infinity, now());
  const whose = { site: site.id, boiler: boiler.id };
  return reportView("report", whose, site.timezone, lastMs, signal);
}

export const rankingPage = (_route, signal) =>
  reportView("ranking", {}, status.sites[0]?.timezone ?? "UTC", now(), signal);

/** The period is a `month`, or the days `from` and `to`. It opens on the month of `lastMs`. */
function reportView(page, whose, zone, lastMs, signal) {
  const [controls, results] = [h("div.row.inline"), h("div.stack.report")];
  let period = periodInAddress(currentRoute()) ?? { month: isoDay(lastMs, zone).slice(0, 7) };

  function query() {
    const midnight = (iso, days) => fromWall(Date.parse(iso) + days * DAY, zone);
    const times = period.month
      ? period
      : { since_ms: midnight(period.from, 0), until_ms: midnight(period.to, 1) };
    return { ...whose, ...times, lang: language };
  }

  function wait() {
    const pdf = h("a.button", { href: url("api/v1/report.pdf", query()), download: true }, "PDF");
    render(controls, periodControls(period, pick), h("span.grow"), pdf);
    showValues(controls);
    render(results, h("p.empty", words("working")));
  }

  function pick(chosen) {
    period = chosen;
    history.replaceState(null, "", link(page, { ...whose, ...period }));
    wait();
    reload();
  }

  async function load() {
    const asked = period;
    const content = await get("api/v1/report", query(), TIMEOUT_MS).then(
      (report) => (report.boilers ? ranking(report, asked) : boilerReport(report)),
      (error) => notice(errorText(error)),
    );
    if (asked === period) render(results, content);
  }

  wait();
  const reload = repeat(load, () => 3_600_000, signal);
  return { node: h("div.stack", controls, results) };
}

function periodInAddress({ month, from, to }) {
  if (/^\d{4}-\d\d$/.test(month) && Date.parse(month) > 0) return { month };
  const days = [from, to].every((iso) => /^\d{4}-\d\d-\d\d$/.test(iso) && Date.parse(iso) > 0);
  return days ? { from, to } : null;
}

/** The first day of the month so many after this one. */
function monthStart(month, later = 0) {
  const [year, number] = month.split("-").map(Number);
  return Date.UTC(year, number - 1 + later);
}

const iso = (wallMs) => new Date(wallMs).toISOString().slice(0, 10);

function periodControls(period, pick) {
  const { month } = period;
  const asDays = () => ({ from: `${month}-01`, to: iso(monthStart(month, 1) - DAY) });
  const kind = toggles(
    ["month", "days"].map((key) => [key, words(key)]),
    (key) => (key === "month") === Boolean(month),
    (key) => {
      if (key === "days" && month) pick(asDays());
      if (key === "month" && !month) pick({ month: period.from.slice(0, 7) });
    },
  );
  const input = (key, type) =>
    field(
      words(key),
      dateInput(
        period[key],
        ({ target }) => {
          const chosen = periodInAddress({ ...period, [key]: target.value });
          if (!chosen || !target.validity.valid) return;
          pick(chosen.from > chosen.to ? { from: target.value, to: target.value } : chosen);
        },
        type,
      ),
    );
  if (!month) return [kind, input("from"), input("to")];
  const step = (key, arrow, later) => {
    const onclick = () => pick({ month: iso(monthStart(month, later)).slice(0, 7) });
    return h("button", { "aria-label": words(key), title: words(key), onclick }, arrow);
  };
  return [
    kind,
    input("month", "month"),
    h("div.toggles", step("earlier", "‹", -1), step("later", "›", 1)),
  ];
}

function boilerReport(report) {
  const cards = (...ids) => report.sections.filter(({ id }) => ids.includes(id)).map(sectionCard);
  const chart = heatBars(report.heat_input_kwh_by_date);
  return [
    h(
      "div.columns",
      h("div.stack", cards("totals"), chart),
      h("div.stack", cards("findings", "losses", "alarms")),
    ),
    h("div.columns", cards("emissions", "emission-days")),
  ];
}

function ranking({ boilers, sections: [section] }, period) {
  const rows = section.rows.map(([name, ...figures], index) => {
    const { site, boiler } = boilers[index];
    return [h("a", { href: link("report", { site, boiler, ...period }) }, name), ...figures];
  });
  return sectionCard({ ...section, rows });
}

function sectionCard({ id, title, header, rows, warnings, notes }) {
  const line = (tag, cells) =>
    h(
      "tr",
      cells.map((cell) => h(tag, cell)),
    );
  const body = rows.map((cells) => line("td", cells));
  const table = h("table", h("thead", line("th", header)), h("tbody", body));
  return card(
    title,
    rows.length > 0 && h("div.figures", { "data-section": id }, table),
    warnings.map((sentence) => h("p.prose.warning", sentence)),
    notes.map((sentence) => h("p.note", sentence)),
  );
}

/** A date with no readings has a question mark, which a zero has not. */
function heatBars(byDate) {
  const entries = Object.entries(byDate);
  const most = Math.max(0, ...entries.map(([, kwh]) => kwh ?? 0));
  const every = Math.ceil(entries.length / MOST_LABELS);
  const bar = ([date, kwh], index) =>
    h(
      "div",
      { title: `${date.length > 7 ? day(date) : date}: ${number(kwh)} kWh` },
      kwh == null ? h("b", "?") : h("i", { style: { height: `${(100 * kwh) / most}%` } }),
      h("span", index % every ? "" : date.slice(-2)),
    );
  const title = [words("heat"), h("span.note", words("highest", { kwh: number(most) }))];
  return most > 0 && card(title, h("div.heat-bars", { role: "img", "aria-label": title[0] }, entries.map(bar)));
}
