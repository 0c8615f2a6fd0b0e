import { h } from "../../core/dom.js";
import { link } from "../../core/routes.js";
import { ask, say } from "../app.js";
import { card, facts, frame, iconLink, rowLink } from "../parts/frame.js";
import { icon } from "../parts/icons.js";
import { duePill } from "./home.js";

export async function customerScreen({ id }) {
  const { customer, boilers, today } = await ask("customer", { id });
  const { address, phone, email, notes } = customer;
  const row = (boiler) =>
    rowLink(
      link("boiler", { boiler: boiler.id }),
      boiler.name,
      boiler.fuel_name,
      duePill(boiler, today),
    );
  const details = facts([
    [say("customer.address"), address],
    [
      say("customer.phone"),
      phone && h("a", { href: `tel:${phone.replace(/[^+\d]/g, "")}` }, phone),
    ],
    [say("customer.email"), email],
    [say("notes"), notes],
  ]);
  return frame({
    title: customer.name,
    back: link(""),
    tools: iconLink("edit", say("customer.edit"), link("customer-form", { id })),
    content: [
      details.hasChildNodes() && card(null, details),
      boilers.length > 0 &&
        h("section.list", h("h2", say("boilers")), h("div.rows", boilers.map(row))),
    ],
    dock: h(
      "a.button",
      { href: link("boiler-form", { customer: id }) },
      icon("plus"),
      say("boiler.new"),
    ),
  });
}
