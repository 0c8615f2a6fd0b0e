// Between instants and a site's wall clock, which is carried as if it were UTC.

import { wallClock } from "./language.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function toWall(ms, zone) {
  const c = wallClock(ms, zone);
  return Date.UTC(c.year, c.month - 1, c.day, c.hour, c.minute, c.second);
}

export function fromWall(wall, zone) {
  const guess = wall - (toWall(wall, zone) - wall);
  const instant = wall - (toWall(guess, zone) - guess);
  // A time that the clocks skip, such as some zones' midnight, means the instant of the jump.
  return toWall(instant, zone) === wall ? instant : Math.max(guess, instant);
}
