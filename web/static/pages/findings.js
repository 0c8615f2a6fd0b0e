// What diagnosis found, what it ruled out, and what it could not tell.

import { get } from "../core/api.js";
import { DAY } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { MISSING, dateTime, errorText, language, number, t } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { now } from "../core/status.js";
import { card, table, toggles } from "../parts/blocks.js";
import { chip, notice } from "../parts/marks.js";

const TIMEOUT_MS = 600_000; // years of minutes, on a small box that is busy
const PERIODS_MS = { latest: null, "7d": 7 * DAY, "30d": 30 * DAY, "1y": 365 * DAY, all: Infinity };

export function findingsTab(current, signal) {
  const [controls, results] = [h("div.row"), h("div.stack")];
  let period = "latest";

  function show(about, ...content) {
    const options = Object.keys(PERIODS_MS).map((name) => [name, t(`period.${name}`)]);
    render(
      controls,
      toggles(options, (name) => name === period, pick),
      h("span.note", about),
    );
    render(results, content);
  }

  function pick(name) {
    period = name;
    show(null, h("p.empty", t("finding.working")));
    reload();
  }

  async function load() {
    const [{ site, boiler }, asked] = [current(), period];
    const since_ms = PERIODS_MS[asked] && Math.max(0, now() - PERIODS_MS[asked]);
    const query = { site: site.id, boiler: boiler.id, since_ms, lang: language };
    const view = await get("api/v1/diagnosis", query, TIMEOUT_MS).then(
      (diagnosis) => [about(site, diagnosis), sections(site, diagnosis)],
      (error) => [null, notice(errorText(error))],
    );
    if (asked === period) show(...view);
  }

  show(null, h("p.empty", t("finding.working")));
  const reload = repeat(load, () => 600_000, signal);
  return { node: h("div.stack", controls, results) };
}

function about(site, { time_ms, since_ms, until_ms }) {
  const when = (ms) => dateTime(ms, site.timezone);
  const made = t("finding.made", { time: when(time_ms) });
  return since_ms == null || until_ms == null
    ? made
    : `${when(since_ms)} – ${when(until_ms)} · ${made}`;
}

function sections(site, { findings, clear, cannot_tell, visits }) {
  const list = (key, results) =>
    results.length > 0 &&
    card(
      t(key),
      results.map((result) => h("div", h("h3", result.title), h("p.prose", result.message))),
    );
  return [
    findings.map(findingCard),
    !findings.length && h("p.card.empty", t(clear.length ? "finding.none" : "finding.too_little")),
    h("div.columns", list("finding.clear", clear), list("finding.cannot_tell", cannot_tell)),
    visits.length > 0 && card(t("finding.visits"), visitTable(site, visits)),
  ];
}

function findingCard({ title, sentences: [headline, ...advice], saving }) {
  const words = h(
    "div.prose",
    h("p.headline", headline),
    h(
      "ul.advice",
      advice.map((sentence) => h("li", sentence)),
    ),
  );
  return card(
    [title, chip(t("finding.found"), "low")],
    h("div.finding", words, saving && savingTiles(saving)),
  );
}

function savingTiles({ fuel_pct, money_per_year, currency, co2_kg_per_year }) {
  const tile = (key, value, decimals, unit) =>
    value != null &&
    h(
      "div.tile",
      h("div.name", t(`finding.${key}`)),
      h("div.figure", h("span.value", number(value, decimals)), h("span.unit", unit)),
    );
  return h(
    "div.savings",
    tile("fuel_saved", fuel_pct, 1, "%"),
    tile("money_saved", money_per_year, 0, currency),
    tile("co2_saved", co2_kg_per_year, 0, "kg"),
  );
}

function visitTable(site, visits) {
  const within = (value, uncertainty, decimals) =>
    value == null ? MISSING : `${number(value, decimals)} ± ${number(uncertainty, decimals)}`;
  const solid = visits.some((visit) => visit.moisture_pct != null);
  const columns = [
    t("column.time"),
    t("nav.analyzers"),
    ...["probe", "portable", solid ? "moisture" : "offset"].map((key) => t(`finding.${key}`)),
  ];
  const row = (visit) => [
    dateTime(visit.since_ms, site.timezone),
    `${visit.probe} · ${visit.portable}`,
    number(visit.probe_dry_o2_pct, 2),
    number(visit.portable_dry_o2_pct, 2),
    solid
      ? within(visit.moisture_pct, visit.moisture_uncertainty_pct, 1)
      : within(visit.offset_pct, visit.uncertainty_pct, 2),
  ];
  return table(columns, [...visits].reverse().map(row));
}
