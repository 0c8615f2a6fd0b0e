// What every screen shares: the server, the words, and what the app knows of itself.

import { get, post, upload, url } from "../core/api.js";
import { language, number, text } from "../core/language.js";
import { link } from "../core/routes.js";

export const LOADS = ["low", "part", "high"];
export const PHASES = ["before", "after"];

/** On a daemon's dashboard the address names the site and the boiler. */
export const opened = Object.fromEntries(new URLSearchParams(location.search));

/** `own` is true under `orsat visit`, where there are customers and an analyzer of one's own. */
export const app = {};
export async function loadApp() {
  Object.assign(app, await ask("app"));
  // The browser knows the zone by its name, which a server cannot learn on every system.
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (app.own && timezone && timezone !== app.firm.timezone) await send("zone", { timezone });
}

const scope = (query) => ({ site: opened.site, lang: language, ...query });
export const address = (path, query) => url(`ui/visit/${path}`, scope(query));
export const ask = (path, query) => get(`ui/visit/${path}`, scope(query));
export const send = (path, body, query) => post(address(path, query), body);
export const sendFile = (path, file, query) =>
  upload(`ui/visit/${path}`, scope({ name: file.name, ...query }), file);

export const say = (key, values) => text(`page_visit.${key}`, values).replaceAll(" %", "\u00a0%");
export const problem = (error) => (error.status ? error.message : say("no_server"));

export const go = (page, query) => location.assign(link(page, query));
/** For a screen that Back should not return to. */
export const goOn = (page, query) => location.replace(link(page, query));

export function amount(name, value) {
  const { unit, decimals } = app.quantities[name];
  return number(value, decimals) + (unit && value != null ? `\u00a0${unit}` : "");
}

/** A stored number as it would be typed. A fourth decimal keeps 1.125 from reading as 1125. */
export function asTyped(value) {
  if (value == null) return "";
  if (Number.isInteger(value) && value >= 10_000) return number(value);
  const digits = /\.\d{3}$/.test(value) ? `${value}0` : String(value);
  return digits.replace(".", text("common.decimal_mark"));
}

export const pointName = ({ load, phase }) => `${say(`fire.${load}`)} · ${say(`phase.${phase}`)}`;
