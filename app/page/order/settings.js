// The order's settings, in sections, and the whole order as JSON.

import { Problem } from "../api.js";
import { button, byId, element, guarded, showNotice, showProblem } from "../dom.js";
import { control } from "./controls.js";
import { desk } from "./desk.js";
import { applies, build, convertDraft, draftOf, formOf, isBlank, unitOf } from "./draft.js";
import { unitWord, write } from "./values.js";

const opened = new Set();

export function watchSettings() {
  desk.on("replaced", drawSettings);
  desk.on("changed", showJson);
  byId("json-fold").ontoggle = showJson;
  byId("json").oninput = () => ((desk.draft.json = byId("json").value), desk.flush());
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
  if (draft.json !== undefined) byId("json-fold").open = true;
  if (focused) settingInput(focused)?.focus();
}

const fields = (list) => element("div", { className: "fields" }, ...list.map(setting));

function inWords(field) {
  const [value, unit] = [desk.draft.settings[field.path], unitOf(desk.draft)];
  const text = field.type === "switch" ? (value ? "yes" : "no") : (field.choices[value] ?? `${write(field, value, unit)} ${unitWord(field, unit)}`);
  return `${field.name}: ${text}`;
}

function folded([title, list]) {
  const set = list.filter((field) => desk.draft.settings[field.path] !== undefined).map(inWords);
  const summary = element("summary", {}, title, element("small", {}, set.join(" · ")));
  const fold = element("details", { open: opened.has(title) }, summary, fields(list));
  fold.ontoggle = () => (fold.open ? opened.add(title) : opened.delete(title));
  return fold;
}

function setting(field) {
  const before = unitOf(desk.draft);
  const input = control(field, () => desk.draft.settings, (value) => (desk.draft.settings[field.path] = value));
  // A choice may decide which other fields and columns have a meaning.
  if (field.type === "choice") input.addEventListener("change", () => (desk.turnTo(desk.draft.kind), offerConversion(before), offerClearing(field)));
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

// The service refuses some values that a choice has made meaningless, such as a box's load limit in layers.
function offerClearing(choice) {
  const { draft } = desk;
  const { settings, lists } = formOf(draft);
  const tables = [[settings, [draft.settings]], ...lists.map((list) => [list.columns, draft.lists[list.path]])];
  const idle = tables.flatMap(([all, rows]) => all.map((field) => ({ field, rows }))).filter(({ field, rows }) => {
    return field.when[0] === choice.path && !applies(draft, field) && rows.some((row) => row[field.path] !== undefined);
  });
  if (!idle.length) return;
  const clear = () => idle.forEach(({ field, rows }) => rows.forEach((row) => delete row[field.path]));
  const names = idle.map(({ field }) => `“${field.name}”`).join(", ");
  showNotice(`With this choice, there is no use for ${names}. `, button("Clear these values", () => (desk.draft === draft && desk.change(clear), showNotice())));
}

function showJson() {
  if (!byId("json-fold").open) return;
  const text = desk.draft.json ?? JSON.stringify(build(desk.draft).order, null, 1);
  if (byId("json").value !== text) byId("json").value = text;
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
  const { json } = desk.draft;
  if (json === undefined) return;
  const order = json.trim() ? orderFromJson(json, "The text in the JSON box") : build(desk.draft).order;
  const { settings, lists } = draftOf(desk.draft.kind, order);
  delete desk.draft.json;
  showProblem();
  desk.change((draft) => Object.assign(draft, { settings, lists }));
}
