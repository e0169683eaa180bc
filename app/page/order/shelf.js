// "My stock and settings": what the browser keeps for each kind's next order.

import { Problem } from "../api.js";
import { button, counted, showNotice } from "../dom.js";
import { recall, remember } from "../storage.js";
import { desk } from "./desk.js";
import { convertDraft, convertLengths, digest, draftOf, emptyDraft, firstDraft, formOf, isBlank, rowsOf, same, unitOf } from "./draft.js";

const MOST_BOOKED = 500;
// Two stock lines are the same stock if they agree in these, and in their names if both have one.
const TELLING = ["length", "width", "profile", "material", "diameter", "grade", "remnant"];

const shelfOf = (kind) => recall(`shelf ${kind}`);

// A draft without its parts and its reference.
function supplies(draft) {
  const kept = structuredClone({ ...emptyDraft(draft.kind), settings: draft.settings, shown: draft.shown });
  delete kept.settings.reference;
  for (const { path, demand } of formOf(draft).lists) if (!demand) kept.lists[path] = structuredClone(draft.lists[path].filter((row) => !isBlank(row)));
  return kept;
}

function put(kind, shelf) {
  if (!remember(`shelf ${kind}`, shelf)) throw new Problem("This browser has no room to keep the stock, or does not allow it.");
}

// What was kept before may hold booked remnants that no order has.
export function keepSupplies() {
  const { kind } = desk.draft;
  const before = shelfOf(kind);
  put(kind, supplies(desk.draft));
  const back = before ? button("Put back what was kept before", () => (put(kind, before), showNotice())) : "";
  showNotice("This browser keeps the stock and settings. Each new order starts from them. ", back);
}

export function newOrder(kind) {
  const draft = shelfOf(kind) ? supplies(shelfOf(kind)) : firstDraft(kind);
  return { ...draft, clean: digest(draft) };
}

export function useSupplies() {
  if (!shelfOf(desk.draft.kind)) throw new Problem("This browser keeps no stock and settings for this kind of order yet.");
  const kept = supplies(shelfOf(desk.draft.kind));
  desk.change((draft) => {
    convertDraft(kept, unitOf(kept), unitOf(draft));
    draft.settings = { ...kept.settings, unit: draft.settings.unit, reference: draft.settings.reference };
    for (const { path, demand } of formOf(draft).lists) if (!demand) draft.lists[path] = kept.lists[path];
  });
}

export const isBooked = (job) => (recall("booked") ?? []).includes(job.id);

// Takes what the plan uses out of the kept stock, and puts its remnants in. With none kept, the order's stock is kept first.
export function book(job, order) {
  if (isBooked(job)) throw new Problem("This plan is booked already.");
  const ordered = draftOf(job.kind, order);
  const shelf = shelfOf(job.kind) ?? supplies(ordered);
  const list = formOf(shelf).lists.find((each) => each.path === "stock");
  const rows = (lines) => rowsOf(list, lines).map((row) => (convertLengths(row, list.columns, unitOf(ordered), unitOf(shelf)), row));
  const find = (line) => {
    const alike = shelf.lists.stock.filter((row) => TELLING.every((path) => same(row[path], line[path])));
    return alike.find((row) => row.id === line.id) ?? alike.find((row) => !row.id && row.quantity !== 0);
  };
  const used = usedStock(job.plan);
  let taken = 0;
  for (const line of rows(order.stock.filter((each) => each.quantity !== 0 && used.has(each.id)))) {
    const row = find(line);
    if (typeof row?.quantity !== "number") continue;
    const count = Math.min(row.quantity, used.get(line.id));
    [row.quantity, taken] = [row.quantity - count, taken + count];
  }
  for (const remnant of rows(job.plan.remnants)) {
    const row = find(remnant);
    if (row?.id) row.quantity += remnant.quantity;
    else shelf.lists.stock.push(remnant);
  }
  shelf.lists.stock = shelf.lists.stock.filter((row) => !(row.remnant && row.quantity === 0));
  put(job.kind, shelf);
  remember("booked", [job.id, ...(recall("booked") ?? [])].slice(0, MOST_BOOKED));
  const added = job.plan.remnants.reduce((sum, each) => sum + each.quantity, 0);
  showNotice(`My stock has gained ${counted(added, "remnant")}${taken ? ` and lost ${counted(taken, "item")}` : ""}. Each new order starts from it.`);
}

function usedStock(plan) {
  const used = new Map();
  for (const { stock = [], count } of [...(plan.patterns ?? plan.layouts), ...(plan.splices ?? [])]) {
    for (const id of [stock].flat()) used.set(id, (used.get(id) ?? 0) + count);
  }
  return used;
}
