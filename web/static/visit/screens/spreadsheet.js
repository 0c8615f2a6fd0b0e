// Customers from a spreadsheet: first what would be added, and then the adding.

import { h, render } from "../../core/dom.js";
import { number } from "../../core/language.js";
import { link } from "../../core/routes.js";
import { goOn, say, sendFile } from "../app.js";
import { button, pickFile } from "../parts/controls.js";
import { banner, card, facts, frame, hint, toast } from "../parts/frame.js";

export async function spreadsheetScreen() {
  const preview = h("div.stack");
  const dock = h("div.buttons", button(say("import.choose"), choose, "primary"));

  async function choose() {
    const file = await pickFile();
    if (!file) return;
    const found = await sendFile("spreadsheet", file);
    async function add() {
      await sendFile("spreadsheet", file, { store: true });
      goOn("");
      toast("good", say("import.done"));
    }
    const counts = ["customers", "boilers", "known"].map((key) => [
      say(`import.${key}`),
      number(found[key]),
    ]);
    render(
      preview,
      card(
        file.name,
        facts(counts),
        found.problems.map((words) => banner("warn", words)),
      ),
      card(say("import.columns"), facts(found.columns)),
    );
    render(
      dock,
      button(say("import.other"), choose),
      button(say("import.add"), add, "primary", { disabled: !found.customers && !found.boilers }),
    );
  }
  render(
    preview,
    card(
      null,
      h("p", say("import.how")),
      h("code", say("import.example")),
      hint(say("import.again")),
    ),
  );
  return frame({ title: say("import.title"), back: link(""), content: preview, dock });
}
