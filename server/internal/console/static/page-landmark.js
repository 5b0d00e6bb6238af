// One landmark: its photos and its details.

import * as api from "./api.js";
import { detailsFields } from "./details.js";
import { el, plural, setChildren, userText } from "./dom.js";
import { dropZone } from "./drop.js";
import { enlargeable } from "./photos.js";
import { upload } from "./upload.js";
import { ask, button, field, form, heading, landmarkLink, landmarkOptions, notify, pagedList, rating, suggestions } from "./widgets.js";

/** @type {(reference: api.Reference) => Promise<boolean>} */
function moveReference(reference) {
  const target = el("input", { name: "landmark", required: true, autocapitalize: "none" });
  const fields = [field("To the landmark with id", target, "Type part of a name to search."), suggestions(target, landmarkOptions)];
  return ask({ title: "Move this photo", fields, verb: "Move" }, async () => {
    const moved = await api.moveReference(reference.id, target.value);
    notify("Moved the photo to ", landmarkLink(moved.landmark), ".");
  });
}

/** @type {(reference: api.Reference) => Promise<boolean>} */
function removeReference(reference) {
  const fields = [el("p", {}, userText(reference.name), " will no longer be matched. This cannot be undone.")];
  return ask({ title: "Remove this photo?", fields, verb: "Remove", danger: true }, async () => {
    await api.removeReference(reference.id);
    notify("Removed the photo.");
  });
}

/** @param {string} id */
async function removeLandmark(id) {
  const { name, references } = await api.landmark(id);
  const photos = references > 0 && ` and its ${plural(references, "photo")}`;
  const fields = [el("p", {}, userText(name), photos, " will be removed, from phones too. This cannot be undone.")];
  await ask({ title: "Remove this landmark?", fields, verb: "Remove", danger: true }, async () => {
    await api.removeLandmark(id);
    notify("Removed ", userText(name), ".");
    location.replace("#/landmarks");
  });
}

/** @type {(reference: api.Reference, changed: () => unknown) => HTMLElement} */
function referenceCard(reference, changed) {
  const { id, name } = reference;
  /** @type {(label: string, action: (reference: api.Reference) => Promise<boolean>) => HTMLElement} */
  const act = (label, action) => button(label, async () => (await action(reference)) && changed(), { class: "quiet", "aria-label": `${label} ${name}` });
  return el("li", { class: "card" },
    enlargeable({ kind: "references", id, label: name }),
    el("span", { class: "caption" },
      el("span", { class: "line" }, el("span", { title: name }, userText(name)), rating(reference.rating, reference.reason))),
    el("span", { class: "tools" }, act("Move", moveReference), act("Remove", removeReference)));
}

/**
 * @param {string} id
 * @param {() => unknown} uploaded
 */
async function photosSection(id, uploaded) {
  const title = el("h2", { tabindex: -1 }, "Photos");
  const photos = el("div");
  const reports = el("div");
  const changed = () => show().then(() => title.focus({ preventScroll: true }));
  const show = async () => {
    const { element, first } = await pagedList("cards", (after) => api.references({ landmark: id, after }), (r) => referenceCard(r, changed));
    setChildren(photos, first.items.length > 0 ? element : el("p", { class: "muted" }, "A landmark needs a photo to be recognised."));
  };
  const zone = dropZone({ prompt: "Drop photos of this landmark here", many: true }, async (files) => {
    await upload(files.map(({ file }) => ({ landmark: { id }, file })), reports);
    await Promise.all([show(), uploaded()]);
  });
  await show();
  return el("section", { class: "stack" }, title, zone, reports, photos);
}

/** @param {URLSearchParams} parameters */
export async function landmarkPage(parameters) {
  const [landmark, collections] = await Promise.all([api.landmark(parameters.get("id") ?? ""), api.collections()]);
  const { id } = landmark;
  const name = userText(landmark.name);
  const editor = el("div", { class: "panel" });

  /** @param {api.Landmark} current */
  const showDetails = (current) => {
    const fields = detailsFields(current, collections);
    const save = el("button", { class: "primary" }, "Save changes");
    name.textContent = current.name;
    setChildren(editor, form(fields.elements, [save], async () => {
      showDetails(await api.editLandmark(id, fields.readChanges())).focus();
      notify("Saved.");
    }));
    return save;
  };
  showDetails(landmark);

  // A photo gives its position to a landmark that has none. Show that, unless it would undo some typing.
  let edited = false;
  editor.addEventListener("focusin", () => (edited = true));
  const photos = await photosSection(id, async () => edited || showDetails(await api.landmark(id)));

  const remove = button("Remove landmark", () => removeLandmark(id), { class: "danger" });
  return [
    heading(name, el("code", {}, userText(id))),
    el("div", { class: "columns" }, photos, el("section", { class: "stack" }, el("h2", {}, "Details"), editor, remove)),
  ];
}
