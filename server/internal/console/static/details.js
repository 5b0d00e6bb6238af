// The fields for a landmark's details.

import * as api from "./api.js";
import { el, messageOf, setChildren, userText } from "./dom.js";
import { collectionOptions, field, suggestions } from "./widgets.js";

/** @type {(position?: api.Position) => string} */
export const positionText = (position) => (position ? `${position.latitude}, ${position.longitude}` : "");

/**
 * Reads "59.33, 18.07" as maps copy it, or "59,33 18,07" with decimal commas.
 * @param {string} text
 * @returns {api.Position | undefined}
 */
function parsePosition(text) {
  if (!text.trim()) return undefined;
  const degrees = String.raw`([-+]?\d+(?:[.,]\d+)?)°?`;
  const parts = new RegExp(String.raw`^${degrees}(?:\s*[,;]\s*|\s+)${degrees}$`).exec(text.trim().replaceAll("−", "-"));
  if (!parts?.[1] || !parts[2] || /^[-+]?\d+,\d+$/.test(text.trim())) {
    throw new Error("write the position as latitude and longitude in degrees, such as 59.3297, 18.0705");
  }
  return { latitude: Number(parts[1].replace(",", ".")), longitude: Number(parts[2].replace(",", ".")) };
}

/** @param {string} text */
function parseMetadata(text) {
  try {
    return text.trim() ? api.parseJSON(text) : null;
  } catch (cause) {
    throw new Error(`the metadata is not JSON. ${messageOf(cause)}`, { cause });
  }
}

/** @param {string[]} initial */
function tagEditor(initial) {
  const tags = new Set(initial);
  const chips = el("ul", { class: "chips", "aria-label": "Present tags" });
  const input = el("input", { name: "tags", autocomplete: "off", autocapitalize: "none" });
  /** @param {string} tag */
  const chip = (tag) => {
    const remove = () => {
      tags.delete(tag);
      draw();
      input.focus();
    };
    return el("li", {}, el("button", { type: "button", class: "chip", "aria-label": `Remove the tag ${tag}`, click: remove }, userText(tag), " ×"));
  };
  const draw = () => setChildren(chips, ...[...tags].map(chip));
  const read = () => {
    for (const tag of input.value.split(",")) if (tag.trim()) tags.add(tag.trim());
    input.value = "";
    draw();
    return [...tags];
  };
  input.addEventListener("keydown", (event) => {
    if (event.isComposing || !input.value || (event.key !== "Enter" && event.key !== ",")) return;
    event.preventDefault();
    read();
  });
  draw();
  const element = field("Tags", input, "Separate tags with commas.");
  input.before(chips);
  return { element, read };
}

/**
 * Returns the fields, filled in, and two ways to read them. Both throw if a field is malformed.
 * @param {Omit<api.Details, "id">} details
 * @param {api.Collection[]} collections
 */
export function detailsFields(details, collections) {
  const name = el("input", { name: "name", value: details.name, dir: "auto", autocomplete: "off" });
  const collection = el("input", { name: "collection", value: details.collection, autocapitalize: "none" });
  const position = el("input", { name: "position", value: positionText(details.position), autocomplete: "off" });
  const tags = tagEditor(details.tags ?? []);
  const metadata = el("textarea", { name: "metadata", rows: 4, spellcheck: "false" }, JSON.stringify(details.metadata, null, 2));

  /** @returns {Omit<api.Details, "id">} */
  const read = () => ({
    name: name.value.trim(),
    collection: collection.value.trim(),
    position: parsePosition(position.value),
    tags: tags.read(),
    metadata: parseMetadata(metadata.value),
  });
  const initial = read();

  /**
   * Leaves out what was not touched, so that another curator's changes to it survive.
   * @returns {api.LandmarkEdit}
   */
  const readChanges = () => {
    const now = read();
    /** @type {(key: string) => boolean} */
    const changed = (key) => JSON.stringify(Reflect.get(now, key)) !== JSON.stringify(Reflect.get(initial, key));
    const edit = Object.fromEntries(Object.entries(now).filter(([key]) => changed(key)));
    return { ...edit, clear_position: changed("position") && !now.position };
  };

  const elements = [
    field("Name", name),
    field("Collection", collection),
    suggestions(collection, collectionOptions(collections)),
    field("Position", position, "Latitude, longitude, such as 59.3297, 18.0705."),
    tags.element,
    field("Metadata", metadata, "Any JSON. Apps get it with each match."),
  ];
  return { elements, read, readChanges };
}
