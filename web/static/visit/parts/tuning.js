// The card that follows the air screw, and the demo's burner.

import { h } from "../../core/dom.js";
import { number } from "../../core/language.js";
import { LOADS, say } from "../app.js";
import { sweepChart } from "./charts.js";
import { action, button, segments, stepButton } from "./controls.js";
import { banner, hint } from "./frame.js";
import { icon } from "./icons.js";

const MARGIN_STEP_PCT = 0.1;
const SCREW_STEP = 4;
const TONES = { found: "good", narrow: "warn", dirty: "warn" };

function advice(draft) {
  const { state, on, break_o2_pct, leave_o2_pct, limit_ppm } = draft.tuning;
  const blanks = {
    breaks: number(break_o2_pct, 1),
    o2: number(leave_o2_pct, 1),
    co: number(limit_ppm),
  };
  if (state === "found")
    return banner(
      "good",
      h("b", say("tuning.leave", blanks)),
      h("p", say("tuning.breaks", blanks)),
    );
  if (state in TONES) return banner(TONES[state], say(`tuning.${state}`, blanks));
  return hint(
    say(draft.source !== "live" ? "tuning.how_typed" : on ? "tuning.how" : "tuning.how_to_start"),
  );
}

/** `change` sends changes to the draft; `addPair` is there where values are not read live. */
export function tuningCard(draft, now, { change, addPair }) {
  const { tuning, margin_pct } = draft;
  const drawn = tuning.on || tuning.dots.length > 0;
  const setMargin = (steps) => () =>
    change({ margin_pct: Number((margin_pct + steps * MARGIN_STEP_PCT).toFixed(1)) });
  const margin = h(
    "div.stepper",
    h("span", say("tuning.margin")),
    stepButton("minus", say("tuning.less_margin"), setMargin(-1)),
    h("b", number(margin_pct, 1)),
    stepButton("plus", say("tuning.more_margin"), setMargin(1)),
  );
  return [
    h("h2", `${say("tuning.title")} · ${say(`fire.${draft.load}`)}`),
    advice(draft),
    drawn && sweepChart(tuning, now),
    drawn && draft.boiler.kind === "liquid" && hint(say("tuning.smoke")),
    addPair && button([icon("plus"), say("tuning.add")], addPair),
    draft.source === "live" &&
      !tuning.on &&
      button(say("tuning.start"), () => change({ tuning: "start" })),
    drawn && margin,
    tuning.swept && button(say("tuning.clear"), () => change({ tuning: "clear" }), "quiet"),
  ];
}

/** Built once, so that the slider stays under the thumb. `turn` sends a change to the burner. */
export function demoCard(turn) {
  const loads = h("div");
  const slider = h("input", { type: "range", min: 0, max: 100, "aria-label": say("demo.screw") });
  slider.onchange = action(() => turn({ screw: Number(slider.value) }));
  const nudge = (steps) => () => {
    slider.value = Number(slider.value) + steps * SCREW_STEP;
    return turn({ screw: Number(slider.value) });
  };
  const node = h(
    "section.card.demo",
    h(
      "div.spread",
      h("h2", say("demo.title")),
      button([icon("skip"), say("demo.skip")], () => turn({ skip: true }), "small"),
    ),
    h(
      "div.screw",
      h("span", say("demo.screw")),
      stepButton("minus", say("demo.less_air"), nudge(-1)),
      slider,
      stepButton("plus", say("demo.more_air"), nudge(1)),
    ),
    h("div.screw", h("span", say("demo.load")), loads),
  );
  let shownLoad;
  function update({ load, screw }) {
    if (load === shownLoad) return;
    shownLoad = load;
    slider.value = screw;
    const options = LOADS.map((one) => [one, say(`load.${one}`)]);
    loads.replaceChildren(segments(options, load, (chosen) => turn({ load: chosen })));
  }
  return { node, update };
}
