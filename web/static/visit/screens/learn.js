// The analyzer's display is the truth: learn an unknown one from it, or hold a known one to it.

import { h, render } from "../../core/dom.js";
import { repeat } from "../../core/repeat.js";
import { link } from "../../core/routes.js";
import { app, ask, loadApp, problem, say, send } from "../app.js";
import { portField } from "./analyzer.js";
import { action, basisField, button, submit, textField, valueField } from "../parts/controls.js";
import { banner, card, frame, hint } from "../parts/frame.js";

const ON_A_DISPLAY = ["o2_pct", "co_ppm", "flue_temp_c", "air_temp_c", "co2_pct", "draught_pa"];
const TONES = { working: "info", again: "warn", failed: "bad", done: "good" };
const PAUSE_MS = 700;

function displayCard() {
  const fields = h(
    "div.values",
    ON_A_DISPLAY.map((name) => valueField(name)),
  );
  const inputs = [...fields.querySelectorAll("input")];
  return {
    node: card(say("learn.display"), hint(say("learn.display_hint")), fields),
    shows: () => Object.fromEntries(inputs.map(({ name, value }) => [name, value])),
    clear: () => inputs.forEach((input) => (input.value = "")),
  };
}

export async function matchScreen({ boiler }) {
  const display = displayCard();
  const outcome = h("div.stack");
  async function compare() {
    render(outcome);
    const { findings } = await send("match", { shows: display.shows() });
    render(
      outcome,
      findings.map(({ matches, text, slip }) =>
        banner(matches ? "good" : "warn", h("p", text), slip && h("p", slip)),
      ),
    );
  }
  return frame({
    title: say("match.title"),
    subtitle: app.connection,
    back: link("analyzer", { boiler }),
    onsubmit: action(compare),
    content: [outcome, display.node],
    dock: submit(say("match.compare")),
  });
}

export async function learnScreen({ boiler }, signal) {
  const { ports, connection } = await ask("analyzer");
  const display = displayCard();
  const [outcome, dock] = [h("div"), h("div.buttons")];
  const instrument = card(
    say("analyzer.title"),
    hint(say("learn.how")),
    textField(say("firm.model"), "title", app.firm.analyzer, { required: true, maxlength: 60 }),
    basisField("dry"),
    portField(ports, connection?.connect),
  );
  let state = "idle";

  function draw(progress) {
    if (progress.state === "again" && state === "working") display.clear();
    state = progress.state;
    instrument.hidden = ["working", "again", "done"].includes(state);
    display.node.hidden = ["working", "done"].includes(state);
    render(
      outcome,
      state in TONES &&
        banner(
          TONES[state],
          h("b", say(`learn.${state}`)),
          progress.said.map((words) => h("p", words)),
        ),
    );
    const next = boiler ? link("prepare", { boiler }) : link("firm");
    const stop = button(say("cancel"), async () => draw(await send("learn/stop")));
    render(
      dock,
      {
        working: stop,
        again: [stop, submit(say("learn.look_again"))],
        done: h("a.button.primary", { href: next }, say("done")),
      }[state] ?? submit(say("learn.start")),
    );
  }
  async function look({ target: { elements } }) {
    const first =
      state === "again"
        ? null
        : Object.fromEntries(
            ["title", "basis", "connect"].map((name) => [name, elements[name].value]),
          );
    draw(await send("learn", { instrument: first, shows: display.shows() }));
  }
  async function follow() {
    if (state !== "working") return;
    const progress = await ask("learn").catch((error) => ({
      state: "failed",
      said: [problem(error)],
    }));
    if (progress.state === "done") await loadApp();
    draw(progress);
  }
  draw(await send("learn/stop"));
  repeat(follow, () => PAUSE_MS, signal);
  return frame({
    title: say("learn.title"),
    back: link("analyzer", { boiler }),
    onsubmit: action(look),
    content: [outcome, instrument, display.node],
    dock,
  });
}
