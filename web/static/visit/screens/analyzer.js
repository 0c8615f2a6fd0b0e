// Which instrument the technician has, and where it is plugged in.

import { h, render } from "../../core/dom.js";
import { link } from "../../core/routes.js";
import { ask, go, goOn, loadApp, say, send } from "../app.js";
import {
  action,
  basisField,
  button,
  field,
  numberField,
  select,
  submit,
  textField,
  valuesOf,
} from "../parts/controls.js";
import { banner, card, frame, hint } from "../parts/frame.js";

/** The serial ports that were found, and a field for any other address. */
export function portField(ports, connect) {
  const typed = textField(
    say("analyzer.connect"),
    "connect",
    connect ?? ports.find((one) => one.description)?.connect,
    {
      required: true,
      note: say("analyzer.connect_hint"),
      autocapitalize: "none",
    },
  );
  const found = h("div.stack");
  function draw(list) {
    const port = (one) =>
      button(
        [h("b", one.device), h("small", one.description)],
        () => (typed.querySelector("input").value = one.connect),
        ["port", "tinted"],
      );
    const again = button(
      say("analyzer.look_again"),
      async () => draw((await ask("analyzer")).ports),
      "small",
    );
    render(
      found,
      h("div.spread", hint(say(list.length ? "analyzer.ports" : "analyzer.no_ports")), again),
      list.map(port),
    );
  }
  draw(ports);
  return [found, typed];
}

export async function analyzerScreen({ boiler }) {
  const { profiles, ports, connection } = await ask("analyzer");
  const about = h("div.stack");
  function describe(name) {
    const profile = profiles.find((one) => one.name === name);
    const kept = name === connection?.profile ? connection : {};
    about.replaceChildren(
      h(
        "div.stack",
        profile?.untried && banner("info", say("analyzer.untried")),
        profile?.setup &&
          h("details", h("summary", say("analyzer.setup")), h("p.hint.lines", profile.setup)),
        profile && !profile.basis && basisField(kept.basis),
        profile?.unit != null &&
          numberField(say("analyzer.unit"), "unit", kept.unit ?? profile.unit),
      ),
    );
  }
  async function save(form) {
    await send("analyzer", valuesOf(form));
    await loadApp();
  }
  async function match({ target: { form } }) {
    if (!form.reportValidity()) return;
    await save(form);
    go("match", { boiler });
  }
  const options = [["", say("analyzer.pick")], ...profiles.map((one) => [one.name, one.title])];
  describe(connection?.profile);
  return frame({
    title: say("analyzer.connection"),
    back: boiler ? link("prepare", { boiler }) : link("firm"),
    onsubmit: action(({ target }) =>
      save(target).then(() => (boiler ? goOn("prepare", { boiler }) : goOn("firm"))),
    ),
    content: [
      card(
        say("analyzer.title"),
        field(
          say("firm.model"),
          select("profile", options, connection?.profile, {
            required: true,
            onchange: ({ target }) => describe(target.value),
          }),
        ),
        about,
        h("a.button.quiet", { href: link("learn", { boiler }) }, say("learn.title")),
      ),
      card(say("analyzer.cable"), portField(ports, connection?.connect)),
    ],
    dock: [button(say("match.title"), match), submit(say("save"))],
  });
}
