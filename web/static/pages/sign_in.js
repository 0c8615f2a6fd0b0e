import { post } from "../core/api.js";
import { h, render } from "../core/dom.js";
import { errorText, t } from "../core/language.js";
import { refreshStatus } from "../core/status.js";
import { card, field } from "../parts/blocks.js";
import { notice } from "../parts/marks.js";

export function signInPage() {
  const password = h("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
    autofocus: true,
  });
  const problem = h("div");
  function onsubmit(event) {
    event.preventDefault();
    post("ui/sign-in", { password: password.value }).then(refreshStatus, (error) => {
      const key = { 401: "sign_in.wrong", 429: "sign_in.wait" }[error.status];
      render(problem, notice(key ? t(key) : errorText(error)));
      password.select();
    });
  }
  const form = h(
    "form",
    { onsubmit },
    field(t("sign_in.password"), password),
    problem,
    h("button.primary", t("sign_in.title")),
  );
  return { node: h("div.sign-in", card(t("sign_in.title"), form)) };
}
