// What is due, and the search for any customer. The search runs here, so it never waits.

import { h, render } from "../../core/dom.js";
import { day, number } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { app, ask, say } from "../app.js";
import { button } from "../parts/controls.js";
import { card, frame, hint, iconLink, pill, rowLink } from "../parts/frame.js";
import { icon } from "../parts/icons.js";

const FIRST_ROWS = 4;
const MORE_ROWS = 20;
const SOON_DAYS = 30;
const DAY_MS = 86_400_000;

const plain = (words) => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function duePill({ due_on, visited, danger }, today) {
  if (danger) return pill("bad", say("danger"));
  if (!due_on) return null;
  if (!visited) return pill("info", say("due.first"));
  const days = (Date.parse(due_on) - Date.parse(today)) / DAY_MS;
  return pill(
    days < 0 ? "bad" : days <= SOON_DAYS ? "warn" : "plain",
    days ? day(due_on) : say("due.today"),
  );
}

/** A list that stays short until more is asked for. */
function shortList(title, entries, row, count = FIRST_ROWS) {
  if (!entries.length) return null;
  const node = h("section.list");
  function draw() {
    const more = () => ((count += MORE_ROWS), draw());
    render(
      node,
      h("h2", title, h("span.count", number(entries.length))),
      h(
        "div.rows",
        entries.slice(0, count).map(row),
        entries.length > count && button(say("show_more"), more, "quiet"),
      ),
    );
  }
  draw();
  return node;
}

export async function homeScreen() {
  const { customers, drafts, today } = await ask("customers");
  for (const one of customers) {
    const boilers = one.boilers.map((boiler) => boiler.name);
    one.words = plain(
      [one.name, one.address, one.phone, one.phone.replace(/\D/g, ""), ...boilers].join(" "),
    );
  }
  customers.sort((a, b) => a.name.localeCompare(b.name));
  const boilers = customers.flatMap((customer) =>
    customer.boilers.map((boiler) => ({ ...boiler, customer })),
  );

  const detail = (boiler) => [boiler.name, boiler.customer.address].filter(Boolean).join(" · ");
  const boilerRow = (boiler) =>
    rowLink(
      link("boiler", { boiler: boiler.id }),
      boiler.customer.name,
      detail(boiler),
      duePill(boiler, today),
    );
  const draftRow = (boiler) =>
    rowLink(
      link("measure", { boiler: boiler.id }),
      boiler.customer.name,
      detail(boiler),
      pill("info", say("resume")),
    );
  const customerRow = (customer) =>
    customer.boilers.length === 1
      ? boilerRow({ ...customer.boilers[0], customer })
      : rowLink(
          link("customer", { id: customer.id }),
          customer.name,
          customer.address,
          pill("plain", say("boiler_count", { count: customer.boilers.length })),
        );

  function agenda() {
    if (!customers.length)
      return card(null, h("div.empty", h("h2", say("home.empty")), hint(say("home.empty_hint"))));
    const waiting = boilers.filter((boiler) => boiler.due_on && !drafts.includes(boiler.id));
    const dated = waiting
      .filter((boiler) => boiler.visited)
      .sort((a, b) => a.due_on.localeCompare(b.due_on));
    const everyone = h(
      "div",
      button(
        say("home.all", { count: number(customers.length) }),
        () =>
          everyone.replaceChildren(
            shortList(say("home.customers"), customers, customerRow, MORE_ROWS),
          ),
        "whole",
      ),
    );
    return [
      h(
        "div.lists",
        shortList(
          say("home.drafts"),
          boilers.filter((boiler) => drafts.includes(boiler.id)),
          draftRow,
        ),
        shortList(
          say("home.overdue"),
          dated.filter((boiler) => boiler.due_on < today),
          boilerRow,
        ),
        shortList(
          say("home.next"),
          dated.filter((boiler) => boiler.due_on >= today),
          boilerRow,
        ),
        shortList(
          say("home.never"),
          waiting.filter((boiler) => !boiler.visited),
          boilerRow,
          2,
        ),
      ),
      everyone,
    ];
  }

  const found = h("div.stack", agenda());
  function search({ target }) {
    const wanted = plain(target.value).split(/\s+/).filter(Boolean);
    const matches = customers.filter((one) => wanted.every((word) => one.words.includes(word)));
    const list =
      shortList(say("home.customers"), matches, customerRow, MORE_ROWS) ??
      hint(say("home.no_match"));
    found.replaceChildren(h("div.stack", wanted.length ? list : agenda()));
  }
  const box = h("input", {
    type: "search",
    placeholder: say("home.search"),
    "aria-label": say("home.search"),
    oninput: search,
  });
  return frame({
    title: app.firm.name || "Orsat",
    subtitle: app.firm.technician,
    tools: [
      app.phone && iconLink("phone", say("phone.title"), link("firm")),
      iconLink("settings", say("firm.title"), link("firm")),
    ],
    wide: true,
    content: [customers.length > 0 && h("label.search", icon("search"), box), found],
    dock: [
      h("a.button.narrow", { href: link("spreadsheet") }, say("import.short")),
      h("a.button.primary", { href: link("customer-form") }, icon("plus"), say("customer.new")),
    ],
  });
}
