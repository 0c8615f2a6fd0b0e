// The three sources of the measuring screen. Each gives its `node`, `keep`, and `draw`, which
// brings the node up to date and returns the line that stands above the buttons.

import { h, render } from "../../core/dom.js";
import { duration } from "../../core/language.js";
import { prefer, preference } from "../../core/preferences.js";
import { repeat } from "../../core/repeat.js";
import { link } from "../../core/routes.js";
import { amount, app, problem, say, send, sendFile } from "../app.js";
import { confirmed, pair, pickFile, textField, valuesOf } from "./controls.js";
import { banner, card, hint } from "./frame.js";
import { icon } from "./icons.js";
import { valueFields } from "./points.js";
import { tiles } from "./tiles.js";
import { demoCard } from "./tuning.js";

const LIVE = ["o2_dry_pct", "co_ppm", "flue_temp_c", "excess_air_pct", "efficiency_net_pct"];
const WORKED_OUT = ["o2_dry_pct", "excess_air_pct", "efficiency_net_pct"];
const PAUSE_MS = 1000;
const STALE_MS = 6000;
const TYPING_MS = 350;
const NOTHING = { values: {}, dangers: [], doubts: [] };

export function liveSource(visit, signal) {
  const [figures, trouble] = [h("div.tiles.live"), h("div.stack")];
  const demo = app.demo && demoCard(turn);
  let staleTimer;

  // A danger stays in sight until a reading says that it is over.
  function lose(failure) {
    visit.reading = { ...NOTHING, dangers: visit.reading.dangers, stage: "lost", failure };
    visit.draw();
  }
  async function poll() {
    const changes = visit.changes;
    clearTimeout(staleTimer);
    staleTimer = setTimeout(lose, STALE_MS, say("no_server"));
    try {
      const { tuning, bands, ...reading } = await send("live", {}, visit.query);
      if (changes === visit.changes) Object.assign(visit.draft, { tuning, bands });
      if (reading.stage === "lost") reading.dangers = visit.reading.dangers;
      visit.reading = reading;
      if (demo && reading.demo) demo.update(reading.demo);
      visit.draw();
    } catch (error) {
      if (error.status === undefined) throw error;
      lose(problem(error));
    } finally {
      clearTimeout(staleTimer);
    }
  }
  const refresh = repeat(poll, () => PAUSE_MS, signal);
  // Nothing is polled while a phone sleeps, so what is on its screen when it wakes is old.
  document.addEventListener("visibilitychange", () => document.hidden && lose(), { signal });

  async function turn(changes) {
    await send("demo", changes, visit.query);
    changes.load ? await visit.change({ load: changes.load }) : refresh();
  }
  async function keep(point) {
    let answer = await send("draft/keep", point, visit.query);
    if (
      answer.question &&
      (await confirmed(say("keep.question"), answer.question, say("keep.anyway")))
    )
      answer = await send("draft/keep", { ...point, anyway: true }, visit.query);
    return !answer.question && answer;
  }
  function draw() {
    const { stage = "waiting", share = 0, steady, failure } = visit.reading;
    render(figures, tiles(LIVE, visit.reading, visit.draft.bands));
    const check =
      app.own &&
      !app.demo &&
      h("a.button.small", { href: link("analyzer", visit.query) }, say("analyzer.connection"));
    render(trouble, failure && banner("warn", h("p", failure), check));
    const means =
      steady &&
      `O₂ ${amount("o2_dry_pct", steady.o2_dry_pct)} · CO ${amount("co_ppm", steady.co_ppm)}`;
    const words = steady
      ? say(stage === "steady" ? "stage.steady" : "stage.was_steady")
      : say(`stage.${stage}`, { time: duration(1000 * visit.draft.needs.average_s) });
    return h(
      "div.steadiness",
      { class: steady && "good", "data-stage": stage },
      h("p", steady && icon("good"), h("b", words), h("span", means)),
      h("div.progress", h("div", { style: { width: `${steady ? 100 : 100 * share}%` } })),
    );
  }
  return {
    node: [trouble, figures, demo?.node],
    keep,
    draw,
    refresh,
    canKeep: () => Boolean(visit.reading.can_keep),
  };
}

export function typedSource(visit, signal) {
  const memory = `typed.${visit.query.boiler}.${visit.draft.started_ms}`;
  const typed = JSON.parse(preference(memory) ?? "{}");
  const figures = h("div.tiles");
  const form = h(
    "form.stack",
    { oninput, onsubmit: (event) => event.preventDefault() },
    valueFields(visit.draft, typed, { focus: "o2_pct" }),
  );
  let timer;
  let asked = 0;

  async function refresh() {
    const mine = ++asked;
    const reading = await send("typed", { values: valuesOf(form) }, visit.query).catch((error) => ({
      ...NOTHING,
      doubts: [problem(error)],
    }));
    if (mine !== asked || signal.aborted) return;
    visit.reading = reading;
    visit.draw();
  }
  function oninput() {
    prefer(memory, JSON.stringify(valuesOf(form)));
    clearTimeout(timer);
    timer = setTimeout(refresh, TYPING_MS);
  }
  function clear(stays) {
    for (const input of form.querySelectorAll("input")) if (!stays(input.name)) input.value = "";
    oninput();
  }
  async function keep(point) {
    const draft = await send("draft/type", { ...point, values: valuesOf(form) }, visit.query);
    clear((name) => name === "air_temp_c");
    return draft;
  }
  async function addPair() {
    visit.take(await send("draft/pair", { values: valuesOf(form) }, visit.query));
    clear((name) => !["o2_pct", "co_ppm"].includes(name));
    form.elements.o2_pct.focus({ preventScroll: true });
  }
  function draw(doubts) {
    render(figures, tiles(WORKED_OUT, visit.reading, visit.draft.bands));
    // The fields may fill the screen, so a doubt goes where it is always seen.
    return doubts.length > 0 && banner("warn", doubts[0]);
  }
  if (Object.values(typed).some(Boolean)) refresh();
  return { node: [form, figures], keep, addPair, draw, refresh, showsFirstDoubt: true };
}

export function fileSource(visit) {
  const notes = h("div.stack");
  const time = (name) =>
    textField(say(`source.${name}`), name, "", { placeholder: "10:30", maxlength: 40 });
  const period = h("form", pair(time("since"), time("until")));
  async function keep(point) {
    const file = await pickFile();
    if (!file) return null;
    const { file_notes: said, ...draft } = await sendFile("draft/file", file, {
      ...visit.query,
      ...point,
      ...valuesOf(period),
    });
    period.reset();
    render(
      notes,
      said.map((words) => banner("info", words)),
    );
    return draft;
  }
  return {
    node: card(
      say("source.file"),
      h("p", say("source.file_how")),
      period,
      hint(say("source.period_hint")),
      notes,
    ),
    keep,
    draw: () => null,
  };
}
