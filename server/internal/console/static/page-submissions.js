// Reviewing what phones have submitted.

import * as api from "./api.js";
import { detailsFields, positionText } from "./details.js";
import { byId, el, userText } from "./dom.js";
import { tryNext } from "./page-query.js";
import { enlargeable, noPhoto } from "./photos.js";
import { remarks } from "./upload.js";
import { ask, button, emptyState, field, heading, landmarkLink, landmarkOptions, notify, pagedList, rating, suggestions } from "./widgets.js";

const pageSize = 20;
const statuses = { pending: "Pending", approved: "Approved", rejected: "Rejected" };

/** Shows in the navigation how many submissions wait. */
export async function countPending() {
  const { items, next } = await api.submissions({ status: "pending", limit: 99 });
  byId("pending").textContent = `${items.length}${next ? "+" : ""}`;
  byId("pending").hidden = items.length === 0;
}

/** @type {(submission: api.Submission, details?: api.Details) => Promise<true>} */
async function approve(submission, details) {
  const added = await api.approve(submission.id, details);
  notify("Approved for ", landmarkLink(added.reference.landmark), ".", ...remarks(added));
  return true;
}

/** @param {api.Submission} submission */
async function editAndApprove(submission) {
  const id = el("input", { name: "id", value: submission.landmark.id, required: true, autocapitalize: "none" });
  const details = detailsFields(submission.landmark, await api.collections());
  const ifNew = el("fieldset", {}, el("legend", {}, "Details of the new landmark"), ...details.elements);
  const adapt = async () => {
    const typed = id.value;
    const known = typed && (await api.landmarkIfAny(typed).catch(() => null));
    if (typed === id.value) ifNew.hidden = Boolean(known);
  };
  id.addEventListener("input", adapt);
  await adapt();
  const fields = [field("Landmark id", id, "A landmark that exists keeps its own details."), suggestions(id, landmarkOptions), ifNew];
  return ask({ title: "Edit and approve", fields, verb: "Approve" }, async () => {
    const target = id.value.trim();
    await approve(submission, (await api.landmarkIfAny(target)) ? { id: target } : { id: target, ...details.read() });
  });
}

/** @param {api.Submission} submission */
function reject(submission) {
  const fields = [el("p", {}, "Its photo will be deleted. This cannot be undone.")];
  return ask({ title: "Reject this submission?", fields, verb: "Reject", danger: true }, async () => {
    await api.reject(submission.id);
    notify("Rejected.");
  });
}

/** @param {api.Submission} submission */
function facts({ landmark, created }) {
  const rows = {
    Id: landmark.id,
    Collection: landmark.collection,
    Position: positionText(landmark.position),
    Tags: landmark.tags?.join(", "),
    Metadata: JSON.stringify(landmark.metadata),
    Sent: new Date(created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
  };
  return el("dl", {}, ...Object.entries(rows).flatMap(([term, text]) => (text ? [el("dt", {}, term), el("dd", {}, userText(text))] : [])));
}

/** @type {(photo: HTMLElement, caption: string) => HTMLElement} */
const figure = (photo, caption) => el("figure", {}, photo, el("figcaption", {}, caption));

/** @type {(submission: api.Submission, reviewed: (card: HTMLElement) => unknown) => Promise<HTMLElement>} */
async function pendingCard(submission, reviewed) {
  const { id, landmark } = submission;
  const known = await api.landmarkIfAny(landmark.id);
  /** @type {(label: string, decide: (submission: api.Submission) => Promise<boolean>, className?: string) => HTMLElement} */
  const decision = (label, decide, className) => button(label, async () => (await decide(submission)) && reviewed(card), { class: className });
  const card = el("li", { class: "panel submission" },
    el("div", { class: "pair" },
      figure(enlargeable({ kind: "submissions", id, label: `submission ${id}` }), "Submitted"),
      figure(known?.cover ? enlargeable({ kind: "references", id: known.cover, label: known.name }) : noPhoto(), "In the catalogue")),
    el("div", { class: "stack" },
      el("h2", { tabindex: -1 }, known ? landmarkLink(known.id, known.name) : userText(landmark.name || landmark.id)),
      el("p", { class: "badges" }, el("span", { class: "badge" }, known ? "Known landmark" : "New landmark"), rating(submission.rating, submission.reason)),
      facts(submission),
      el("div", { class: "actions" },
        decision("Approve", approve, "primary"),
        decision("Edit…", editAndApprove),
        decision("Reject", reject, "danger"),
        button("What does it match?", async () => tryNext(await api.storedPhoto("submissions", id, 0))))));
  return card;
}

/** @type {(submission: api.Submission) => HTMLElement} */
const reviewedCard = (submission) =>
  el("li", { class: "panel submission" },
    submission.reference ? enlargeable({ kind: "references", id: submission.reference, label: `submission ${submission.id}` }) : null,
    el("div", { class: "stack" }, el("h2", {}, userText(submission.landmark.name || submission.landmark.id)), facts(submission)));

/** @param {URLSearchParams} parameters */
export async function submissionsPage(parameters) {
  const status = parameters.get("status") ?? "pending";
  const nothing = status === "pending"
    ? emptyState("Nothing to review", "Photos arrive here from apps that have a contributor token.")
    : emptyState(`No ${status} submissions`, "They are listed here after review.");
  /** @param {HTMLElement} card */
  const reviewed = (card) => {
    ((card.nextElementSibling ?? card.previousElementSibling)?.querySelector("h2") ?? document.querySelector("h1"))?.focus();
    card.remove();
    nothing.hidden = element.querySelector("li, .more:not([hidden])") !== null;
    return countPending();
  };
  /** @type {(submission: api.Submission) => HTMLElement | Promise<HTMLElement>} */
  const render = (submission) => (status === "pending" ? pendingCard(submission, reviewed) : reviewedCard(submission));
  const { element, first } = await pagedList("stack", (after) => api.submissions({ status, after, limit: pageSize }), render);
  nothing.hidden = first.items.length > 0;

  const tabs = Object.entries(statuses).map(([name, label]) =>
    el("a", { href: `#/submissions?status=${name}`, "aria-current": name === status && "true" }, label));
  return [
    heading("Submissions", "A phone's photo is matched only once you approve it.", el("nav", { class: "tabs", "aria-label": "Status" }, ...tabs)),
    element,
    nothing,
  ];
}
