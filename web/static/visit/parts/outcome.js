// What a visit came to, the same before and after it is closed.

import { h } from "../../core/dom.js";
import { day } from "../../core/language.js";
import { say } from "../app.js";
import { loadChart } from "./charts.js";
import { banner, card, facts, hint, pill } from "./frame.js";
import { icon } from "./icons.js";

export const verdictPill = ({ tone, word }) => pill(tone, word);

export const verdictCard = ({ verdict, summary, dangers }) =>
  h(
    "section.verdict",
    { class: [verdict.tone, dangers.length > 0 && "danger"] },
    icon(verdict.tone),
    h(
      "div",
      h("h2", verdict.word),
      dangers.map((words) => h("p", h("b", words))),
      h("p", summary),
    ),
  );

export function savingFigures(saving) {
  if (!saving) return hint(say("saving.none"));
  const figure = ({ name, value, spread }) =>
    h("div", h("span", name), h("b", value), h("small", spread));
  return [
    saving.outcome === "spent" ? banner("info", saving.sentence) : h("p.lead", saving.sentence),
    saving.figures.length > 0 &&
      h("div.saving", { class: saving.outcome }, saving.figures.map(figure)),
    hint(saving.basis),
  ];
}

// A single dot is no curve.
export const curveCard = ({ curve }) =>
  Object.values(curve.series).flatMap(Object.keys).length > 1 &&
  card(say("curve.title"), loadChart(curve));

export function checksCard({ checks, remarks, rules }) {
  const row = (check) =>
    h(
      "div.row",
      h(
        "div",
        h("b", check.label),
        h("span", [check.point, check.value, check.limit].filter(Boolean).join(" · ")),
        check.notes.map((words) => h("span", words)),
      ),
      verdictPill(check),
    );
  return h(
    "details.card",
    { open: checks.some((check) => ["bad", "warn"].includes(check.tone)) },
    h("summary", say("result.checks")),
    h(
      "div.stack",
      hint(rules),
      h("div.rows", checks.map(row)),
      remarks.map((words) => hint(words)),
    ),
  );
}

export const adviceCard = ({ advice }) =>
  advice.length > 0 &&
  card(
    say("result.advice"),
    advice.map((words) => h("p.advice", words)),
  );

export const dueCard = ({ next_due }) =>
  next_due.length > 0 &&
  card(say("next_visit"), facts(next_due.map((due) => [due.label, day(due.due_on)])));
