// A boiler's main figures, large.

import { h } from "../core/dom.js";
import { figure, label, quantities, t, text, withUnit } from "../core/language.js";
import { alarmsOf, isStale, liveAnalyzer, unshelved } from "../core/status.js";
import { shape, worstPriority } from "./marks.js";

const NO_VALUES = ["warming", "calibrating", "fault"]; // what it sends then is not the flue's

export const basisName = (basis) => text(`common.basis.${basis}`);

export function tiles(site, boiler) {
  const analyzer = liveAnalyzer(boiler);
  const reading = analyzer?.reading;
  const alarms = unshelved(alarmsOf(site, boiler)).filter((alarm) => alarm.active);
  return h(
    "div.tiles",
    { class: reading && isStale(reading) && "stale" },
    mainFigures(reading).map((figure) => tile(figure, alarms)),
  );
}

/** A value that the analyzer measured or derived, or else the one that it borrowed. */
function valueOf(reading, quantity) {
  if (!reading || NO_VALUES.includes(reading.status)) return null;
  if (reading.unusable.includes(quantity)) return null;
  return reading.borrowed[quantity]?.value ?? reading.values[quantity];
}

function mainFigures(reading) {
  const value = (quantity) => valueOf(reading, quantity);
  const basis = (quantity) => reading?.borrowed[quantity]?.basis ?? reading?.basis;
  const plain = (quantity) => ({ quantity, title: label(quantity), value: value(quantity) });
  const beside = (quantity, name = label(quantity)) =>
    value(quantity) != null && `${name} ${withUnit(quantity, value(quantity))}`;
  // With no derived figures, as in a stop, what was measured is still shown under its own basis.
  const o2 = (on) => value(`o2_${on}_pct`) ?? (basis("o2_pct") === on ? value("o2_pct") : null);
  const measuredCo = value("co_ppm") != null && `${label("co_ppm")}, ${basisName(basis("co_ppm"))}`;
  const co =
    measuredCo && value("co_air_free_ppm") == null
      ? { ...plain("co_ppm"), title: measuredCo }
      : {
          ...plain("co_air_free_ppm"),
          detail: measuredCo && beside("co_ppm", t(`measured.${basis("co_ppm")}`)),
        };
  const lender = reading?.borrowed.flue_temp_c?.analyzer;
  const o2Tile = (on) => ({
    ...plain(`o2_${on}_pct`),
    value: o2(on),
    detail: o2(on) != null && t(basis("o2_pct") === on ? "as_measured" : "calculated"),
    also: basis("o2_pct") === on ? ["o2_pct"] : [],
  });
  const coAtLeast = reading?.at_least.co_ppm;
  const [first, second] = basis("o2_pct") === "wet" ? ["wet", "dry"] : ["dry", "wet"];
  return [
    o2Tile(first),
    {
      ...(coAtLeast == null ? co : { ...plain("co_ppm"), value: coAtLeast, atLeast: true }),
      also: ["co_ppm", "co_air_free_ppm"],
    },
    {
      ...plain("flue_temp_c"),
      detail: lender ? t("from", { analyzer: lender }) : beside("dew_point_c", t("dew_point")),
    },
    {
      ...plain("efficiency_net_pct"),
      detail: beside("efficiency_gross_pct", t("gross")),
      also: ["efficiency_gross_pct"],
    },
    { ...plain("excess_air_pct"), detail: beside("air_ratio", "λ"), also: ["air_ratio"] },
    o2Tile(second),
  ];
}

function tile({ quantity, title, value, atLeast, detail, also = [] }, alarms) {
  const priority = worstPriority(
    alarms.filter((alarm) => [quantity, ...also].includes(alarm.quantity)),
  );
  return h(
    "div.tile",
    { class: priority, "data-quantity": quantity },
    h("div.name", title),
    h(
      "div.figure",
      h("span.value", atLeast && "≥\u00a0", figure(quantity, value)),
      value != null && h("span.unit", quantities[quantity].unit),
      priority &&
        h("span.flag", { role: "img", "aria-label": t("alarm.in_alarm") }, shape(priority)),
    ),
    h("div.detail", detail),
  );
}
