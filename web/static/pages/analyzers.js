// The health of each site's daemon and analyzers.

import { h, render } from "../core/dom.js";
import { MISSING, dateTime, number, t } from "../core/language.js";
import { status } from "../core/status.js";
import { boilerOf } from "../parts/alarm_list.js";
import { card, facts, table } from "../parts/blocks.js";
import { chip, daemonChip, notice, readingAge, readingChip } from "../parts/marks.js";
import { basisName } from "../parts/tiles.js";

export function analyzersPage() {
  const node = h("div.stack");
  return {
    node,
    update: () => render(node, h("h1", t("nav.analyzers")), status.sites.map(siteCard)),
  };
}

function siteCard(site) {
  const columns = ["analyzer", "boiler", "link", "last_reading", "polls", "failures"].map((key) =>
    t(`column.${key}`),
  );
  const rows = site.boilers.flatMap((boiler) =>
    boiler.analyzers.map((analyzer) => row(site, boiler, analyzer)),
  );
  return card(
    [site.name, daemonChip(site.daemon)],
    rows.length ? table(columns, rows) : h("p.empty", t("analyzer.none")),
    site.daemon.health?.storage.error && notice(site.daemon.health.storage.error),
    site.daemon.health &&
      h("div", { class: status.error && "stale" }, daemonFacts(site, site.daemon.health)),
  );
}

function row(site, boiler, analyzer) {
  const { reading } = analyzer;
  const kind = [
    t(analyzer.portable ? "analyzer.portable" : "analyzer.fixed"),
    basisName(analyzer.basis),
    analyzer.model,
    analyzer.serial_number,
  ];
  return [
    [h("b", analyzer.id), h("div.note", kind.filter(Boolean).join(" · "))],
    boilerOf(site, boiler.id),
    [linkChip(analyzer), h("div.note", analyzer.error)],
    [
      readingChip(analyzer),
      h("div.note", reading && !reading.stale && (reading.reason || readingAge(reading))),
    ],
    number(analyzer.polls),
    number(analyzer.failures),
  ];
}

function linkChip({ online, portable }) {
  if (status.error) return MISSING;
  if (online === null) return h("span.note", t("analyzer.not_polled"));
  if (online) return chip(t("analyzer.online"));
  return portable ? chip(t("analyzer.away")) : chip(t("analyzer.offline"), "medium");
}

function daemonFacts(site, { started_ms, mqtt, storage, queue }) {
  const connection = (connected) =>
    connected ? t("health.connected") : chip(t("health.disconnected"), "medium");
  const loss = (count) => (count ? chip(number(count), "medium") : number(count));
  return facts([
    [t("health.started"), dateTime(started_ms, site.timezone)],
    [t("health.database"), connection(storage.connected)],
    [t("health.spooled"), number(storage.spooled)],
    [t("health.broker"), mqtt.configured ? connection(mqtt.connected) : t("health.unused")],
    mqtt.configured && [t("health.alarms_pending"), number(mqtt.alarms_pending)],
    [t("health.dropped"), loss(queue.dropped + storage.dropped)],
  ]);
}
