// What is due, and the stored records with their reports.

import { get, url } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { MISSING, dateTime, day, errorText, language, t, text } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { card, table } from "../parts/blocks.js";
import { chip, notice } from "../parts/marks.js";

const columns = (...keys) => keys.map((key) => t(`inspection.${key}`));

export function inspectionsTab(current, signal) {
  const node = h("div.stack", h("p.empty", t("loading")));
  async function load() {
    const { site, boiler } = current();
    try {
      const { due, due_error, records } = await get("api/v1/inspections", {
        site: site.id,
        boiler: boiler.id,
        lang: language,
      });
      render(
        node,
        h(
          "div.row",
          h(
            "a.button",
            { href: url("visit", { site: site.id, boiler: boiler.id }) },
            text("page_records.new"),
          ),
        ),
        card(t("inspection.due"), due ? dueTable(due) : notice(due_error)),
        card(t("inspection.records"), recordTable(site, records)),
      );
    } catch (error) {
      render(node, notice(errorText(error)));
    }
  }
  repeat(load, () => 20_000, signal);
  return { node };
}

function dueTable(dues) {
  if (!dues.length) return h("p.empty", t("inspection.none_due"));
  const row = (due) => [
    h(
      "div.row",
      h("b", due.due_on ? day(due.due_on) : MISSING),
      due.danger && chip(text("page_records.danger"), "high"),
      due.overdue && chip(t("inspection.overdue"), "medium"),
    ),
    due.rules,
    due.label,
    due.last_on ? day(due.last_on) : MISSING,
  ];
  return table(columns("due_on", "rules", "duty", "last_on"), dues.map(row));
}

function recordTable(site, records) {
  if (!records.length) return h("p.empty", t("inspection.no_records"));
  function row(record) {
    const correction = records.find((other) => other.corrects === record.id);
    const remarks = [
      record.corrects && t("inspection.corrects", { id: record.corrects }),
      correction && t("inspection.corrected", { id: correction.id }),
    ];
    const priority = !correction && { fail: "high", incomplete: "medium" }[record.verdict];
    const area = record.outcome === record.verdict ? "dashboard.inspection" : "page_records";
    return [
      [String(record.id), h("div.note", remarks.filter(Boolean).join(" · "))],
      dateTime(record.time_ms, site.timezone),
      [record.rules, h("div.note", record.duty ?? "")],
      chip(text(`${area}.${record.outcome}`), priority),
      h(
        "a.button",
        {
          href: url(`api/v1/inspections/${record.id}.pdf`, { site: site.id, lang: language }),
          download: true,
        },
        "PDF",
      ),
    ];
  }
  return table(columns("number", "date", "rules", "verdict", "report"), records.map(row));
}
