// The state of every site, asked for again and again. All live figures come from here.

import { get } from "./api.js";
import { language } from "./language.js";
import { repeat } from "./repeat.js";

const PAUSE_MS = 1500;
const TIMEOUT_MS = 8000;

/** `sites` keeps its last value when `error` is set, and everything shown from it is then stale. */
export const status = { sites: null, error: null, signedIn: false, readOnly: false };
export let refreshStatus;
let serverAheadMs = 0;
let answeredAtMs = 0;

/** The server's time: a wall screen's own clock may be far off. */
export const now = () => Math.round(Date.now() + serverAheadMs);

export const isStale = (reading) =>
  !reading || reading.stale || status.error !== null || isBehind();

/** As when a phone wakes up: what is on the screen is old before any request has failed. */
const isBehind = () => Date.now() - answeredAtMs > PAUSE_MS + TIMEOUT_MS;

export function watchStatus(onChange) {
  async function poll() {
    if (isBehind()) onChange();
    try {
      const answer = await get("api/v1/status", { lang: language }, TIMEOUT_MS);
      answeredAtMs = Date.now();
      serverAheadMs = answer.time_ms - answeredAtMs;
      Object.assign(status, { sites: answer.sites, error: null });
      Object.assign(status, { signedIn: answer.protected, readOnly: answer.read_only });
    } catch (error) {
      status.error = error;
    }
    onChange();
  }
  refreshStatus = repeat(poll, () => PAUSE_MS, undefined, { evenHidden: true }); // the tab's title counts alarms
}

export function findBoiler(route) {
  const site = status.sites.find((site) => site.id === route.site);
  const boiler = site?.boilers.find((boiler) => boiler.id === route.boiler);
  return boiler && { site, boiler };
}

/** The analyzer whose reading stands for the boiler. */
export const liveAnalyzer = (boiler) =>
  boiler.analyzers.find((analyzer) => analyzer.id === boiler.live_analyzer);

export const alarmsOf = (site, boiler) => site.alarms.filter((alarm) => alarm.boiler === boiler.id);

/** Alarms that ask for attention: not shelved. */
export const unshelved = (alarms) => alarms.filter((alarm) => !alarm.shelved);
