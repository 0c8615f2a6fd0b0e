// Fields for a day or a month.

import { h } from "../core/dom.js";

/** A browser with no month picker shows a text field, which takes 2026-01. */
export const dateInput = (value, onchange, type = "date") =>
  h("input", {
    type,
    value,
    onchange,
    min: "1971-01-01".slice(0, value.length),
    max: "2199-12-31".slice(0, value.length),
  });

/** A field that was typed in ignores its `value` attribute, so give it to those not in use. */
export function showValues(parent) {
  for (const input of parent.querySelectorAll("input"))
    if (input !== document.activeElement) input.value = input.getAttribute("value");
}
