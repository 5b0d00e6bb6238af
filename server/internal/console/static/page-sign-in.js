// Signing in with a token.

import { el } from "./dom.js";
import { field, form } from "./widgets.js";

/**
 * @param {string} remark says why the page is shown, if the user did not ask for it
 * @param {(token: string, remember: boolean) => Promise<unknown>} signIn
 */
export function signInPage(remark, signIn) {
  // The field has no name, so that no form submission could put the token in an address.
  const token = el("input", { id: "token", type: "password", required: true, autocomplete: "current-password" });
  const remember = el("input", { type: "checkbox" });
  const fields = [
    remark && el("p", { class: "verdict fair", role: "alert" }, remark),
    !isSecureContext && el("p", { class: "verdict fair" }, "This connection is not encrypted, so others on the network could read your token. Serve Cairn over HTTPS."),
    field("Admin token", token),
    el("label", { class: "choice" }, remember, "Stay signed in on this device"),
  ];
  return el("div", { class: "sign-in" },
    el("img", { src: "console/cairn.svg", alt: "", width: 64, height: 64 }),
    el("h1", {}, "Sign in to Cairn"),
    el("div", { class: "panel" }, form(fields, [el("button", { class: "primary" }, "Sign in")], () => signIn(token.value.trim(), remember.checked))),
    el("p", { class: "muted" }, "No token yet? Make one on the server:"),
    el("code", {}, "cairn token create --db DB --role admin"));
}
