// Asked once: the firm, the technician and his analyzer.

import { h, render } from "../../core/dom.js";
import { LANGUAGES, language } from "../../core/language.js";
import { applyTheme, prefer } from "../../core/preferences.js";
import { link } from "../../core/routes.js";
import { app, loadApp, say, send, sendFile } from "../app.js";
import {
  action,
  button,
  dateField,
  field,
  pair,
  pickFile,
  select,
  submit,
  textField,
  valuesOf,
} from "../parts/controls.js";
import { card, frame, hint, rowLink } from "../parts/frame.js";

function logoField() {
  const node = h("div.logo");
  async function choose() {
    const file = await pickFile("image/png,image/jpeg,image/webp");
    if (file) draw((await sendFile("logo", file)).logo);
  }
  const remove = async () => draw((await send("logo/remove")).logo);
  function draw(logo) {
    app.firm.logo = logo;
    render(
      node,
      logo && h("img", { src: logo, alt: say("firm.logo") }),
      button(say(logo ? "firm.change_logo" : "firm.add_logo"), choose),
      logo && button(say("delete"), remove, "quiet"),
    );
  }
  draw(app.firm.logo);
  return node;
}

function languageField() {
  function onchange({ target }) {
    prefer("language", target.value);
    history.replaceState(null, "", location.pathname + location.hash);
    location.reload();
  }
  return field(say("language"), select(null, Object.entries(LANGUAGES), language, { onchange }));
}

function themeField() {
  const onchange = ({ target }) => (prefer("theme", target.value), applyTheme());
  const options = ["light", "dark"].map((theme) => [theme, say(`theme.${theme}`)]);
  return field(
    say("theme"),
    select(null, options, document.documentElement.dataset.theme, { onchange }),
  );
}

const phoneCard = () =>
  card(
    say("phone.title"),
    h("div.qr", h("img", { src: app.phone.qr, alt: say("phone.title") }), hint(say("phone.scan"))),
  );

export async function firmScreen() {
  const { firm } = app;
  const firm_known = app.firm_known || !app.own;
  async function save({ target }) {
    await send("firm", valuesOf(target));
    await loadApp();
    history.replaceState(null, "", link(""));
    dispatchEvent(new Event("hashchange"));
  }
  const looks = pair(languageField(), themeField());
  return frame({
    title: say(firm_known ? "firm.title" : "firm.welcome"),
    back: firm_known && link(""),
    onsubmit: action(save),
    content: [
      !firm_known && [h("p.lead", say("firm.once")), looks],
      firm_known && app.phone && phoneCard(),
      card(
        say("firm.firm"),
        textField(say("firm.name"), "name", firm.name),
        textField(say("technician"), "technician", firm.technician, { required: true }),
        textField(say("firm.licence"), "licence", firm.licence, { maxlength: 60 }),
        textField(say("firm.contact"), "contact", firm.contact),
        logoField(),
      ),
      app.own &&
        card(
          say("analyzer.title"),
          textField(say("firm.model"), "analyzer", firm.analyzer),
          pair(
            textField(say("firm.serial"), "serial_number", firm.serial_number),
            dateField(say("firm.calibrated"), "calibrated_on", firm.calibrated_on),
          ),
        ),
      app.own &&
        card(
          say("firm.usual"),
          field(
            say("boiler.rules"),
            select(
              "rules",
              app.packs.map((pack) => [pack.id, pack.title]),
              firm.rules,
            ),
          ),
          textField(say("firm.currency"), "currency", firm.currency, {
            maxlength: 8,
            required: true,
          }),
          firm_known && looks,
        ),
      app.own &&
        firm_known && [
          h(
            "div.rows",
            rowLink(
              link("analyzer"),
              say("analyzer.connection"),
              app.connection ?? say("analyzer.none"),
            ),
          ),
          card(say("firm.data"), hint(say("firm.backup")), h("code", app.backup)),
        ],
    ],
    dock: submit(say(firm_known ? "save" : "firm.begin")),
  });
}
