// The points that were kept: as found beside as left, and the panel that completes one.

import { h } from "../../core/dom.js";
import { number } from "../../core/language.js";
import { LOADS, PHASES, amount, app, asTyped, pointName, say, send } from "../app.js";
import { action, button, confirmed, pair, submit, valueField, valuesOf } from "./controls.js";
import { facts, hint, sheet } from "./frame.js";
import { icon } from "./icons.js";

const SHOWN = ["o2_dry_pct", "co_ppm", "flue_temp_c", "efficiency_net_pct"];
const ALWAYS_ASKED = ["o2_pct", "co_ppm", "flue_temp_c", "air_temp_c"];

/** With `open`, each row can be tapped. */
export function pointsTable(points, open) {
  const heading = (name) => h("th", say(`column.${name}`), h("small", app.quantities[name].unit));
  function row(point) {
    const name = say(`phase.${point.phase}`);
    return h(
      "tr",
      { class: point.phase, onclick: open && (() => open(point)) },
      h(
        "th",
        open
          ? h("button.link", { type: "button", "aria-label": pointName(point) }, name, icon("edit"))
          : name,
      ),
      SHOWN.map((one) => h("td", number(point.values[one], app.quantities[one].decimals))),
    );
  }
  function group(load) {
    const own = PHASES.flatMap((phase) =>
      points.filter((p) => p.load === load && p.phase === phase),
    );
    return (
      own.length > 0 &&
      h("tbody", h("tr.group", h("th", { colspan: 5 }, say(`fire.${load}`))), own.map(row))
    );
  }
  return h(
    "table.points",
    h("thead", h("tr", h("td"), SHOWN.map(heading))),
    LOADS.toReversed().map(group),
  );
}

/** The fields that the rules need come first; any other is one tap away. */
export function valueFields(draft, typed, { without = {}, focus } = {}) {
  const wanted = [...new Set([...ALWAYS_ASKED, ...draft.needs.values, ...(focus ? [focus] : [])])];
  const others = [
    ...new Set([...draft.needs.optional, ...app.typed, ...Object.keys(typed)]),
  ].filter((name) => !wanted.includes(name));
  const fields = (names) =>
    names
      .filter((name) => !(name in without))
      .map((name) => valueField(name, typed[name], { autofocus: name === focus }));
  const open = others.some((name) => typed[name]);
  return [
    h("div.values", fields(wanted)),
    h("details", { open }, h("summary", say("more_values")), h("div.values", fields(others))),
  ];
}

export function editPoint(draft, point, onChange, focus) {
  const { load, phase } = point;
  const query = { boiler: draft.boiler.id };
  const typed = Object.fromEntries(
    Object.entries(point.typed).map(([name, v]) => [name, asTyped(v)]),
  );
  if (point.smoke_samples.length) typed.smoke_number = point.smoke_samples.map(asTyped).join(" ");
  const measured = Object.entries(point.measured).map(([name, v]) => [
    app.quantities[name].label,
    amount(name, v),
  ]);

  function content(close) {
    async function save({ target }) {
      const changed = await send(
        "draft/complete",
        { load, phase, values: valuesOf(target) },
        query,
      );
      close();
      await onChange(changed);
    }
    async function remove() {
      if (!(await confirmed(say("point.delete"), pointName(point), say("delete"), "danger")))
        return;
      const changed = await send("draft/forget", { load, phase }, query);
      close();
      await onChange(changed);
    }
    return h(
      "form.stack",
      { onsubmit: action(save) },
      point.source && [hint(point.source), facts(measured)],
      valueFields(draft, typed, { without: point.measured, focus }),
      pair(button(say("cancel"), close), submit(say("save"))),
      button(say("delete"), remove, ["quiet", "danger"]),
    );
  }
  sheet(pointName(point), content);
}
