// Before measuring: where the values will come from, and what the rules will need.

import { h, render } from "../../core/dom.js";
import { duration } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { app, ask, goOn, say, send } from "../app.js";
import {
  action,
  basisField,
  button,
  confirmed,
  field,
  segments,
  select,
  textField,
} from "../parts/controls.js";
import { banner, card, columns, facts, hint, pill, rowLink, stepFrame } from "../parts/frame.js";
import { icon } from "../parts/icons.js";

/** What is unknown of the boiler and decides a limit. */
export function unknownFacts(draft, then) {
  const { facts: names } = draft.needs;
  const edit = h(
    "a.button.small",
    { href: link("boiler-form", { boiler: draft.boiler.id, then }) },
    say("boiler.edit"),
  );
  return (
    names.length > 0 &&
    banner(
      "warn",
      h("p", say("needs.facts", { names: names.join("; ") })),
      app.own ? edit : h("p", say("needs.site_file")),
    )
  );
}

function needsCard(draft, change) {
  const { values, loads, phases, average_s, wait_s, smoke_samples, actions, remarks, by_analyzer } =
    draft.needs;
  const byHand = (name) => draft.source === "live" && by_analyzer && !by_analyzer.includes(name);
  const value = (name) =>
    pill(byHand(name) ? "warn" : "plain", [
      byHand(name) && icon("typed"),
      app.quantities[name].label,
    ]);
  const points = [
    ...loads.map((load) => say(`fire.${load}`)),
    ...phases.map((phase) => say(`phase.${phase}`)),
  ];
  return card(
    say("needs.title"),
    draft.packs.length > 1
      ? field(say("boiler.rules"), select("rules", draft.packs, draft.rules, { onchange: change }))
      : hint(draft.boiler.rules),
    draft.duties.length > 1 &&
      field(say("needs.duty"), select("duty", draft.duties, draft.duty, { onchange: change })),
    h("div.pills", values.map(value)),
    values.some(byHand) && hint(say("needs.by_hand")),
    facts([
      [say("needs.points"), points.join(", ")],
      [say("needs.average"), draft.source !== "typed" && duration(1000 * average_s)],
      [say("needs.wait"), wait_s && duration(1000 * wait_s)],
      [say("needs.smoke"), smoke_samples > 1 && String(smoke_samples)],
      [say("needs.also"), actions && say("actions")],
    ]),
    unknownFacts(draft, "prepare"),
    remarks.map((words) => banner("warn", words)),
  );
}

function sourceDetails(draft, change) {
  if (draft.source !== "live")
    return [
      hint(say(`source.${draft.source}_hint`)),
      basisField(draft.basis, { onchange: change }),
    ];
  if (app.demo) return hint(say("demo.hint"));
  if (!app.own)
    return field(
      say("analyzer.title"),
      select("analyzer", draft.analyzers, draft.analyzer, { onchange: change }),
    );
  const href = link("analyzer", { boiler: draft.boiler.id });
  return h(
    "div.rows.inside",
    rowLink(href, say(app.connection ? "analyzer.connection" : "analyzer.choose"), app.connection),
  );
}

export async function prepareScreen({ boiler }) {
  let draft = await ask("draft", { boiler });
  const content = h("div.stack");
  const dock = h("div.buttons");
  async function change(changes) {
    draft = await send("draft", changes, { boiler });
    draw();
  }
  const changeField = action(({ target }) => change({ [target.name]: target.value }));
  async function discard() {
    if (
      !(await confirmed(
        say("visit.discard_question"),
        say("visit.discard_hint"),
        say("visit.discard"),
        "danger",
      ))
    )
      return;
    await send("draft/discard", {}, { boiler });
    goOn("boiler", { boiler });
  }
  function draw() {
    const sources = ["live", "typed", "file"].filter(
      (one) => one !== "live" || app.own || draft.analyzers.length,
    );
    const source = card(
      say("source.title"),
      h(
        "div.sources",
        segments(
          sources.map((one) => [one, [icon(one), say(`source.${one}`)]]),
          draft.source,
          (chosen) => change({ source: chosen }),
        ),
      ),
      sourceDetails(draft, changeField),
      !app.own &&
        textField(say("technician"), "technician", draft.technician, { onchange: changeField }),
    );
    render(
      content,
      columns(source, needsCard(draft, changeField)),
      button(say("visit.discard"), discard, ["quiet", "danger"]),
    );
    const unconnected = draft.source === "live" && app.own && !app.demo && !app.connection;
    const [page, words] = unconnected
      ? ["analyzer", "analyzer.choose"]
      : ["measure", "visit.measure"];
    render(dock, h("a.button.primary", { href: link(page, { boiler }) }, say(words), icon("next")));
  }
  draw();
  return stepFrame("prepare", draft, { content, dock });
}
