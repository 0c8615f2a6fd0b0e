// Small signs of state. Each has a shape and a word, so that colour never speaks alone.

import { h } from "../core/dom.js";
import { ago, t, text } from "../core/language.js";
import { isStale, now, status } from "../core/status.js";

const PRIORITIES = ["high", "medium", "low"];

export const worstPriority = (alarms) =>
  PRIORITIES.find((priority) => alarms.some((alarm) => alarm.priority === priority));

export const shape = (priority) => h("span.shape", { class: priority, "aria-hidden": "true" });

export const priorityMark = (priority) =>
  h("span.priority", shape(priority), text(`common.priority.${priority}`));

export function alarmCount(alarms) {
  const priority = worstPriority(alarms);
  return priority && h("span.count", { class: priority }, shape(priority), alarms.length);
}

/** A word in a pill; with a priority it is abnormal. */
export const chip = (words, priority) =>
  h("span.chip", { class: priority }, priority && shape(priority), words);

export const notice = (...words) =>
  h("p.notice", { role: "alert" }, shape("medium"), h("span", words));

/** A stopped burner has a reason too, but that is nothing to check. */
export const isDoubted = (reading) => reading.status !== "off" && reading.doubts.length > 0;

export function readingChip(analyzer) {
  const reading = analyzer?.reading;
  if (!reading) return chip(t("no_readings"));
  if (isStale(reading)) return h("span.chip.stale", `${t("stale")} · ${readingAge(reading)}`);
  if (reading.status === "ok" && isDoubted(reading)) return chip(t("doubted"), "medium");
  // Neither a thermometer nor a portable in fresh air knows what the burner is doing.
  if (reading.status === "ok" && !("air_ratio" in reading.values)) return chip(t("measuring"));
  if (reading.status === "off" && analyzer.portable) return chip(t("in_air"));
  const abnormal = ["fault", "invalid"].includes(reading.status);
  return chip(text(`common.status.${reading.status}`), abnormal ? "medium" : null);
}

export const readingAge = (reading) =>
  reading.time_ms > now() + 60_000 ? t("in_future") : ago(now() - reading.time_ms);

export function daemonChip({ state, heartbeat_ms }) {
  if (status.error) return h("span.chip.stale", t("daemon.unknown"));
  const words = t(`daemon.${state}`, { ago: heartbeat_ms && ago(now() - heartbeat_ms) });
  return chip(words, ["running", "never"].includes(state) ? null : "medium");
}
