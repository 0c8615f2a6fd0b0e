// Measuring and tuning. The same two buttons keep a live minute, typed values or a file.

import { h, render } from "../../core/dom.js";
import { duration } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { LOADS, PHASES, ask, pointName, say, send } from "../app.js";
import { button, confirmed, segments } from "../parts/controls.js";
import { banner, columns, hint, stepFrame, toast } from "../parts/frame.js";
import { icon } from "../parts/icons.js";
import { editPoint, pointsTable } from "../parts/points.js";
import { fileSource, liveSource, typedSource } from "../parts/sources.js";
import { tuningCard } from "../parts/tuning.js";

const SOURCES = { live: liveSource, typed: typedSource, file: fileSource };

export async function measureScreen({ boiler }, signal) {
  const [loads, alerts, doubts, status] = ["div.loads", "div.alerts", "div.stack", "div"].map(
    (name) => h(name),
  );
  const [tuning, kept] = [h("section.card"), h("section.card")];
  const buttons = h("div.buttons");

  // What a source is given. `reading` is what it sees now; `changes` counts this screen's own.
  const visit = {
    query: { boiler },
    draft: await ask("draft", { boiler }),
    reading: { values: {}, dangers: [], doubts: [] },
    changes: 0,
    draw,
    take(draft) {
      visit.draft = draft;
      visit.changes += 1;
      draw();
    },
    async change(changes) {
      visit.take(await send("draft", changes, visit.query));
      source.refresh?.();
    },
  };
  const source = SOURCES[visit.draft.source](visit, signal);
  const find = (load, phase, draft = visit.draft) =>
    draft.points.find((one) => one.load === load && one.phase === phase);

  async function keep(phase) {
    const point = { load: visit.draft.load, phase };
    // Another screen may have kept this point. A file picker must open straight from the tap.
    const stored = visit.draft.source === "file" ? visit.draft : await ask("draft", visit.query);
    if (
      find(point.load, phase, stored) &&
      !(await confirmed(say("point.replace"), pointName(point), say("replace")))
    )
      return;
    const draft = await source.keep(point);
    if (!draft) return;
    visit.take(draft);
    navigator.vibrate?.(40);
    toast("good", say("point.kept", { name: pointName(point) }));
  }
  const keepButtons = PHASES.map((phase) =>
    button([h("small", say("keep")), say(`phase.${phase}`)], () => keep(phase), [
      "keep",
      phase === "after" ? "primary" : "tinted",
    ]),
  );
  const toResult = h(
    "a.button.square",
    { href: link("result", visit.query), "aria-label": say("visit.result") },
    icon("next"),
  );
  buttons.append(...keepButtons, toResult);

  function draw() {
    const { draft, reading } = visit;
    const marks = (load) =>
      h(
        "span.marks",
        PHASES.map((phase) => h("i", { class: find(load, phase) && phase })),
      );
    render(
      loads,
      segments(
        LOADS.map((load) => [load, [say(`fire.${load}`), marks(load)]]),
        draft.load,
        (load) => visit.change({ load }),
      ),
    );
    // Typed values are cleared when they are kept, and a file has no reading of the moment.
    const latest =
      draft.source !== "live" && !Object.keys(reading.values).length && draft.points.at(-1);
    const shown = latest && !reading.doubts.length ? latest : reading;
    // A point that was left in danger stays in sight, whatever is measured next.
    const left = draft.points.find((one) => one.phase === "after" && one.dangers.length > 0);
    const unsafe = shown.dangers.length > 0 ? shown : (left ?? shown);
    const [dangers, doubted] = [unsafe.dangers, shown.doubts];
    const found = [unsafe.phase && `${pointName(unsafe)}:`, ...dangers.map((one) => one.text)];
    render(
      alerts,
      dangers.length > 0 &&
        banner("bad", h("b", say("danger")), " ", found.filter(Boolean).join(" ")),
    );
    render(
      doubts,
      dangers.map((one) => banner("bad", one.action)),
      doubted.slice(source.showsFirstDoubt ? 1 : 0).map((words) => banner("warn", words)),
    );
    const { o2_dry_pct, co_ppm } = reading.values;
    const now = o2_dry_pct != null && co_ppm != null ? [o2_dry_pct, co_ppm] : null;
    render(tuning, tuningCard(draft, now, { change: visit.change, addPair: source.addPair }));
    tuning.hidden = draft.source === "file" && !draft.tuning.swept;
    const open = (point) => editPoint(draft, point, visit.take);
    const how = say(draft.source === "live" ? "points.none_live" : "points.none", {
      time: duration(1000 * draft.needs.average_s),
    });
    render(
      kept,
      h("h2", say("points.title")),
      draft.points.length ? pointsTable(draft.points, open) : hint(how),
    );
    render(status, source.draw(doubted));
    for (const one of keepButtons) one.disabled = source.canKeep?.() === false;
    toResult.hidden = !draft.points.length;
  }
  draw();
  return stepFrame("measure", visit.draft, {
    pinned: alerts,
    content: [
      loads,
      columns(
        [source.node, doubts],
        [tuning, kept, visit.draft.source !== "file" && hint(say("bands_hint"))],
      ),
    ],
    dock: [status, buttons],
  });
}
