// The bar above every page, and the banner that says when nothing on the screen is live.

import { post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { LANGUAGES, language, t } from "../core/language.js";
import { applyTheme, prefer } from "../core/preferences.js";
import { link } from "../core/routes.js";
import { status, unshelved } from "../core/status.js";
import { alarmCount, notice } from "./marks.js";

export function renderShell(route, redraw) {
  const locked = status.error?.status === 401;
  const alarms = locked ? [] : unshelved((status.sites ?? []).flatMap((site) => site.alarms));
  const current = ["alarms", "analyzers", "ranking"].includes(route.page) ? route.page : "overview";
  const item = (page, extra) =>
    h(
      "a",
      { href: link(page), "aria-current": page === current && "page" },
      t(`nav.${page}`),
      extra,
    );
  render(
    document.getElementById("bar"),
    h(
      "a.brand",
      { href: link("overview") },
      h("img", { src: "static/icon.svg", alt: "" }),
      "Orsat",
    ),
    h(
      "nav",
      !locked && [
        item("overview"),
        item("alarms", alarmCount(alarms)),
        item("analyzers"),
        status.sites?.flatMap((site) => site.boilers).length > 1 && item("ranking"),
      ],
    ),
    h("div.tools", languageChoice(), themeButton(redraw), status.signedIn && !locked && signOut()),
  );
  render(document.getElementById("banner"), status.error && !locked && banner(status.error));
  document.title = alarms.length ? `(${alarms.length}) Orsat` : "Orsat";
}

function banner(error) {
  const cause = error.status ? `${t("banner.no_data")}: ${error.message}` : t("banner.lost");
  return notice(h("strong", cause), " · ", t("banner.not_live"));
}

function languageChoice() {
  function onchange(event) {
    prefer("language", event.target.value);
    dropFromAddress("lang");
    location.reload();
  }
  const options = Object.entries(LANGUAGES).map(([value, name]) =>
    h("option", { value, selected: value === language }, name),
  );
  return h("select", { "aria-label": t("language"), onchange }, options);
}

function themeButton(redraw) {
  function onclick() {
    prefer("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    dropFromAddress("theme");
    applyTheme();
    redraw();
  }
  return h("button.theme", { "aria-label": t("theme"), title: t("theme"), onclick });
}

function dropFromAddress(name) {
  const address = new URL(location);
  address.searchParams.delete(name);
  history.replaceState(null, "", address);
}

const signOut = () =>
  h(
    "button",
    { onclick: () => post("ui/sign-out").then(() => location.reload()) },
    t("sign_in.out"),
  );
