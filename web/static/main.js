// Starts the dashboard and shows the page that the address names.

import { h, render } from "./core/dom.js";
import { loadLanguage, t } from "./core/language.js";
import { applyTheme, preference } from "./core/preferences.js";
import { currentRoute } from "./core/routes.js";
import { findBoiler, status, watchStatus } from "./core/status.js";
import { alarmsPage } from "./pages/alarms.js";
import { analyzersPage } from "./pages/analyzers.js";
import { BOILER_TABS, boilerPage } from "./pages/boiler.js";
import { overviewPage } from "./pages/overview.js";
import { rankingPage } from "./pages/report.js";
import { signInPage } from "./pages/sign_in.js";
import { renderShell } from "./parts/shell.js";

const PAGES = {
  overview: overviewPage,
  alarms: alarmsPage,
  analyzers: analyzersPage,
  ranking: rankingPage,
};
const RETRY_MS = 3000;
const main = document.getElementById("page");

// A page is a function of the route and a signal that aborts when the page is left. It returns
// its `node`, and may return `update`, which is called with every new status.
let shown = null;

const notice = (key) => () => ({ node: h("p.empty", t(key)) });
const waitingPage = notice("loading");
const missingPage = notice("no_such_page");

function pageFor(route) {
  if (status.error?.status === 401) return signInPage;
  if (!status.sites) return waitingPage;
  if (Object.hasOwn(PAGES, route.page)) return PAGES[route.page];
  return Object.hasOwn(BOILER_TABS, route.page) && findBoiler(route) ? boilerPage : missingPage;
}

function show({ anew = false } = {}) {
  const route = currentRoute();
  const open = pageFor(route);
  renderShell(route, () => show({ anew: true }));
  if (anew || shown?.open !== open) {
    shown?.leave.abort();
    const leave = new AbortController();
    shown = { open, leave, ...open(route, leave.signal) };
    main.replaceChildren(shown.node);
  }
  shown.update?.();
}

async function start() {
  const asked = new URLSearchParams(location.search).get("lang");
  try {
    await loadLanguage([asked, preference("language"), ...navigator.languages]);
  } catch {
    setTimeout(start, RETRY_MS);
    return;
  }
  render(document.getElementById("foot"), t("not_life_safety"));
  addEventListener("hashchange", () => {
    show({ anew: true });
    scrollTo(0, 0);
  });
  watchStatus(show);
}

applyTheme();
start();
