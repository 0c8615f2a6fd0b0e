// Where the heat goes, as shares of the fuel's net heating value.

import { h } from "../core/dom.js";
import { label, number, t, text } from "../core/language.js";

export function heatBars(values = {}) {
  if (values.efficiency_net_pct == null) return h("p.empty", t("heat.none"));
  const useful = values.boiler_efficiency_pct ?? values.efficiency_net_pct;
  const knowsShell = values.boiler_efficiency_pct != null;
  const shares = [
    [text(knowsShell ? "chart.heat.useful" : "dashboard.heat.kept"), useful, "useful"],
    [label("flue_loss_pct"), values.flue_loss_pct],
    [label("unburnt_loss_pct"), values.unburnt_loss_pct],
    knowsShell && [text("chart.heat.boiler"), values.efficiency_net_pct - useful],
    values.condensation_gain_pct > 0 && [
      label("condensation_gain_pct"),
      -values.condensation_gain_pct,
      "gain",
    ],
  ].filter(Boolean);
  const full = Math.max(100, useful);
  const bar = ([name, share, kind]) =>
    h(
      "div.share",
      h("span", name),
      h("b", `${number(share, 2)}\u00a0%`),
      h(
        "div.track",
        h("div", { class: kind, style: { width: `${(100 * Math.abs(share)) / full}%` } }),
      ),
    );
  return [shares.map(bar), h("p.note", t("heat.basis"))];
}
