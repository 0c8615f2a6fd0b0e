// The operator's switch of a boiler that has several fuels. It shows nothing on any other.

import { get, post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { dateTime, errorText, language, text } from "../core/language.js";
import { repeat } from "../core/repeat.js";
import { card, toggles } from "./blocks.js";
import { notice } from "./marks.js";

const REFRESH_MS = 3000;
const fuelText = (key, values) => text(`page_fuel.${key}`, values);

/** `current` gives the site and the boiler. Returns an element that keeps itself up to date. */
export function fuelSwitch(current, signal) {
  const node = h("div", { hidden: true });
  const about = () => ({ site: current().site.id, boiler: current().boiler.id, lang: language });
  let state = null;
  let refusal = "";

  async function press(fuel) {
    try {
      state = await post("api/v1/fuel", { ...about(), fuel });
      refusal = "";
    } catch (error) {
      refusal = errorText(error);
    }
    show();
  }

  function show() {
    node.hidden = !(state?.fuels.length > 1);
    if (node.hidden) return;
    const { fuels, burning, switch: set } = state;
    const chosen = set?.fuel ?? fuels[0].name;
    const options = fuels.map(({ name, label }) => [name, label]);
    const when = set && dateTime(set.time_ms, current().site.timezone);
    const lines = [
      burning && fuelText("burning", { fuel: burning.label }),
      set && fuelText("switched", { user: set.user, time: when }),
      fuelText("rule"),
    ];
    render(
      node,
      card(
        [fuelText("title"), toggles(options, (name) => name === chosen, press)],
        h("p.note", lines.filter(Boolean).join(" ")),
        refusal && notice(refusal),
      ),
    );
  }

  async function load() {
    if (state?.fuels.length === 1) return;
    state = await get("api/v1/fuel", about()).catch(() => state);
    show();
  }
  repeat(load, () => REFRESH_MS, signal);
  return node;
}
