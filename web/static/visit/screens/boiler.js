// A boiler: what is due, how it was left last time, and the way into a visit.

import { url } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { day, number } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { app, ask, go, opened, say, send } from "../app.js";
import { button } from "../parts/controls.js";
import { card, facts, frame, hint, iconLink, rowLink } from "../parts/frame.js";
import { verdictPill } from "../parts/outcome.js";
import { pointsTable } from "../parts/points.js";
import { duePill } from "./home.js";

export const dashboardLink = (boiler) => `./${url("#/inspections", { site: opened.site, boiler })}`;

export async function boilerScreen(route) {
  const query = { boiler: route.boiler };
  const { boiler, customer, dues, visits, last, has_draft, today } = await ask("boiler", query);
  async function start() {
    await send("draft/start", {}, query);
    go(has_draft ? "measure" : "prepare", query);
  }
  const visitLink = (visit) => link("closed", { record: visit.record });
  const visitRow = (visit) =>
    rowLink(
      visitLink(visit),
      day(visit.date),
      say("record", { number: visit.record }),
      verdictPill(visit.verdict),
    );
  return frame({
    title: boiler.name,
    subtitle: [boiler.fuel_name, boiler.rated_kw && `${number(boiler.rated_kw)} kW`]
      .filter(Boolean)
      .join(" · "),
    back: app.own ? link("") : dashboardLink(boiler.id),
    tools: app.own
      ? iconLink("edit", say("boiler.edit"), link("boiler-form", query))
      : iconLink("settings", say("firm.title"), link("firm")),
    content: [
      app.own &&
        h(
          "div.rows",
          rowLink(link("customer", { id: customer.id }), customer.name, customer.address),
        ),
      dues.length > 0 &&
        card(
          say("next_visit"),
          facts(dues.map((due) => [due.label, duePill(due, today)])),
          hint(boiler.rules),
        ),
      card(
        say("last_visit"),
        last
          ? [
              h("div.rows.inside", visitRow(last)),
              last.points.length > 0 && pointsTable(last.points),
              last.subject.notes && hint(last.subject.notes),
            ]
          : hint(say("no_visit")),
      ),
      visits.length > 0 &&
        h("section.list", h("h2", say("earlier_visits")), h("div.rows", visits.map(visitRow))),
    ],
    dock: button(say(has_draft ? "visit.resume" : "visit.start"), start, "primary"),
  });
}
