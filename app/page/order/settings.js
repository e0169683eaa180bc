// The order's settings, in sections, and the whole order as JSON.

import { Problem } from "../api.js";
import { button, byId, element, guarded, showNotice, showProblem } from "../dom.js";
import { control } from "./controls.js";
import { desk } from "./desk.js";
import { applies, build, convertDraft, draftOf, formOf, isBlank, unitOf } from "./draft.js";
import { unitWord } from "./values.js";

const opened = new Set();

export function watchSettings() {
  desk.on("replaced", drawSettings);
  desk.on("changed", showJson);
  byId("json-fold").ontoggle = showJson;
  byId("json").oninput = () => (byId("json").dataset.typed = "yes");
  byId("json").onchange = guarded(takeJson);
}

function drawSettings() {
  const { draft } = desk;
  const focused = byId("order").querySelector(".fields :focus")?.dataset.path;
  const sections = new Map();
  // A setting that has no meaning at the moment is shown only if it is set, since it is sent all the same.
  for (const field of formOf(draft).settings.filter((each) => applies(draft, each) || draft.settings[each.path] !== undefined)) {
    sections.set(field.section, [...(sections.get(field.section) ?? []), field]);
  }
  const [[, heading], [title, usual], ...rare] = sections;
  byId("heading").replaceChildren(...heading.map(setting));
  byId("settings").replaceChildren(element("h2", {}, title), fields(usual), ...rare.map(folded));
  if (focused) settingInput(focused)?.focus();
}

const fields = (list) => element("div", { className: "fields" }, ...list.map(setting));

function folded([title, list]) {
  const set = list.filter((field) => desk.draft.settings[field.path] !== undefined).map((field) => field.name.toLowerCase());
  const summary = element("summary", {}, title, element("small", {}, set.join(", ")));
  const fold = element("details", { open: opened.has(title) }, summary, fields(list));
  fold.ontoggle = () => (fold.open ? opened.add(title) : opened.delete(title));
  return fold;
}

function setting(field) {
  const before = unitOf(desk.draft);
  const input = control(field, () => desk.draft.settings, (value) => (desk.draft.settings[field.path] = value));
  // A choice may decide which other fields and columns have a meaning.
  if (field.type === "choice") input.addEventListener("change", () => (desk.turnTo(desk.draft.kind), offerConversion(before)));
  if (field.type === "switch") return element("label", { className: "switch" }, input, field.name);
  const fault = element("span", { className: "faulty" }, desk.faults.get(desk.draft.settings)?.get(field.path) ?? "");
  input.ariaLabel = field.name;
  input.addEventListener("input", () => fault.remove());
  const name = element("span", {}, field.name, " ", element("small", {}, unitWord(field, unitOf(desk.draft))));
  return element("label", { title: field.help }, name, input, fault);
}

export const settingInput = (path) => [...byId("order").querySelectorAll(".fields [data-path]")].find((input) => input.dataset.path === path);

// The numbers stay, as someone expects who chose the unit late. Converting them is a click away.
function offerConversion(from) {
  const { draft } = desk;
  const to = unitOf(draft);
  const lengths = formOf(draft).settings.some((field) => field.unit === "length" && draft.settings[field.path] !== undefined);
  if (from === to || !(lengths || Object.values(draft.lists).some((rows) => !rows.every(isBlank)))) return;
  const convert = () => (desk.draft === draft && unitOf(draft) === to && desk.change(() => convertDraft(draft, from, to)), showNotice());
  showNotice(`The numbers are as they were, and now mean ${to}. `, button(`Convert them from ${from}`, convert));
}

function showJson() {
  if (byId("json-fold").open && !byId("json").dataset.typed) byId("json").value = JSON.stringify(build(desk.draft).order, null, 1);
}

export function orderFromJson(text, name) {
  try {
    const order = JSON.parse(text);
    if (order?.constructor === Object) return order;
  } catch (error) {
    throw new Problem(`${name} is not JSON: ${error.message}`);
  }
  throw new Problem(`${name} is not an order.`);
}

// Takes what was typed in the JSON box, if anything was. A text that is no order stays in the box.
export function takeJson() {
  if (!byId("json").dataset.typed) return;
  const order = byId("json").value.trim() ? orderFromJson(byId("json").value, "The text in the JSON box") : build(desk.draft).order;
  const { settings, lists } = draftOf(desk.draft.kind, order);
  delete byId("json").dataset.typed;
  showProblem();
  desk.change((draft) => Object.assign(draft, { settings, lists }));
}
