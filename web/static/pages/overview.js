// Every site and boiler at a glance.

import { h, render } from "../core/dom.js";
import { ago, t } from "../core/language.js";
import { boilerLink } from "../core/routes.js";
import { alarmsOf, liveAnalyzer, now, status, unshelved } from "../core/status.js";
import { alarmList } from "../parts/alarm_list.js";
import { daemonChip, notice, readingChip, shape } from "../parts/marks.js";
import { tiles } from "../parts/tiles.js";
import { boilerFacts } from "./boiler.js";

const ALARMS_SHOWN = 3;

export function overviewPage() {
  const node = h("div.stack.wide");
  return { node, update: () => render(node, status.sites.map(siteSection)) };
}

function siteSection(site) {
  const ownAlarms = unshelved(site.alarms).filter(
    (alarm) => !site.boilers.some(({ id }) => id === alarm.boiler),
  );
  return h(
    "section.stack",
    h("div.title", h("h1", site.name), daemonChip(site.daemon)),
    ownAlarms.length > 0 && alarmList(site, ownAlarms),
    site.boilers.map((boiler) => boilerCard(site, boiler)),
    site.error ? notice(site.error) : !site.boilers.length && h("p.empty", t("no_boilers")),
  );
}

function boilerCard(site, boiler) {
  const alarms = unshelved(alarmsOf(site, boiler));
  const line = (alarm) =>
    h(
      "li",
      shape(alarm.priority),
      h(
        "span",
        alarm.message,
        " ",
        h("span.note.nowrap", `${t(`event.${alarm.event}`)} ${ago(now() - alarm.time_ms)}`),
      ),
    );
  return h(
    "a.card.boiler",
    { href: boilerLink("live", site, boiler), "data-key": boiler.id },
    h(
      "header",
      h("h2", boiler.name),
      readingChip(liveAnalyzer(boiler)),
      h("span.note", boilerFacts(boiler)),
    ),
    tiles(site, boiler),
    alarms.length > 0 &&
      h(
        "ul.brief",
        alarms.slice(0, ALARMS_SHOWN).map(line),
        alarms.length > ALARMS_SHOWN &&
          h("li.note", t("alarm.more", { count: alarms.length - ALARMS_SHOWN })),
      ),
  );
}
