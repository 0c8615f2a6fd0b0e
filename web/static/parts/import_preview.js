// What an upload would store: a chart, the first rows, and the choices that they rest on.

import { axis, colour, plot, rem } from "../charts/plot.js";
import { timeTicks } from "../charts/time_axis.js";
import { h } from "../core/dom.js";
import { dateTime, figure, label, number, quantities, t, text } from "../core/language.js";
import { card, choice, field, table } from "./blocks.js";
import { notice } from "./marks.js";

export const words = (key, values) => text(`page_files.${key}`, values);
export const period = ({ first_ms, last_ms }, zone) =>
  `${dateTime(first_ms, zone)} – ${dateTime(last_ms, zone)}`;

const ROLES = ["time", "date", "fuel", "basis", "status"];
const CHARTED_FIRST = ["o2_pct", "co_ppm", "flue_temp_c"];
const MOST_CHARTED = 3;

const withUnit = (name) =>
  quantities[name].unit ? `${label(name)} (${quantities[name].unit})` : label(name);
// The reader's messages name each choice by its flag.
const flagged = (name, flag) => `${name} (--${flag})`;

export function importPreview(site, signal) {
  const chart = plot(words("chart"), signal);
  const node = h("div");

  /** `actions` are onChange(choices), onStore() and onCancel(). */
  function show(name, found, choices, actions) {
    const change = (more) => actions.onChange({ ...choices, ...more });
    const ready = found.rows > 0;
    const buttons = h(
      "div.buttons",
      h("button", { onclick: actions.onCancel }, words("cancel")),
      h(
        "button.primary",
        { onclick: actions.onStore, disabled: !ready },
        ready ? words("store", { count: number(found.rows) }) : words("cannot_store"),
      ),
    );
    node.replaceChildren(
      card(
        words("preview", { name }),
        h(
          "div.stack",
          h("p.note", words("nothing_stored")),
          found.recalled && h("p", h("b", words("recalled"))),
          found.doubts.map((doubt) => notice(doubt)),
          found.problems.length > 0 && notice(found.problems.join("\n")),
          ready && [
            h("b", period(found, site.timezone)),
            h("div.chart", chart.node),
            firstRows(found, site.timezone),
          ],
          found.account && h("p.note", found.account),
          h("h3", words("columns")),
          columns(found, choices, change),
          h("h3", words("times")),
          readingOptions(found, choices, change),
          h(
            "details",
            h("summary", words("notes")),
            h(
              "ul.advice.note",
              found.notes.map((note) => h("li", note)),
            ),
          ),
          buttons,
        ),
      ),
    );
    if (ready) draw(chart, found, site.timezone);
  }
  return { node, show };
}

function draw(chart, { chart: { time_ms, values }, first_ms, last_ms }, zone) {
  const names = [...new Set([...CHARTED_FIRST, ...Object.keys(values)])]
    .filter((name) => name in values)
    .slice(0, MOST_CHARTED);
  const suffix = (index) => (index ? index + 1 : "");
  const traces = names.map((name, index) => ({
    x: time_ms,
    y: values[name],
    yaxis: `y${suffix(index)}`,
    mode: time_ms.length > 100 ? "lines" : "lines+markers",
    line: { color: colour("series-0"), width: 1.5 },
    hoverinfo: "y",
  }));
  const share = 1 / names.length;
  const top = (index) => 1 - index * share - 0.08; // under its title
  const annotations = names.map((name, index) => ({
    text: withUnit(name),
    font: { size: rem(0.78), color: colour("ink") },
    ...{ xref: "paper", x: 0, xanchor: "left", yref: "paper", y: top(index), yanchor: "bottom" },
    showarrow: false,
  }));
  const axes = names.map((name, index) => [
    `yaxis${suffix(index)}`,
    axis({
      domain: [Math.max(1 - (index + 1) * share, 0), top(index)],
      nticks: 4,
    }),
  ]);
  const ticks = timeTicks([first_ms, last_ms], zone, chart.node.clientWidth < 500 ? 3 : 8);
  const xaxis = axis({ ...ticks, anchor: `y${suffix(names.length - 1)}`, showline: true });
  chart.draw(traces, { xaxis, annotations, ...Object.fromEntries(axes) });
}

function firstRows({ first_rows }, zone) {
  const names = Object.keys(first_rows[0].values);
  const rows = first_rows.map(({ time_ms, status, reason, values }) => [
    dateTime(time_ms, zone, { seconds: true }),
    ...names.map((name) => figure(name, values[name])),
    h("span", { title: reason }, text(`common.status.${status}`)),
  ]);
  const headings = [words("role.time"), ...names.map(withUnit), words("role.status")];
  return h("div.first-rows", { tabindex: 0 }, table(headings, rows));
}

