// Standing alarms, with what an operator can do about each.

import { post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { dateTime, duration, errorText, t } from "../core/language.js";
import { prefer, preference } from "../core/preferences.js";
import { boilerLink } from "../core/routes.js";
import { refreshStatus, status } from "../core/status.js";
import { choice, field } from "./blocks.js";
import { notice, priorityMark } from "./marks.js";

const SHELVE_S = [900, 3600, 8 * 3600, 86_400, 7 * 86_400];

/** With `where`, each alarm also names its boiler. */
export const alarmList = (site, alarms, { where = false } = {}) =>
  h(
    "ul.alarms",
    alarms.map((alarm) => row(site, alarm, where)),
  );

export function boilerOf(site, id) {
  const boiler = site.boilers.find((boiler) => boiler.id === id);
  return boiler
    ? h("a", { href: boilerLink("live", site, boiler) }, boiler.name)
    : id === "site"
      ? site.name
      : id;
}

function row(site, alarm, where) {
  const about = [
    where && boilerOf(site, alarm.boiler),
    alarm.alarm,
    `${t(`event.${alarm.event}`)} ${dateTime(alarm.time_ms, site.timezone)}`,
    alarm.user,
    alarm.comment,
  ].filter(Boolean);
  const loud = alarm.active && !alarm.acknowledged && !alarm.shelved;
  return h(
    "li.alarm",
    {
      class: [alarm.priority, loud && "loud", alarm.shelved && "shelved"],
      "data-key": JSON.stringify([alarm.boiler, alarm.alarm]),
    },
    priorityMark(alarm.priority),
    h(
      "div.what",
      h("div.message", alarm.message),
      loud && alarm.advice && h("div", alarm.advice),
      h(
        "div.note",
        about.map((part, i) => [i > 0 && " · ", part]),
      ),
    ),
    h("div.state", stateWords(site, alarm)),
    h("div.actions", actions(site, alarm)),
  );
}

function stateWords(site, alarm) {
  if (alarm.shelved)
    return t("alarm.shelved", { time: dateTime(alarm.shelved_until_ms, site.timezone) });
  if (!alarm.active) return t("alarm.cleared");
  return t(alarm.acknowledged ? "alarm.acknowledged" : "alarm.unacknowledged");
}

function actions(site, alarm) {
  if (alarm.waiting) {
    const alive = ["running", "unhealthy"].includes(site.daemon.state);
    return h(
      "span.waiting",
      { role: "status" },
      t(alive ? "alarm.waiting" : "alarm.waiting_stopped"),
    );
  }
  if (status.readOnly) return null;
  const disabled = status.error !== null;
  const button = (key, act) =>
    h("button", { disabled, "data-key": key, onclick: () => act(site, alarm) }, t(`alarm.${key}`));
  return [
    !alarm.acknowledged && button("acknowledge", acknowledge),
    alarm.shelved ? button("unshelve", unshelve) : button("shelve", shelve),
  ];
}

async function ask(action, site, { boiler, alarm }, more) {
  const user = preference("user")?.trim() || undefined;
  await post(`api/v1/alarms/${action}`, { site: site.id, boiler, alarm, user, ...more });
  refreshStatus();
}

const acknowledge = (site, alarm) => ask("acknowledge", site, alarm).catch(complain);
const unshelve = (site, alarm) => ask("shelve", site, alarm, { duration_s: 0 }).catch(complain);

const complain = (error) =>
  dialog(
    h(
      "form",
      { method: "dialog" },
      notice(errorText(error)),
      h("div.buttons", h("button", t("close"))),
    ),
  );

function shelve(site, alarm) {
  const problem = h("div");
  function onsubmit(event) {
    event.preventDefault();
    const given = Object.fromEntries(new FormData(event.target));
    prefer("user", given.user);
    ask("shelve", site, alarm, {
      duration_s: Number(given.duration_s),
      comment: given.comment || undefined,
    }).then(
      () => box.close(),
      (error) => render(problem, notice(errorText(error))),
    );
  }
  const reason = { name: "comment", maxlength: 500, required: alarm.priority === "high" };
  const spans = SHELVE_S.map((seconds) => [seconds, duration(seconds * 1000)]);
  const box = dialog(
    h(
      "form",
      { onsubmit },
      h("h2", t("alarm.shelve")),
      h("p", alarm.message),
      field(t("alarm.shelve_for"), choice("duration_s", spans, 3600)),
      field(t("alarm.reason"), h("input", reason)),
      field(t("alarm.your_name"), userInput()),
      problem,
      h(
        "div.buttons",
        h("button", { type: "button", onclick: () => box.close() }, t("cancel")),
        h("button.primary", t("alarm.shelve")),
      ),
    ),
  );
}

export const userInput = () =>
  h("input", {
    name: "user",
    maxlength: 64,
    value: preference("user"),
    onchange: (event) => prefer("user", event.target.value),
  });

function dialog(form) {
  const box = h("dialog", { onclose: () => box.remove() }, form);
  document.body.append(box);
  box.showModal();
  return box;
}
