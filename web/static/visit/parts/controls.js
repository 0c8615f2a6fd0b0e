// Buttons and fields, large enough for a gloved thumb.

import { h } from "../../core/dom.js";
import { day } from "../../core/language.js";
import { app, asTyped, problem, say } from "../app.js";
import { sheet, toast } from "./frame.js";
import { icon } from "./icons.js";

/** A handler that ignores a second tap while it works, and shows what the server refused. */
export function action(work) {
  let busy = false;
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (busy) return;
    busy = true;
    const control = event?.submitter ?? event?.currentTarget;
    control?.setAttribute("aria-busy", "true");
    try {
      await work(event);
    } catch (error) {
      if (error.status === undefined) throw error;
      toast("bad", problem(error));
    } finally {
      busy = false;
      control?.removeAttribute("aria-busy");
    }
  };
}

export const button = (words, work, look, more) =>
  h("button", { type: "button", class: look, onclick: action(work), ...more }, words);

export const submit = (words) => h("button.primary", words);
export const valuesOf = (form) => Object.fromEntries(new FormData(form));

export const field = (words, control, note) =>
  h("label.field", h("span", words), control, note && h("small", note));

export const textField = (words, name, value, { note, ...more } = {}) =>
  field(words, h("input", { name, value, maxlength: 200, autocomplete: "off", ...more }), note);

export const numberField = (words, name, value, more) =>
  textField(words, name, asTyped(value), { inputmode: "decimal", maxlength: 30, ...more });

export const dateField = (words, name, iso, more) =>
  textField(words, name, iso && day(iso), { placeholder: say("date_example"), ...more });

export const notesField = (words, name, value, onchange) =>
  field(words, h("textarea", { name, rows: 3, maxlength: 4000, onchange }, value));

export const select = (name, options, chosen, more) =>
  h(
    "select",
    { name, ...more },
    options.map(([value, words]) => h("option", { value, selected: value === chosen }, words)),
  );

export const basisField = (chosen, more) =>
  field(
    say("basis"),
    select(
      "basis",
      ["dry", "wet"].map((one) => [one, say(`basis.${one}`)]),
      chosen,
      more,
    ),
  );

export const pair = (...fields) => h("div.pair", fields);

export const segments = (options, chosen, choose) =>
  h(
    "div.segments",
    options.map(([value, words]) =>
      button(words, () => choose(value), null, { "aria-pressed": String(value === chosen) }),
    ),
  );

/** A value from an analyzer's display. Enter goes on to the next one. */
export function valueField(name, typed, more) {
  const { label, unit, signed } = app.quantities[name];
  const input = h("input", {
    ...{ name, value: typed, maxlength: 30, autocomplete: "off" },
    ...{ inputmode: name === "smoke_number" ? "text" : "decimal", enterkeyhint: "next", ...more },
  });
  input.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    const shown = [...input.form.querySelectorAll("input")].filter(
      (one) => !one.closest("details:not([open])"),
    );
    const next = shown[shown.indexOf(input) + 1];
    next ? next.focus() : input.blur();
  };
  // A phone's number pad has no minus.
  function turnSign() {
    input.value = /^[-−]/.test(input.value) ? input.value.slice(1) : `-${input.value}`;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  }
  const sign = signed && button("±", turnSign, "sign", { "aria-label": say("sign"), tabindex: -1 });
  return h(
    "label.value",
    { "data-key": name },
    h("span", label),
    h("div", input, h("i", unit), sign),
  );
}

/** Resolves with the file that was picked, or with nothing. */
export const pickFile = (accept) =>
  new Promise((resolve) => {
    const input = h("input", { type: "file", accept, onchange: () => resolve(input.files[0]) });
    input.oncancel = () => resolve();
    input.click();
  });

/** Resolves with whether the person agreed. */
export const confirmed = (question, detail, yes, look = "primary") =>
  new Promise((resolve) => {
    const content = (close) =>
      h(
        "div.stack",
        h("p", detail),
        pair(
          button(say("cancel"), close),
          button(yes, () => (resolve(true), close()), look),
        ),
      );
    sheet(question, content, () => resolve(false));
  });

export const stepButton = (name, words, work) =>
  button(icon(name), work, "square", { "aria-label": words });
