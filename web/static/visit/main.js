// Starts the technician's app and shows the screen that the address names.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { language, loadLanguage } from "../core/language.js";
import { applyTheme, preference } from "../core/preferences.js";
import { currentRoute } from "../core/routes.js";
import { app, goOn, loadApp, opened, problem, say } from "./app.js";
import { button } from "./parts/controls.js";
import { banner, frame } from "./parts/frame.js";
import { analyzerScreen } from "./screens/analyzer.js";
import { boilerScreen } from "./screens/boiler.js";
import { closedScreen } from "./screens/closed.js";
import { customerScreen } from "./screens/customer.js";
import { boilerFormScreen, customerFormScreen } from "./screens/customer_forms.js";
import { firmScreen } from "./screens/firm.js";
import { homeScreen } from "./screens/home.js";
import { learnScreen, matchScreen } from "./screens/learn.js";
import { measureScreen } from "./screens/measure.js";
import { prepareScreen } from "./screens/prepare.js";
import { resultScreen } from "./screens/result.js";
import { spreadsheetScreen } from "./screens/spreadsheet.js";

// A screen is a function of the route, and of a signal that aborts when the screen is left.
const OF_A_VISIT = {
  boiler: boilerScreen,
  prepare: prepareScreen,
  measure: measureScreen,
  result: resultScreen,
  closed: closedScreen,
  firm: firmScreen,
};
const OF_THE_APP = {
  overview: homeScreen,
  customer: customerScreen,
  "customer-form": customerFormScreen,
  "boiler-form": boilerFormScreen,
  spreadsheet: spreadsheetScreen,
  analyzer: analyzerScreen,
  learn: learnScreen,
  match: matchScreen,
};
const RETRY_MS = 3000;
const root = document.getElementById("screen");
let leave;

async function screenFor(route, signal) {
  if (!app.quantities) await loadApp();
  const screens = app.own ? { ...OF_A_VISIT, ...OF_THE_APP } : OF_A_VISIT;
  if (app.own && !app.firm_known) return firmScreen(route, signal);
  if (Object.hasOwn(screens, route.page)) return screens[route.page](route, signal);
  return app.own ? goOn("") : goOn("boiler", { boiler: opened.boiler });
}

function failedScreen(error) {
  const locked = error.status === 401;
  return frame({
    title: "Orsat",
    content: banner("warn", locked ? say("locked") : problem(error)),
    dock: [button(say("retry"), show), !locked && h("a.button", { href: "#/" }, say("home"))],
  });
}

async function show() {
  leave?.abort();
  const { signal } = (leave = new AbortController());
  root.setAttribute("aria-busy", "true");
  const node = await screenFor(currentRoute(), signal).catch((error) => {
    if (error.status === undefined) throw error;
    return failedScreen(error);
  });
  if (signal.aborted || !node) return;
  root.removeAttribute("aria-busy");
  root.replaceChildren(node);
  scrollTo(0, 0);
  root.querySelector("[autofocus]")?.focus({ preventScroll: true });
}

/** The secret of `--phone` comes after the #, which a browser never sends or passes on. */
async function signIn() {
  const password = new URLSearchParams(location.hash.slice(1)).get("key");
  if (!password) return;
  history.replaceState(null, "", location.pathname + location.search);
  await post("ui/sign-in", { password }).catch(() => {}); // the first screen says what is wrong
}

async function start() {
  try {
    const chosen = opened.lang ?? preference("language");
    await loadLanguage([chosen]);
    if (!chosen && language === "en") await loadLanguage(navigator.languages);
  } catch {
    setTimeout(start, RETRY_MS);
    return;
  }
  const open = () => signIn().then(show);
  addEventListener("hashchange", open);
  open();
}

applyTheme();
start();
