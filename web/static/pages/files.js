// Files in and out.

import { upload, url } from "../core/api.js";
import { DAY, fromWall } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { dateTime, errorText, isoDay, limits, number, t } from "../core/language.js";
import { now } from "../core/status.js";
import { card, choice, field } from "../parts/blocks.js";
import { notice } from "../parts/marks.js";
import { basisName } from "../parts/tiles.js";

export function filesTab(current) {
  const { site, boiler } = current();
  if (!boiler.analyzers.length) return { node: h("p.empty", t("analyzer.none")) };
  const cards = [
    card(t("files.upload_title"), uploadForm(site, boiler)),
    card(t("files.download_title"), downloadForm(site, boiler)),
  ];
  return { node: h("div.columns", cards) };
}

const analyzerOptions = (boiler) =>
  boiler.analyzers.map(({ id, basis }) => [id, `${id} (${basisName(basis)})`]);
const filledIn = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
const lines = (text = "") => text.split("\n").filter((line) => line.trim());

function uploadForm(site, boiler) {
  const size = limits.upload_bytes / 2 ** 20;
  const [outcome, button, options] = [
    h("div.stack", { role: "status" }),
    h("button.primary", t("files.upload")),
    readingOptions(site),
  ];
  async function onsubmit(event) {
    event.preventDefault();
    const { file, map, unit, ...rest } = filledIn(event.target);
    if (file.size > limits.upload_bytes)
      return render(outcome, notice(t("files.too_large", { size })));
    render(outcome, h("p.waiting", t("files.working")));
    button.disabled = true;
    try {
      const query = { site: site.id, name: file.name, map: lines(map), unit: lines(unit), ...rest };
      render(outcome, imported(site, await upload("api/v1/imports", query, file)));
    } catch (error) {
      render(outcome, notice(errorText(error)));
      options.open ||= Boolean(error.message?.includes(" --"));
    }
    button.disabled = false;
  }
  return h(
    "form",
    { onsubmit },
    field(
      t("column.analyzer"),
      choice(
        "analyzer",
        analyzerOptions(boiler),
        boiler.analyzers.find(({ portable }) => portable)?.id,
      ),
    ),
    field(
      t("files.file"),
      h("input", { type: "file", name: "file", required: true }),
      t("files.kinds", { size }),
    ),
    options,
    h("div.buttons", button),
    outcome,
  );
}

/** Each is labelled with its flag too, since that is how the reader's messages name it. */
function readingOptions(site) {
  const option = (control) =>
    field(
      [t(`files.${control.name}`), " ", h("span.nowrap", `(--${control.name.replace("_", "-")})`)],
      control,
    );
  const automatic = ["", t("files.automatic")];
  return h(
    "details",
    h("summary", t("files.options")),
    h(
      "div.stack",
      h(
        "div.pair",
        option(
          choice("date_order", [
            automatic,
            ...["dmy", "mdy", "ymd"].map((order) => [order, t(`files.${order}`)]),
          ]),
        ),
        option(choice("decimal", [automatic, [".", "3.5"], [",", "3,5"]])),
        option(h("textarea", { name: "map", rows: 2, placeholder: "o2_pct=O2 (%)" })),
        option(h("textarea", { name: "unit", rows: 2, placeholder: "flue_temp_c=F" })),
        option(h("input", { name: "timezone", placeholder: site.timezone })),
        option(h("input", { name: "sheet" })),
      ),
      option(h("input", { name: "start", type: "datetime-local" })),
    ),
  );
}

function imported(site, { added, already_stored, first_ms, last_ms, notes, problems }) {
  return [
    h("b", t("files.done", { added: number(added), known: number(already_stored) })),
    first_ms !== null &&
      h("p", `${dateTime(first_ms, site.timezone)} – ${dateTime(last_ms, site.timezone)}`),
    problems.length > 0 && notice(problems.join("\n")),
    h(
      "ul.advice.note",
      notes.map((note) => h("li", note)),
    ),
  ];
}

function downloadForm(site, boiler) {
  const problem = h("div");
  const date = (name, ms) =>
    h("input", {
      type: "date",
      name,
      required: true,
      min: "1970-01-02",
      max: "2199-12-30",
      value: isoDay(ms, site.timezone),
    });
  function onsubmit(event) {
    event.preventDefault();
    const { from, to, analyzer } = filledIn(event.target);
    const since_ms = fromWall(Date.parse(from), site.timezone);
    const until_ms = fromWall(Date.parse(to) + DAY, site.timezone);
    const fits = until_ms > since_ms && until_ms - since_ms <= limits.csv_days * DAY;
    render(problem, !fits && notice(t("files.bad_period", { days: limits.csv_days - 1 })));
    const href = url("api/v1/readings.csv", {
      site: site.id,
      boiler: boiler.id,
      analyzer,
      since_ms,
      until_ms,
    });
    if (fits) h("a", { href, download: true }).click();
  }
  return h(
    "form",
    { onsubmit },
    field(
      t("column.analyzer"),
      choice("analyzer", [["", t("files.all")], ...analyzerOptions(boiler)]),
    ),
    h(
      "div.pair",
      field(t("files.from"), date("from", now() - 6 * DAY)),
      field(t("files.to"), date("to", now())),
    ),
    h("small", t("files.days", { days: limits.csv_days - 1, zone: site.timezone })),
    problem,
    h("div.buttons", h("button.primary", t("files.download"))),
  );
}
