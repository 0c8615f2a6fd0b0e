// What stands now in every site, and the journal of who did what.

import { get } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { dateTime, language, t } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { status } from "../core/status.js";
import { alarmList, boilerOf, userInput } from "../parts/alarm_list.js";
import { card, field, table } from "../parts/blocks.js";
import { priorityMark } from "../parts/marks.js";

const JOURNAL_ROWS = 100;

export function alarmsPage(route, signal) {
  const [standing, journal] = [h("div.stack"), h("div")];
  async function loadJournal() {
    const ofSite = async (site) => {
      const { events } = await get("api/v1/alarms/events", {
        site: site.id,
        limit: JOURNAL_ROWS,
        lang: language,
      });
      return events.map((event) => ({ site, event }));
    };
    const lines = await Promise.all(status.sites.map(ofSite)).catch(() => null); // the banner says why
    if (lines) render(journal, journalTable(lines.flat()));
  }
  repeat(loadJournal, () => 3000 + 500 * status.sites.length, signal);
  const head = h(
    "div.head",
    h("h1", t("nav.alarms")),
    h("div.inline", field(t("alarm.your_name"), userInput())),
  );
  return {
    node: h("div.stack", head, standing, card(t("alarm.journal"), journal)),
    update: () => render(standing, standingAlarms()),
  };
}

function standingAlarms() {
  const sites = status.sites.filter((site) => site.alarms.length);
  if (!sites.length) return h("p.card.empty", t(status.error ? "alarm.unknown" : "alarm.none"));
  return sites.map((site) =>
    h(
      "section.stack",
      { "data-key": site.id },
      status.sites.length > 1 && h("h2", site.name),
      alarmList(site, site.alarms, { where: true }),
    ),
  );
}

function journalTable(lines) {
  if (!lines.length) return h("p.empty", t("alarm.journal_empty"));
  const many = status.sites.length > 1;
  if (many) lines.sort((a, b) => b.event.time_ms - a.event.time_ms);
  const columns = ["time", "boiler", "event", "priority", "message", "who"].map((key) =>
    t(`column.${key}`),
  );
  const row = ({ site, event }) => [
    h("span.nowrap", dateTime(event.time_ms, site.timezone, { seconds: true })),
    [many && `${site.name} · `, boilerOf(site, event.boiler)],
    t(`event.${event.event}`),
    priorityMark(event.priority),
    event.message,
    [event.user, event.comment].filter(Boolean).join(": "),
  ];
  return table(columns, lines.slice(0, JOURNAL_ROWS).map(row));
}