function columns(found, choices, change) {
  const headings = [
    words("column"),
    words("first_cells"),
    words("meaning"),
    words("unit"),
    words("remark"),
  ];
  const row = (column) => [
    column.heading || `#${column.number}`,
    column.cells.length > 0 && h("span.note", column.cells.join(" · ")),
    meaningChoice(found, column, choices, change),
    unitChoice(found, column, choices, change),
    column.remark && h("span.note", column.remark),
  ];
  const matters = (column) => column.meaning || column.may_be;
  const taken = found.columns.filter(matters);
  const others = found.columns.filter((column) => !matters(column));
  return [
    taken.length > 0 && table(headings, taken.map(row)),
    others.length > 0 &&
      h(
        "details",
        { open: others.length <= 8 || !found.rows },
        h("summary", words("left_out_columns", { count: others.length })),
        table(headings, others.map(row)),
      ),
  ];
}

function select(name, description, options, selected, onPick) {
  const control = choice(name, options, selected);
  control.setAttribute("aria-label", description);
  control.onchange = () => onPick(control.value);
  return control;
}

function meaningChoice(found, column, choices, change) {
  const { meaning, may_be, number: place } = column;
  const isFixed = meaning && !ROLES.includes(meaning) && !(meaning in found.units);
  if (found.is_list && meaning === "time") return words("role.time");
  if (isFixed) return words("role.other");
  const roles = ROLES.filter((role) => !found.is_list || !["time", "date"].includes(role));
  const options = [
    ...(may_be ? [["?", words("choose")]] : []),
    ["", words("left_out")],
    ...roles.map((role) => [role, words(`role.${role}`)]),
    ...Object.keys(found.units).map((name) => [name, withUnit(name)]),
  ];
  const description = `${words("meaning")}: ${column.heading}`;
  return select(`meaning-${place}`, description, options, may_be ? "?" : meaning, (picked) => {
    const [map, unit] = [{ ...choices.map }, { ...choices.unit }];
    const before = meaning || (picked ? "" : may_be);
    if (before) map[before] = "";
    if (picked) map[picked] = String(place);
    delete unit[before];
    delete unit[picked];
    change({ map, unit });
  });
}

function unitChoice(found, column, choices, change) {
  const { meaning } = column;
  const counts = meaning === "time" && /^[\d.,]+$/.test(column.cells.join(""));
  const usual = counts ? ["s", "ms", "min", "h"] : found.units[meaning];
  if (!usual?.length) return "";
  const given = choices.unit?.[meaning];
  const spelling = (unit) => unit.replace("°", "").replace("³", "3").replace("mol/mol", "fraction");
  const current = given ?? spelling(column.unit);
  const shown = (unit) =>
    ({ C: "°C", F: "°F", fraction: words("fraction") })[unit] ?? unit.replace("m3", "m³");
  const blank = counts ? t("files.automatic") : words("choose");
  const options = [...new Set([current, ...usual])].map((unit) => [unit, shown(unit) || blank]);
  const description = `${words("unit")}: ${column.heading}`;
  return select(`unit-${column.number}`, description, options, current, (picked) =>
    change({ unit: { ...choices.unit, [meaning]: picked } }),
  );
}

function readingOptions(found, choices, change) {
  const automatic = ["", t("files.automatic")];
  const orders = ["dmy", "mdy", "ymd"].map((order) => [order, t(`files.${order}`)]);
  const controls = [
    h("input", { name: "timezone", value: choices.timezone, placeholder: found.timezone }),
    choice("date_order", [automatic, ...orders], choices.date_order),
    h("input", { name: "start", type: "datetime-local", value: choices.start }),
    choice("decimal", [automatic, [".", "3.5"], [",", "3,5"]], choices.decimal),
  ];
  const sheets = found.sheets.map((sheet) => [sheet, sheet]);
  if (sheets.length > 1) controls.push(choice("sheet", [automatic, ...sheets], choices.sheet));
  const fields = controls.map((control) => {
    // A date that is being typed changes with each digit, so it counts when it is left.
    control.addEventListener(control.name === "start" ? "blur" : "change", () => {
      if (control.value === (choices[control.name] ?? "")) return;
      const anew = control.name === "sheet" && { map: {}, unit: {} };
      change({ [control.name]: control.value || undefined, ...anew });
    });
    return field(flagged(t(`files.${control.name}`), control.name.replace("_", "-")), control);
  });
  return h("div.reading-options", fields);
}
