// The frame of every screen: a bar above, cards, and the main buttons under the thumb.

import { h, render } from "../../core/dom.js";
import { link } from "../../core/routes.js";
import { app, say } from "../app.js";
import { icon } from "./icons.js";

const STEPS = ["prepare", "measure", "result"];
const TOAST_MS = { good: 2500, bad: 9000 };
let toastTimer;

export function frame({ title, subtitle, back, tools, pinned, content, dock, wide, onsubmit }) {
  document.title = title === "Orsat" ? title : `${title} · Orsat`;
  const start = back
    ? iconLink("back", say("back"), back)
    : h("img.brand", { src: "static/icon.svg", alt: "" });
  const bar = h(
    "div.bar",
    start,
    h("div.titles", h("h1", title), subtitle && h("p", subtitle)),
    app.demo && h("span.tag", say("demo.tag")),
    tools,
  );
  return h(
    onsubmit ? "form.frame" : "div.frame",
    { class: wide && "wide", onsubmit },
    h("header", bar, pinned),
    h("main", content),
    dock && h("footer", h("div.dock", dock)),
  );
}

/** One of the three steps of a visit. */
export function stepFrame(step, draft, { pinned, ...parts }) {
  const query = { boiler: draft.boiler.id };
  const tab = (name) =>
    h(
      "a",
      { href: link(name, query), "aria-current": name === step && "step" },
      say(`step.${name}`),
    );
  return frame({
    title: draft.customer.name,
    subtitle: `${draft.boiler.name} · ${draft.boiler.fuel_name}`,
    back: link("boiler", query),
    pinned: [h("nav.steps", STEPS.map(tab)), pinned],
    wide: true,
    ...parts,
  });
}

export const iconLink = (name, words, href) =>
  h("a.round", { href, "aria-label": words, title: words }, icon(name));

export const card = (title, ...content) => h("section.card", title && h("h2", title), content);
export const columns = (...sides) =>
  h(
    "div.columns",
    sides.map((side) => h("div.stack", side)),
  );
export const hint = (...words) => h("p.hint", words);
export const pill = (tone, words) => h("span.pill", { class: tone }, words);

/** `tone` is good, info, warn or bad. Each has its own sign, so colour never speaks alone. */
export const banner = (tone, ...words) =>
  h("div.banner", { class: tone, role: tone === "bad" && "alert" }, icon(tone), h("div", words));

/** A row of a list that leads somewhere. */
export const rowLink = (href, title, detail, end) =>
  h("a.row", { href }, h("div", h("b", title), detail && h("span", detail)), end, icon("next"));

export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs
      .filter(([, value]) => value)
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

export function toast(tone, words) {
  const place = document.getElementById("toast");
  // An open dialog covers everything else on the page.
  (document.querySelector("dialog[open]") ?? document.body).append(place);
  place.onclick = () => render(place);
  render(place, banner(tone, words));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(place.onclick, TOAST_MS[tone]);
}

/** A panel over the screen. `content` is given a function that closes it. */
export function sheet(title, content, onclose) {
  const dialog = h("dialog", h("h2", title));
  dialog.append(content(() => dialog.close()));
  dialog.onclose = () => {
    document.body.append(document.getElementById("toast"));
    dialog.remove();
    onclose?.();
  };
  document.body.append(dialog);
  dialog.showModal();
  addEventListener("hashchange", () => dialog.close(), { once: true });
}
