// Browsing and searching landmarks.

import * as api from "./api.js";
import { detailsFields } from "./details.js";
import { el, plural, setChildren, userText } from "./dom.js";
import { cover } from "./photos.js";
import { ask, button, collectionMenu, debounced, emptyState, field, heading, landmarkAddress, notifyFailure, pagedList, rating } from "./widgets.js";

const pageSize = 60;

/** @type {(landmark: api.Landmark) => HTMLElement} */
const card = (landmark) =>
  el("li", {},
    el("a", { class: "card", href: landmarkAddress(landmark.id) },
      cover(landmark),
      el("span", { class: "caption" },
        el("strong", { title: landmark.name }, userText(landmark.name)),
        landmark.id !== landmark.name && el("code", {}, userText(landmark.id)),
        el("span", { class: "line" },
          el("span", { class: "muted" }, plural(landmark.references, "photo"), el("span", { class: "wide" }, " · ", userText(landmark.collection))),
          landmark.references > 0 && rating(landmark.rating)))));

/** @param {api.Collection[]} collections */
function createLandmark(collections) {
  const id = el("input", { name: "id", required: true, autocomplete: "off", autocapitalize: "none" });
  const details = detailsFields({}, collections);
  const fields = [field("Id", id, "What apps know it by. It cannot be changed later."), ...details.elements];
  return ask({ title: "New landmark", fields, verb: "Create" }, async () => {
    const landmark = await api.createLandmark({ id: id.value.trim(), ...details.read() });
    location.hash = landmarkAddress(landmark.id);
  });
}

/** @param {api.Collection[]} collections */
function totals(collections) {
  const landmarks = collections.reduce((sum, collection) => sum + collection.landmarks, 0);
  const photos = collections.reduce((sum, collection) => sum + collection.references, 0);
  return `${plural(landmarks, "landmark")} and ${plural(photos, "photo")} in ${plural(collections.length, "collection")}`;
}

/** @type {(filtered: boolean) => HTMLElement} */
const nothingFound = (filtered) =>
  filtered
    ? emptyState("No landmark matches", "The search looks in ids, names and tags.")
    : emptyState("No landmarks yet", el("a", { href: "#/add" }, "Add some photos"), " to start the catalogue.");

/** @param {URLSearchParams} parameters */
export async function landmarksPage(parameters) {
  const collections = await api.collections();
  const search = el("input", { type: "search", "aria-label": "Search landmarks", placeholder: "Search by name, id or tag", value: parameters.get("search") ?? "" });
  const collection = collectionMenu(collections, parameters.get("collection") ?? "");
  const found = el("p", { class: "unseen", role: "status" });
  const results = el("div");

  let latest = 0;
  const show = async () => {
    const turn = ++latest;
    const query = { search: search.value.trim(), collection: collection.value };
    if (search.isConnected) history.replaceState(null, "", `#/landmarks${api.queryString(query)}`);
    const { element, first } = await pagedList("cards", (after) => api.landmarks({ ...query, after, limit: pageSize }), card);
    if (turn !== latest) return; // a later search has overtaken this one
    found.textContent = `${first.next ? "Over " : ""}${plural(first.items.length, "landmark")}`;
    setChildren(results, first.items.length > 0 ? element : nothingFound(Boolean(query.search || query.collection)));
  };
  const refresh = () => show().catch(notifyFailure);
  search.addEventListener("input", debounced(refresh));
  collection.addEventListener("change", refresh);
  await show();

  return [
    heading("Landmarks", totals(collections), button("New landmark", () => createLandmark(collections))),
    el("div", { class: "filters", role: "search" }, search, collection),
    found,
    results,
  ];
}
