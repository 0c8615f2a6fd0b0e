// One boiler: its heading, and the tab that the address names.

import { h, render } from "../core/dom.js";
import { number, t } from "../core/language.js";
import { boilerLink } from "../core/routes.js";
import { findBoiler, liveAnalyzer } from "../core/status.js";
import { daemonChip, readingChip } from "../parts/marks.js";
import { basisName } from "../parts/tiles.js";
import { filesTab } from "./files.js";
import { findingsTab } from "./findings.js";
import { inspectionsTab } from "./inspections.js";
import { liveTab } from "./live.js";
import { reportTab } from "./report.js";
import { trendsTab } from "./trends.js";

// A tab is a page whose first argument gives the site and the boiler as they are now.
export const BOILER_TABS = {
  live: liveTab,
  trends: trendsTab,
  findings: findingsTab,
  report: reportTab,
  inspections: inspectionsTab,
  files: filesTab,
};

export function boilerFacts(boiler) {
  const analyzer = liveAnalyzer(boiler);
  const source = analyzer?.reading && `${analyzer.id} (${basisName(analyzer.reading.basis)})`;
  return [boiler.fuel_label, boiler.rated_kw && `${number(boiler.rated_kw)}\u00a0kW`, source]
    .filter(Boolean)
    .join(" · ");
}

export function boilerPage(route, signal) {
  let found = findBoiler(route);
  const head = h("div.head");
  const tab = BOILER_TABS[route.page](() => found, signal);
  function update() {
    found = findBoiler(route);
    const { site, boiler } = found;
    const tabLink = (page) =>
      h(
        "a",
        { href: boilerLink(page, site, boiler), "aria-current": page === route.page && "page" },
        t(`tab.${page}`),
      );
    render(
      head,
      h(
        "div",
        h(
          "div.title",
          h("h1", boiler.name),
          readingChip(liveAnalyzer(boiler)),
          !["running", "never"].includes(site.daemon.state) && daemonChip(site.daemon),
        ),
        h("p.note", `${site.name} · ${boilerFacts(boiler)}`),
      ),
      h("nav.tabs", Object.keys(BOILER_TABS).map(tabLink)),
    );
    tab.update?.();
  }
  return { node: h("div.stack", head, tab.node), update };
}
