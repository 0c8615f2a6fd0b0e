// The verdict, what it still lacks, the saving, and the signatures that close the visit.

import { h, render } from "../../core/dom.js";
import { link } from "../../core/routes.js";
import { app, ask, goOn, pointName, problem, say, send } from "../app.js";
import {
  button,
  confirmed,
  field,
  notesField,
  numberField,
  pair,
  select,
  textField,
  valuesOf,
} from "../parts/controls.js";
import { banner, card, columns, hint, stepFrame, toast } from "../parts/frame.js";
import { icon } from "../parts/icons.js";
import {
  adviceCard,
  checksCard,
  curveCard,
  dueCard,
  savingFigures,
  verdictCard,
} from "../parts/outcome.js";
import { editPoint, pointsTable } from "../parts/points.js";
import { signaturePad } from "../parts/signature.js";
import { unknownFacts } from "./prepare.js";

const OUTDATED = 409;

function billForm({ bill, units }, onchange) {
  const options = units.map((unit) => [unit, say(`unit.${unit}`)]);
  return h(
    "form.stack",
    { onchange, onsubmit: (event) => event.preventDefault() },
    pair(
      numberField(say("bill.amount"), "amount", bill.amount),
      field(say("bill.unit"), select("unit", options, bill.unit)),
    ),
    numberField(say("bill.cost", { currency: app.currency }), "cost", bill.cost, {
      note: say("bill.hint"),
    }),
  );
}

export async function resultScreen({ boiler }) {
  const query = { boiler };
  let { draft, result } = await ask("result", query);
  if (!result) {
    const back = h("a.button.primary", { href: link("measure", query) }, say("visit.measure"));
    return stepFrame("result", draft, {
      content: card(null, h("div.empty", h("h2", say("result.nothing")))),
      dock: back,
    });
  }
  const [top, saving, details, pads] = [1, 2, 3, 4].map(() => h("div.stack"));

  // Changes go one after another, so that closing comes after all that was typed and signed.
  let saved = Promise.resolve();
  const refused = new Map();
  // Nobody signs, confirms or closes what another screen has changed in the meantime.
  const asShown = () => ({ ...query, revision: draft.revision });
  function save(changes, then, scope = query) {
    const key = Object.keys(changes)[0];
    saved = saved
      .then(() => send("draft", changes, scope))
      .then(() => (refused.delete(key), then?.()))
      .catch((error) => {
        toast("bad", problem(error));
        if (error.status === OUTDATED) remeasured();
        else refused.set(key, error);
      });
    return saved;
  }
  async function judgeAgain() {
    ({ draft, result } = await ask("result", query));
    draw();
  }
  const remeasured = () => judgeAgain().then(drawPads);
  const open = (point, focus) => editPoint(draft, point, remeasured, focus);

  function lacking() {
    const missing = result.missing.map(({ load, phase, names }) => {
      const point = draft.points.find((one) => one.load === load && one.phase === phase);
      const labels = names.map((name) => app.quantities[name].label).join(", ");
      return banner(
        "warn",
        h("p", h("b", pointName(point)), ": ", labels),
        button(say("result.add_values"), () => open(point, names[0]), "small"),
      );
    });
    const confirm = (ids) => save({ confirmed: ids }, remeasured, asShown());
    const blockers = result.blockers.map(({ text, doubt }) =>
      banner(
        "warn",
        h("p", text),
        doubt && button(say("result.confirm"), () => confirm([...draft.confirmed, doubt]), "small"),
      ),
    );
    const rows = [...missing, unknownFacts(draft, "result"), ...blockers].filter(Boolean);
    return [
      rows.length > 0 && card(say("result.lacking"), rows),
      draft.confirmed.length > 0 &&
        banner(
          "info",
          h("p", say("result.confirmed")),
          button(say("undo"), () => confirm([]), "small"),
        ),
    ];
  }
  function draw() {
    render(top, verdictCard(result), lacking());
    render(saving, savingFigures(result.saving));
    bill.hidden = !result.saving;
    render(
      details,
      card(say("points.title"), pointsTable(draft.points, open)),
      curveCard(result),
      adviceCard(result),
      checksCard(result),
      dueCard(result),
    );
  }
  let signed;
  function drawPads() {
    signed = draft.signatures.customer?.length > 0;
    const pad = (who) =>
      signaturePad(say(`signature.${who}`), draft.signatures[who], (strokes) => {
        if (who === "customer") signed = strokes.length > 0;
        return save({ [`${who}_signature`]: strokes }, null, asShown());
      });
    pads.replaceChildren(pad("customer"), pad("technician"));
  }
  async function close() {
    await saved;
    const shown = asShown();
    for (const error of refused.values()) throw error;
    if (
      result.incomplete &&
      !(await confirmed(say("result.close_question"), say("result.close_hint"), say("visit.close")))
    )
      return;
    if (
      !result.incomplete &&
      !signed &&
      !(await confirmed(say("result.unsigned"), say("result.unsigned_hint"), say("visit.close")))
    )
      return pads.scrollIntoView({ block: "center" });
    try {
      goOn("closed", await send("draft/close", {}, shown));
    } catch (error) {
      if (error.status === OUTDATED) await remeasured();
      throw error;
    }
  }

  const bill = billForm(draft, () => save({ bill: valuesOf(bill) }, judgeAgain));
  const saveText = ({ target }) =>
    save({ [target.name]: target.value }, target.name === "actions" ? judgeAgain : null);
  draw();
  drawPads();
  return stepFrame("result", draft, {
    content: columns(
      [top, card(say("saving.title"), saving, bill), details],
      [
        card(
          say("result.for_report"),
          notesField(say("actions"), "actions", draft.actions, saveText),
          notesField(say("notes"), "notes", draft.notes, saveText),
        ),
        card(
          say("signature.title"),
          textField(say("signature.signer"), "signer", draft.signer, { onchange: saveText }),
          pads,
          hint(say("signature.hint")),
        ),
      ],
    ),
    dock: button([icon("good"), say("visit.close")], close, "primary"),
  });
}
