// Files in and out.

import { get, post, upload, url } from "../core/api.js";
import { DAY, fromWall } from "../core/calendar.js";
import { h, render } from "../core/dom.js";
import { dateTime, errorText, isoDay, language, limits, number, t } from "../core/language.js";
import { now } from "../core/status.js";
import { card, choice, field, table } from "../parts/blocks.js";
import { importPreview, period, words } from "../parts/import_preview.js";
import { chip, notice } from "../parts/marks.js";
import { basisName } from "../parts/tiles.js";

export function filesTab(current, signal) {
  const { site, boiler } = current();
  if (!boiler.analyzers.length) return { node: h("p.empty", t("analyzer.none")) };
  const previewPlace = h("div.import-preview");
  const history = importList(site, boiler);
  const forms = [
    card(t("files.upload_title"), uploadForm(site, boiler, previewPlace, history.load, signal)),
    card(t("files.download_title"), downloadForm(site, boiler)),
  ];
  return { node: h("div.files", h("div.columns", forms), previewPlace, history.node) };
}

const analyzerOptions = (boiler) =>
  boiler.analyzers.map(({ id, basis }) => [id, `${id} (${basisName(basis)})`]);
const filledIn = (form) =>
  Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== ""));
const pairs = (object = {}) => Object.entries(object).map((pair) => pair.join("="));

/** The server keeps nothing between the steps, so each sends the file again. */
function uploadForm(site, boiler, previewPlace, onStored, signal) {
  const size = limits.upload_bytes / 2 ** 20;
  const outcome = h("div.stack", { role: "status" });
  const button = h("button.primary", t("files.upload"));
  const preview = importPreview(site, signal);
  let latest = 0;

  function close(...said) {
    latest += 1;
    previewPlace.replaceChildren();
    render(outcome, said);
  }

  /** The answer, or null if the request failed or another has taken its place. */
  async function send(path, { file, analyzer }, { map, unit, ...rest }) {
    const turn = ++latest;
    const query = { site: site.id, analyzer, name: file.name, ...rest };
    render(outcome, h("p.waiting", t("files.working")));
    button.disabled = previewPlace.inert = true;
    let answer = null;
    try {
      answer = await upload(path, { ...query, map: pairs(map), unit: pairs(unit) }, file);
      if (turn === latest) render(outcome);
    } catch (error) {
      if (turn === latest) render(outcome, notice(errorText(error)));
      outcome.scrollIntoView({ block: "nearest" });
    }
    button.disabled = previewPlace.inert = false;
    return turn === latest ? answer : null;
  }

  async function show(source, choices, before) {
    const focused = document.activeElement?.name;
    const found = await send("api/v1/imports/preview", source, choices);
    if (!found) return before && previewPlace.isConnected && before();
    const kept = { ...found.choices, start: choices.start, fresh: true };
    const draw = () => {
      previewPlace.replaceChildren(preview.node);
      preview.show(source.file.name, found, kept, {
        onChange: (changed) => show(source, changed, draw),
        onStore: () => store(source, kept),
        onCancel: () => close(),
      });
    };
    draw();
    if (before) previewPlace.querySelector(`[name="${focused}"]`)?.focus();
    else previewPlace.scrollIntoView({ block: "start" });
  }

  async function store(source, choices) {
    const done = await send("api/v1/imports", source, { ...choices, agreed: true });
    if (done) close(imported(site, done));
    outcome.scrollIntoView({ block: "nearest" });
    onStored();
  }

  function onsubmit(event) {
    event.preventDefault();
    const source = filledIn(event.target);
    const fits = source.file.size <= limits.upload_bytes;
    close(!fits && notice(t("files.too_large", { size })));
    if (fits) show(source, {});
  }

  const portable = boiler.analyzers.find((analyzer) => analyzer.portable)?.id;
  return h(
    "form",
    { onsubmit, onchange: () => close() },
    field(t("column.analyzer"), choice("analyzer", analyzerOptions(boiler), portable)),
    field(
      t("files.file"),
      h("input", { type: "file", name: "file", required: true }),
      words("kinds", { size }),
    ),
    h("div.buttons", button),
    outcome,
  );
}

function imported(site, done) {
  const counts = { added: number(done.added), known: number(done.already_stored) };
  return [
    h("b", t("files.done", counts)),
    done.first_ms !== null && h("p", period(done, site.timezone)),
    done.problems.length > 0 && notice(done.problems.join("\n")),
  ];
}

function importList(site, boiler) {
  const [list, outcome] = [h("div"), h("div.stack", { "aria-live": "polite" })];
  const dialog = h("dialog");

  async function load() {
    try {
      const { imports } = await get("api/v1/imports", { site: site.id });
      const rows = imports.filter((entry) => entry.boiler === boiler.id).reverse();
      const headings = [
        t("files.file"),
        words("imported"),
        t("column.analyzer"),
        words("readings"),
        words("period"),
      ];
      list.replaceChildren(
        rows.length ? table([...headings, ""], rows.map(row)) : h("p.note", words("no_imports")),
      );
    } catch (error) {
      list.replaceChildren(notice(errorText(error)));
    }
  }

  const row = (entry) => [
    [entry.name, " ", !entry.finished && chip(words("unfinished"), "medium")],
    dateTime(entry.stored_ms, site.timezone),
    entry.analyzer,
    number(entry.readings),
    period(entry, site.timezone),
    h("button", { onclick: () => ask(entry) }, words("undo")),
  ];

  function ask(entry) {
    const question = words("undo_question", { count: number(entry.readings), name: entry.name });
    const buttons = [
      h("button", { onclick: () => dialog.close() }, words("cancel")),
      h("button.primary", { onclick: () => undo(entry) }, words("delete")),
    ];
    dialog.replaceChildren(h("div.stack", h("p", question), h("div.buttons", buttons)));
    dialog.showModal();
  }

  async function undo(entry) {
    dialog.close();
    render(outcome, h("p.waiting", words("undoing")));
    try {
      const body = { site: site.id, import: entry.import, stored_ms: entry.stored_ms };
      const { problems } = await post("api/v1/imports/undo", body);
      const said = h("b", words("undone", { name: entry.name }));
      render(outcome, said, problems.length > 0 && notice(problems.join("\n")));
    } catch (error) {
      render(outcome, notice(errorText(error)));
    }
    load();
  }

  load();
  return { node: card(words("imports"), outcome, list, dialog), load };
}

function downloadForm(site, boiler) {
  const problem = h("div");
  const spellings = [
    [".", words("with_points")],
    [",", words("with_commas")],
  ];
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
    const { from, to, analyzer, decimal } = filledIn(event.target);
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
      decimal,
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
    field(words("spelling"), choice("decimal", spellings, language === "en" ? "." : ",")),
    h("small", t("files.days", { days: limits.csv_days - 1, zone: site.timezone })),
    problem,
    h("div.buttons", h("button.primary", t("files.download"))),
  );
}
