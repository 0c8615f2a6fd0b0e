// Text, numbers and times in the viewer's language, as the reports write them.

import { get } from "./api.js";

export const LANGUAGES = { en: "English", es: "Español", pt: "Português" };
export const MISSING = "–";
export let language = "en";
export let quantities = {};
export let limits = {};
let messages = {};

/** Load the first of the wanted languages that Orsat speaks, or else the site's own. */
export async function loadLanguage(wanted) {
  const lang = wanted.map((tag) => tag?.slice(0, 2)).find((tag) => tag in LANGUAGES);
  ({ language, messages, quantities, limits } = await get("ui/messages", { lang }));
  document.documentElement.lang = language;
}

/** A catalogue entry with its blanks filled. */
export const text = (key, values = {}) =>
  messages[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);

export const t = (key, values) => text(`dashboard.${key}`, values);
export const label = (quantity) => text(`quantity.${quantity}`);
export const errorText = (error) => (error.status ? error.message : t("banner.lost"));

export function number(value, decimals = 0) {
  if (!Number.isFinite(value)) return MISSING;
  const digits = Math.abs(value).toFixed(decimals);
  const grouped =
    Math.abs(value) >= 10_000 ? digits.replace(/\B(?=(\d{3})+(\.|$))/g, "\u00a0") : digits;
  const sign = value < 0 && Number(digits) ? "−" : "";
  return sign + grouped.replace(".", text("common.decimal_mark"));
}

export const figure = (quantity, value) => number(value, quantities[quantity].decimals);

export function withUnit(quantity, value) {
  const { unit } = quantities[quantity];
  return figure(quantity, value) + (unit && value != null ? `\u00a0${unit}` : "");
}

const zoneFormats = new Map();

/** The wall clock of `zone` at an instant: year, month, day, hour, minute and second, as digits. */
export function wallClock(ms, timeZone) {
  if (!zoneFormats.has(timeZone)) {
    const fields = ["month", "day", "hour", "minute", "second"].map((name) => [name, "2-digit"]);
    const options = { timeZone, hourCycle: "h23", year: "numeric", ...Object.fromEntries(fields) };
    zoneFormats.set(timeZone, new Intl.DateTimeFormat("en", options));
  }
  const parts = zoneFormats.get(timeZone).formatToParts(ms);
  return Object.fromEntries(parts.map((part) => [part.type, part.value]));
}

/** A day given as 2026-01-31. */
export function day(iso) {
  const [Y, m, d] = iso.split("-");
  return text("common.date_format").replace(/%([Ymd])/g, (_, field) => ({ Y, m, d })[field]);
}

export function isoDay(ms, zone) {
  const clock = wallClock(ms, zone);
  return `${clock.year}-${clock.month}-${clock.day}`;
}

export function dateTime(ms, zone, { seconds = false } = {}) {
  const c = wallClock(ms, zone);
  return `${day(`${c.year}-${c.month}-${c.day}`)} ${c.hour}:${c.minute}${seconds ? `:${c.second}` : ""}`;
}

export function duration(ms) {
  const seconds = Math.max(0, ms / 1000);
  const units = [
    [86_400, "d"],
    [3600, "h"],
    [60, "min"],
  ];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)}\u00a0${unit}`;
}

export const ago = (ms) => t("ago", { time: duration(ms) });
