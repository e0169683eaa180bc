// Puts each fault of a refusal at its cell, and lists them all with a way to get there.

import { button, element, showProblem, showView } from "../dom.js";
import { desk } from "./desk.js";
import { formOf } from "./draft.js";
import { grids } from "./lists.js";
import { settingInput } from "./settings.js";
import { inShopWords, whyUnread, write } from "./values.js";

const MOST_LISTED = 100;

export function clashFaults({ clashes }) {
  return clashes.map(({ list, index, path }) => ({ detail: "differs from an earlier row with the same name", place: { list, index, path } }));
}

// `faults` have a `detail`, and a `pointer` into the built order or a `place`.
export function showFaults(faults, built) {
  const columns = new Map([...grids.values()].map((grid) => [grid.list, grid.offered()]));
  const located = (fault) => (fault.place ? [fault.place] : placesOf(fault.pointer, built, columns));
  const placed = faults.flatMap((fault) => located(fault).map((place) => worded(place, fault.detail, columns)));
  desk.faults.clear();
  for (const { list, path, owner, detail } of placed) {
    if (owner && path !== undefined) desk.faults.set(owner, (desk.faults.get(owner) ?? new Map()).set(path, detail));
    if (list && path) desk.draft.shown[list.path] = [...new Set(desk.draft.shown[list.path]).add(path)];
  }
  desk.turnTo(desk.draft.kind);
  const more = placed.length > MOST_LISTED ? [`${placed.length - MOST_LISTED} more are marked in the tables.`] : [];
  showProblem(...placed.slice(0, MOST_LISTED).map(listed), ...more);
  const first = placed.find((fault) => fault.list || fault.path);
  if (first) goTo(first);
}

// The service says `piece Door: max_load must be …`, where the page has the place and a word of its own for the field.
function worded(place, message, columns) {
  const { list, index, path } = place;
  const owner = list ? desk.draft.lists[list.path][index] : desk.draft.settings;
  const field = (list ? columns.get(list) : formOf(desk.draft).settings).find((each) => each.path === path);
  const [, named, rest] = /^(?:.*?: )?([a-z_.]+) ((?:must|is missing)\b.*)$/.exec(message) ?? [];
  const own = field && named && path.split("/").includes(named.split(".").at(-1));
  const inPercent = (text) => (field.unit === "%" ? text.replace(/-?\d+(\.\d+)?/g, (share) => `${write(field, Number(share))}%`) : text);
  const detail = (field && whyUnread(field, owner?.[path])) || inShopWords(desk.draft.kind, own ? `${field.name} ${inPercent(rest)}` : message);
  return { ...place, owner, field, detail };
}

// The path is empty for a fault of a whole row, and missing for one that has no place in the form.
// A record that is missing, such as the pallet, is missed at each field that it needs.
function placesOf(pointer, { places }, columns) {
  const parts = pointer.split("/").map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"));
  for (let end = parts.length; end > 2; end--) {
    const place = places.get(parts.slice(0, end).join("/"));
    if (!place) continue;
    const path = place.level + parts.slice(end, end + (parts[end] === "tags" ? 2 : 1)).join("/");
    const known = columns.get(place.list).some((column) => column.path === path);
    return [{ list: place.list, index: place.rows[0], path: known ? path : "" }];
  }
  const { lists, settings } = formOf(desk.draft);
  const list = lists.find((each) => each.path === parts[1]);
  const within = (field) => `${pointer}/`.startsWith(`/${field.path}/`) || (pointer && `/${field.path}`.startsWith(`${pointer}/`));
  const needed = settings.filter((field) => within(field) && field.required).map(({ path }) => ({ path }));
  return list ? [{ list, index: 0 }] : needed.length ? needed : [{ path: settings.find(within)?.path }];
}

function listed(fault) {
  const { list, index, path, field, detail } = fault;
  const names = [list?.name, list && path !== undefined && `row ${index + 1}`, field?.name].filter(Boolean);
  const words = field && detail.startsWith(`${field.name} `) ? detail.slice(field.name.length) : `: ${detail}`;
  return names.length ? element("span", {}, button(names.join(", "), () => goTo(fault), { className: "link" }), words) : detail;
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
