// The session, and the choice of page by the address's fragment.

import * as api from "./api.js";
import { byId, el, messageOf, setChildren, userText } from "./dom.js";
import { watchDrops } from "./drop.js";
import { addPage } from "./page-add.js";
import { landmarkPage } from "./page-landmark.js";
import { landmarksPage } from "./page-landmarks.js";
import { queryPage } from "./page-query.js";
import { signInPage } from "./page-sign-in.js";
import { countPending, submissionsPage } from "./page-submissions.js";
import { button, heading } from "./widgets.js";

/** @typedef {{section: string, render: (parameters: URLSearchParams) => Promise<Node[]>}} Route */

/** @type {Route} */
const home = { section: "#/landmarks", render: landmarksPage };

/** @type {Map<string, Route>} */
const routes = new Map([
  ["#/landmark", { section: "#/landmarks", render: landmarkPage }],
  ["#/add", { section: "#/add", render: addPage }],
  ["#/submissions", { section: "#/submissions", render: submissionsPage }],
  ["#/query", { section: "#/query", render: queryPage }],
]);

// Two catalogues may share a host behind a proxy.
const storageKey = `cairn-token ${location.pathname}`;

let signedIn = false;
let latestTurn = 0;

async function showPage() {
  if (!signedIn) return;
  const turn = ++latestTurn;
  const [path = "", query] = location.hash.split(/\?(.*)/s);
  const route = routes.get(path) ?? home;
  for (const link of byId("bar").querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === route.section ? "page" : null;
  }
  byId("page").ariaBusy = "true";
  countPending().catch(() => {}); // the page's own request will tell of any trouble
  const content = await route.render(new URLSearchParams(query)).catch(failurePage);
  if (turn !== latestTurn) return;
  display(content);
  document.querySelector("h1")?.focus({ preventScroll: true });
}

/** @type {(error: unknown) => Node[]} */
const failurePage = (error) => [
  heading("This page cannot be shown", messageOf(error)),
  el("div", { class: "actions" }, button("Try again", showPage), el("a", { class: "button", href: "#/landmarks" }, "All landmarks")),
];

/** @param {Node[]} content */
function display(content) {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  byId("bar").hidden = !signedIn;
  byId("page").ariaBusy = null;
  setChildren(byId("page"), ...content);
  document.title = signedIn ? `${document.querySelector("h1")?.textContent} · Cairn` : "Sign in · Cairn";
  scrollTo(0, 0);
}

/** @param {string} secret */
async function startSession(secret) {
  if (!/^[!-~]+$/.test(secret)) throw new Error("that is not a token; paste the whole line that cairn printed");
  api.useToken(secret);
  const token = await api.session();
  if (token.role !== "admin") throw new Error(`the console needs an admin token, and this one has the ${token.role} role`);
  signedIn = true;
  setChildren(byId("holder"), userText(token.name ?? ""));
  await showPage();
}

/** @param {string} remark */
function showSignIn(remark) {
  signedIn = false;
  latestTurn++;
  api.useToken("");
  setChildren(byId("notices"));
  display([signInPage(remark, async (secret, remember) => {
    await startSession(secret);
    (remember ? localStorage : sessionStorage).setItem(storageKey, secret);
  })]);
  byId("token").focus();
}

/** @param {string} remark */
function signOut(remark) {
  sessionStorage.removeItem(storageKey);
  localStorage.removeItem(storageKey);
  showSignIn(remark);
}

/** @param {unknown} error */
function resumeFailed(error) {
  const refused = error instanceof api.Refusal && error.code === "unauthorized";
  (refused ? signOut : showSignIn)(messageOf(error));
}

watchDrops();
addEventListener("hashchange", showPage);
byId("sign-out").addEventListener("click", () => signOut(""));
api.events.addEventListener("unauthorized", () => signedIn && signOut("Your token is no longer accepted. Sign in with another."));

const saved = sessionStorage.getItem(storageKey) ?? localStorage.getItem(storageKey);
if (saved) startSession(saved).catch(resumeFailed);
else showSignIn("");
