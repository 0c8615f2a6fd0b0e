// Every site and boiler at a glance, with what needs attention first.

import { h, render } from "../core/dom.js";
import { ago, dateTime, label, t, withUnit } from "../core/language.js";
import { boilerLink, link } from "../core/routes.js";
import { alarmsOf, isStale, liveAnalyzer, now, status, unshelved } from "../core/status.js";
import { alarmList } from "../parts/alarm_list.js";
import { daemonChip, isDoubted, notice, readingChip, shape, worstPriority } from "../parts/marks.js";
import { tiles } from "../parts/tiles.js";
import { boilerFacts } from "./boiler.js";

const ALARMS_SHOWN = 3;
const MOST_CARDS = 6; // more boilers than this get a line each, and a search
const LINES_AT_ONCE = 20;
const URGENCY = { high: 0, medium: 1, low: 2 };

export function overviewPage() {
  const [body, search] = [h("div.stack.wide"), h("input", { type: "search", oninput: searched })];
  const head = h("div.head", h("h1", t("nav.overview")), search);
  search.placeholder = search.ariaLabel = t("overview.search");
  let mostLines = LINES_AT_ONCE;
  function searched() {
    mostLines = LINES_AT_ONCE;
    update();
  }
  function showMore() {
    mostLines += 5 * LINES_AT_ONCE;
    update();
  }
  function update() {
    const isFleet = status.sites.flatMap((site) => site.boilers).length > MOST_CARDS;
    head.style.display = isFleet ? "" : "none";
    const sections = () => byUrgency(status.sites, (site) => site.alarms).map(siteSection);
    render(body, isFleet ? fleet(search.value, mostLines, showMore) : sections());
  }
  return { node: h("div.stack", head, body), update };
}

/** Lowest first: active alarms by priority, then those that are only shelved or unacknowledged. */
function urgency(alarms) {
  const active = worstPriority(unshelved(alarms).filter((alarm) => alarm.active));
  if (active) return URGENCY[active];
  return alarms.some((alarm) => alarm.active) ? 3 : alarms.length ? 4 : 6;
}

const byUrgency = (things, alarmsOn) =>
  [...things].sort((a, b) => urgency(alarmsOn(a)) - urgency(alarmsOn(b)));

const ownAlarms = (site) =>
  site.alarms.filter((alarm) => !site.boilers.some(({ id }) => id === alarm.boiler));

function siteSection(site) {
  const own = ownAlarms(site);
  return h(
    "section.stack",
    { "data-key": site.id },
    h("div.title", h("h1", site.name), daemonChip(site.daemon)),
    own.length > 0 && alarmList(site, own),
    byUrgency(site.boilers, (boiler) => alarmsOf(site, boiler)).map((b) => boilerCard(site, b)),
    site.error ? notice(site.error) : !site.boilers.length && h("p.empty", t("no_boilers")),
  );
}

const boilerCard = (site, boiler) =>
  h(
    "a.card.boiler",
    { href: boilerLink("live", site, boiler), "data-key": boiler.id },
    h(
      "header",
      h("h2", boiler.name),
      readingChip(liveAnalyzer(boiler)),
      h("span.note", boilerFacts(boiler)),
    ),
    tiles(site, boiler),
    briefAlarms(site, alarmsOf(site, boiler)),
  );

/** A shelved alarm is shown too: a danger must not vanish from the first screen. */
function briefAlarms(site, alarms) {
  const when = (alarm) =>
    alarm.shelved
      ? t("alarm.shelved", { time: dateTime(alarm.shelved_until_ms, site.timezone) })
      : `${t(`event.${alarm.event}`)} ${ago(now() - alarm.time_ms)}`;
  const line = (alarm) =>
    h("li", shape(alarm.priority), h("span", alarm.message, " ", h("span.note", when(alarm))));
  const more = alarms.length - ALARMS_SHOWN;
  return (
    alarms.length > 0 &&
    h(
      "ul.brief",
      alarms.slice(0, ALARMS_SHOWN).map(line),
      more > 0 && h("li.note", t("alarm.more", { count: more })),
    )
  );
}

const folded = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function fleet(searched, mostLines, showMore) {
  const entries = status.sites.flatMap((site) => [
    ...(site.error || ownAlarms(site).length ? [entry(site, null)] : []),
    ...site.boilers.map((boiler) => entry(site, boiler)),
  ]);
  const words = folded(searched).split(/\s+/);
  const found = entries
    .filter(({ names }) => words.every((word) => names.includes(word)))
    .sort((a, b) => a.rank - b.rank);
  const counts = {
    boilers: found.filter(({ boiler }) => boiler).length,
    attention: found.filter(({ rank }) => rank < 6).length,
  };
  return h(
    "div.fleet",
    h("p.note", { role: "status" }, t("overview.counts", counts)),
    found.slice(0, mostLines).map(fleetLine),
    found.length > mostLines &&
      h("button", { onclick: showMore }, t("overview.more", { count: found.length - mostLines })),
  );
}

/** A boiler, or with none a site's own trouble. */
function entry(site, boiler) {
  const alarms = boiler ? alarmsOf(site, boiler) : ownAlarms(site);
  const reading = boiler && liveAnalyzer(boiler)?.reading;
  const troubled = site.error || (reading && !reading.stale && isDoubted(reading));
  const names = folded([site.id, site.name, boiler?.id, boiler?.name].join(" "));
  return { site, boiler, alarms, names, rank: Math.min(urgency(alarms), troubled ? 5 : 6) };
}

function fleetLine({ site, boiler, alarms }) {
  const analyzer = boiler && liveAnalyzer(boiler);
  const values = isStale(analyzer?.reading) ? {} : analyzer.reading.values;
  const figures = ["o2_dry_pct", "co_air_free_ppm", "efficiency_net_pct"]
    .filter((quantity) => quantity in values)
    .map((quantity) => h("span", `${label(quantity)} `, h("b", withUnit(quantity, values[quantity]))));
  return h(
    "a.card",
    {
      href: boiler ? boilerLink("live", site, boiler) : link("alarms"),
      class: worstPriority(unshelved(alarms)),
      "data-key": JSON.stringify([site.id, boiler?.id]),
    },
    h(
      "div.title",
      h("b", boiler ? `${site.name} · ${boiler.name}` : site.name),
      boiler ? readingChip(analyzer) : daemonChip(site.daemon),
    ),
    figures.length > 0 && h("div.numbers.note", figures),
    !boiler && site.error,
    briefAlarms(site, alarms),
  );
}
