// Adding and changing customers and boilers. A new customer comes with a first boiler.

import { h } from "../../core/dom.js";
import { link } from "../../core/routes.js";
import { app, ask, goOn, say, send } from "../app.js";
import {
  action,
  button,
  confirmed,
  dateField,
  field,
  notesField,
  numberField,
  pair,
  select,
  submit,
  textField,
} from "../parts/controls.js";
import { card, frame } from "../parts/frame.js";

const valuesIn = (node) =>
  Object.fromEntries([...node.querySelectorAll("[name]")].map(({ name, value }) => [name, value]));

const unknownOr = (options) => [["", say("unknown")], ...options];
const yesOrNo = () => [
  ["true", say("yes")],
  ["false", say("no")],
];

function boilerCard(boiler) {
  const facts = h("div.stack");
  function askFacts(rules) {
    const { facts: asked = [] } = app.packs.find((pack) => pack.id === rules) ?? {};
    const factField = ({ name, label, choices }) =>
      field(label, select(name, unknownOr(choices ?? yesOrNo()), String(boiler.facts?.[name])));
    facts.replaceChildren(...asked.map(factField));
  }
  const rules = boiler.rules ?? app.firm.rules;
  const own = h(
    "div.stack",
    textField(say("boiler.name"), "name", boiler.name, { placeholder: say("boiler.name_example") }),
    field(say("boiler.fuel"), select("fuel", app.fuels, boiler.fuel)),
    pair(
      numberField(say("boiler.rated_kw"), "rated_kw", boiler.rated_kw),
      field(
        say("boiler.condensing"),
        select("condensing", unknownOr(yesOrNo()), String(boiler.condensing)),
      ),
    ),
    field(
      say("boiler.rules"),
      select(
        "rules",
        app.packs.map((pack) => [pack.id, pack.title]),
        rules,
        { onchange: ({ target }) => askFacts(target.value) },
      ),
    ),
  );
  const power = (name) => numberField(say(`boiler.${name}`), name, boiler[name]);
  const date = (name) => dateField(say(`boiler.${name}`), name, boiler[name]);
  const more = h(
    "div.stack",
    pair(date("commissioned_on"), date("last_on")),
    power("rated_input_kw"),
    pair(power("plant_kw"), power("plant_input_kw")),
  );
  askFacts(rules);
  return {
    node: card(
      say("boiler.title"),
      own,
      h(
        "details",
        { open: Boolean(boiler.id) },
        h("summary", say("boiler.more")),
        h("div.stack", more, facts),
      ),
    ),
    values: () => ({ ...valuesIn(own), ...valuesIn(more), facts: valuesIn(facts) }),
  };
}

function removeButton(kind, { id, name }, then) {
  async function remove() {
    if (
      !(await confirmed(say("delete_named", { name }), say("delete_hint"), say("delete"), "danger"))
    )
      return;
    await send(`${kind}/remove`, { id });
    then();
  }
  return button(say(`${kind}.delete`), remove, ["quiet", "danger"]);
}

export async function customerFormScreen({ id }) {
  const customer = id ? (await ask("customer", { id })).customer : {};
  const boiler = !id && boilerCard({});
  const own = card(
    say("customer.title"),
    textField(say("customer.name"), "name", customer.name, { required: true, autofocus: !id }),
    textField(say("customer.address"), "address", customer.address),
    pair(
      textField(say("customer.phone"), "phone", customer.phone, { type: "tel" }),
      textField(say("customer.email"), "email", customer.email, { inputmode: "email" }),
    ),
    id && notesField(say("notes"), "notes", customer.notes),
  );
  async function save() {
    const saved = await send("customer", {
      customer: { id, ...valuesIn(own) },
      boiler: boiler ? boiler.values() : null,
    });
    id ? goOn("customer", { id }) : goOn("boiler", { boiler: saved.boiler });
  }
  return frame({
    title: say(id ? "customer.edit" : "customer.new"),
    back: id ? link("customer", { id }) : link(""),
    onsubmit: action(save),
    content: [own, id ? removeButton("customer", customer, () => goOn("")) : boiler.node],
    dock: submit(say("save")),
  });
}

/** `then` is the step of a visit that sent here for a missing fact. */
export async function boilerFormScreen({ boiler: id, customer, then }) {
  const known = id ? (await ask("boiler", { boiler: id })).settings : { customer };
  const form = boilerCard(known);
  const next = ["prepare", "result"].includes(then) ? then : "boiler";
  async function save() {
    const saved = await send("boiler", {
      customer: known.customer,
      boiler: { id, ...form.values() },
    });
    goOn(next, { boiler: saved.boiler });
  }
  return frame({
    title: say(id ? "boiler.edit" : "boiler.new"),
    back: id ? link(next, { boiler: id }) : link("customer", { id: customer }),
    onsubmit: action(save),
    content: [
      form.node,
      id && removeButton("boiler", known, () => goOn("customer", { id: known.customer })),
    ],
    dock: submit(say("save")),
  });
}
