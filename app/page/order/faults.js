// Puts each fault of a refusal at its cell, and lists them all with a way to get there.

import { button, element, showProblem, showView } from "../dom.js";
import { desk } from "./desk.js";
import { formOf } from "./draft.js";
import { grids } from "./lists.js";
import { settingInput } from "./settings.js";
import { inShopWords } from "./values.js";

const MOST_LISTED = 100;

export function clashFaults({ clashes }) {
  return clashes.map(({ list, index, path }) => ({ detail: "differs from an earlier row with the same name", place: { list, index, path } }));
}

// `faults` have a `detail`, and a `pointer` into the built order or a `place`.
export function showFaults(faults, built) {
  const placed = faults.map((fault) => ({ detail: inShopWords(desk.draft.kind, fault.detail), ...(fault.place ?? placeOf(fault.pointer, built)) }));
  desk.faults.clear();
  for (const { list, index, path, detail } of placed) {
    const owner = list ? desk.draft.lists[list.path][index] : desk.draft.settings;
    if (owner && path !== undefined) desk.faults.set(owner, (desk.faults.get(owner) ?? new Map()).set(path, detail));
    if (list && path) (desk.draft.shown[list.path] ??= []).push(path);
  }
  desk.turnTo(desk.draft.kind);
  const more = placed.length > MOST_LISTED ? [`${placed.length - MOST_LISTED} more are marked in the tables.`] : [];
  showProblem(...placed.slice(0, MOST_LISTED).map(listed), ...more);
  const first = placed.find((fault) => fault.list || fault.path);
  if (first) goTo(first);
}

// The path is empty for a fault of a whole row, and missing for one that has no place in the form.
function placeOf(pointer, { places }) {
  const parts = pointer.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  for (let end = parts.length; end > 2; end--) {
    const place = places.get(parts.slice(0, end).join("/"));
    if (!place) continue;
    const path = place.level + parts.slice(end, end + (parts[end] === "tags" ? 2 : 1)).join("/");
    const known = grids.get(place.list.path).offered().some((column) => column.path === path);
    return { list: place.list, index: place.rows[0], path: known ? path : "" };
  }
  const { lists, settings } = formOf(desk.draft);
  const list = lists.find((each) => each.path === parts[1]);
  const within = (field) => `${pointer}/`.startsWith(`/${field.path}/`) || (pointer && `/${field.path}`.startsWith(`${pointer}/`));
  return list ? { list, index: 0 } : { path: settings.find(within)?.path };
}

function listed(fault) {
  const { list, index, path, detail } = fault;
  const fields = list ? grids.get(list.path).columns : formOf(desk.draft).settings;
  const names = [list?.name, list && path !== undefined && `row ${index + 1}`, fields.find((field) => field.path === path)?.name].filter(Boolean);
  return names.length ? element("span", {}, button(names.join(", "), () => goTo(fault), { className: "link" }), ` ${detail}`) : detail;
}

function goTo({ list, index, path }) {
  showView("order");
  const grid = list && grids.get(list.path);
  const input = grid ? grid.box : settingInput(path);
  const fold = input?.closest("details");
  if (fold) fold.open = true;
  if (grid) grid.focus(index, grid.columns.findIndex((column) => column.path === path));
  else input?.focus();
}
