// A closed visit, which can only be read and printed.

import { h } from "../../core/dom.js";
import { day } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { address, app, ask, say } from "../app.js";
import { card, columns, facts, frame } from "../parts/frame.js";
import { icon } from "../parts/icons.js";
import {
  adviceCard,
  checksCard,
  curveCard,
  dueCard,
  savingFigures,
  verdictCard,
} from "../parts/outcome.js";
import { pointsTable } from "../parts/points.js";
import { dashboardLink } from "./boiler.js";

export async function closedScreen({ record }) {
  const result = await ask("closed", { record });
  const { subject, boiler, saving, points } = result;
  const written = facts([
    [say("actions"), subject.actions],
    [say("notes"), subject.notes],
  ]);
  return frame({
    title: subject.site ?? subject.boiler,
    subtitle: `${say("record", { number: record })} · ${day(result.date)}`,
    back: link("boiler", { boiler }),
    wide: true,
    content: columns(
      [
        verdictCard(result),
        saving && card(say("saving.title"), savingFigures(saving)),
        dueCard(result),
        written.hasChildNodes() && card(null, written),
      ],
      [
        card(say("points.title"), pointsTable(points)),
        curveCard(result),
        adviceCard(result),
        checksCard(result),
      ],
    ),
    dock: [
      h("a.button.narrow", { href: app.own ? link("") : dashboardLink(boiler) }, say("done")),
      h(
        "a.button.primary",
        { href: address("report.pdf", { record }), download: true },
        icon("download"),
        say("report"),
      ),
    ],
  });
}
