// Cards, tables and fields that every page is built from.

import { h } from "../core/dom.js";

export const card = (title, ...content) =>
  h("section.card", h("header", [title].flat().map(heading)), content);

const heading = (part, index) => (index ? part : h("h2", part));

/** On a phone each row becomes a block, with the column's name before each cell. */
export const table = (columns, rows) =>
  h(
    "table",
    h(
      "thead",
      h(
        "tr",
        columns.map((name) => h("th", name)),
      ),
    ),
    h(
      "tbody",
      rows.map((cells) =>
        h(
          "tr",
          cells.map((cell, i) => h("td", { "data-label": columns[i] }, h("div", cell))),
        ),
      ),
    ),
  );

export const facts = (pairs) =>
  h(
    "dl.facts",
    pairs.filter(Boolean).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

export const field = (name, control, hint) =>
  h("label.field", h("span", name), control, hint && h("small", hint));

export const choice = (name, options, selected) =>
  h(
    "select",
    { name },
    options.map(([value, words]) => h("option", { value, selected: value === selected }, words)),
  );

/** Buttons of which the chosen ones stay down. */
export const toggles = (options, isDown, onPress) =>
  h(
    "div.toggles",
    options.map(([value, words]) =>
      h("button", { "aria-pressed": String(isDown(value)), onclick: () => onPress(value) }, words),
    ),
  );
