// Reads a list into its table. If that is refused or doubtful, a dialog shows the first rows, to name columns and skip rows.

import { setup } from "../api.js";
import { button, byId, counted, element, guarded, showNotice, showProblem, showView, table } from "../dom.js";
import { desk } from "./desk.js";
import { formOf, isBlank, rowsOf } from "./draft.js";
import { letter, readList, readable } from "./reading.js";

const MOST_LISTED = 200;
// The dialog stays open to changes while a list is read, so only the latest answer counts.
let asked = 0;

// `reading.check` opens the dialog in any case, and `reading.replace` drops the rows that are there.
export async function importList(reading) {
  Object.assign(reading, { hints: { columns: {}, defaults: {}, ...reading.hints }, draft: desk.draft.id });
  showNotice("Reading the list …");
  const answer = await latest(reading);
  if (!answer) return;
  showNotice();
  if (!(reading.check || answer.faults.length || answer.warnings.length || answer.skipped.length)) return take(reading, answer);
  byId("replace").checked = Boolean(reading.replace);
  draw(reading, answer);
  byId("mapping").showModal();
  if (!answer.faults.length) byId("take").focus();
}

async function latest(reading) {
  const mine = ++asked;
  const answer = await readList(reading);
  if (mine !== asked) return null;
  if (reading.draft !== desk.draft.id) return showNotice("The list was not added, since another order was opened meanwhile.");
  // The importer joins these to the material only where they differ within one list.
  const detail = answer.columns.find(({ field }) => field === "thickness" || (field === "grade" && "profile" in readable(reading.list)));
  if (detail && !reading.replace && desk.draft.lists[reading.list.path].length) {
    answer.warnings.push(`The ${detail.field} is not compared with that of the rows that are there. Rows of one material or profile share stock.`);
  }
  return answer;
}

function take(reading, { rows, stock }) {
  const { list, replace } = reading;
  const stockList = stock && formOf(desk.draft).lists.find((each) => each.path === "stock");
  const add = (draft, path, more) => (draft.lists[path] = [...(replace ? [] : draft.lists[path].filter((row) => !isBlank(row))), ...more]);
  desk.change((draft) => {
    add(draft, list.path, rows);
    if (stockList) add(draft, "stock", rowsOf(stockList, stock));
  });
  const after = JSON.stringify(desk.draft);
  const again = () => {
    const untouched = JSON.stringify(desk.draft) === after;
    if (untouched) desk.undo();
    return importList({ ...reading, check: true });
  };
  showProblem();
  showView("order");
  showNotice(`${counted(rows.length, "row")} read into ${list.name}${stockList ? `, and ${stock.length} into Stock` : ""}. `, button("Check the columns", again));
}

function draw(reading, answer) {
  const reread = guarded(async () => {
    byId("take").disabled = byId("mapping").ariaBusy = true;
    const next = await latest(reading);
    if (next) draw(reading, next);
  });
  byId("mapping").ariaBusy = false;
  const focused = document.activeElement.ariaLabel;
  byId("preview").replaceChildren(answer.preview?.rows.length ? previewTable(reading, answer, reread) : "");
  byId("account").replaceChildren(...account(reading, answer, reread));
  byId("missing").replaceChildren(...defaultFields(reading, answer, reread));
  byId("hints").replaceChildren(...hintFields(reading, answer, reread));
  byId("take").disabled = answer.faults.length > 0;
  byId("take").textContent = answer.faults.length ? "Take the rows" : `Take ${counted(answer.rows.length, "row")}`;
  byId("take").onclick = guarded(() => (byId("mapping").close(), take({ ...reading, replace: byId("replace").checked }, answer)));
  if (focused) [...byId("mapping").querySelectorAll("[aria-label]")].find((each) => each.ariaLabel === focused)?.focus();
}

function previewTable(reading, answer, reread) {
  const { headers, rows, row_numbers: numbers } = answer.preview;
  const width = Math.max(headers.length, ...rows.map((cells) => cells.length));
  const heads = Array.from({ length: width }, (_, at) => element("label", {}, headers[at] || letter(at), columnChoice(reading, answer, at, reread)));
  const skipped = new Set(answer.skipped.filter((each) => (each.file === "file") === reading.list.demand).map((each) => each.row));
  const unticked = new Set(reading.hints.skip_rows?.split(",").map(Number));
  const faulty = new Set(answer.faults.map(rowNamed));
  const made = table(["Row", ...heads], rows.map((cells, at) => {
    const number = numbers[at];
    const box = element("input", { type: "checkbox", ariaLabel: `Take row ${number}`, checked: !unticked.has(number) && !skipped.has(number) });
    Object.assign(box, { disabled: skipped.has(number) && !unticked.has(number), onchange: () => (skip(reading, number, !box.checked), reread()) });
    return [element("label", { className: "switch" }, box, number), ...cells];
  }));
  numbers.forEach((number, at) => (made.tBodies[0].rows[at].className = faulty.has(number) ? "faulty" : unticked.has(number) || skipped.has(number) ? "skipped" : ""));
  return made;
}

const rowNamed = (message) => Number(/\brow (\d+)/.exec(message)?.[1]);

function skip({ hints }, number, wanted) {
  const others = (hints.skip_rows ?? "").split(",").map((each) => each.trim()).filter((each) => each && each !== String(number));
  hints.skip_rows = [...others, ...(wanted ? [number] : [])].join(", ");
}

function columnChoice({ list, hints }, answer, at, reread) {
  // A header such as `B` would be found before the column of that letter.
  const name = answer.preview.headers.some((header) => header.toUpperCase() === letter(at)) ? String(at + 1) : letter(at);
  const named = Object.keys(hints.columns).find((field) => [name, letter(at)].includes(hints.columns[field]));
  const current = named ?? answer.columns.find(({ column }) => column === letter(at))?.field ?? "";
  const words = { "": answer.faults.length && list.readable ? "Find out" : list.readable ? "Only a note" : "Not read", ...readable(list) };
  words[current] ??= current;
  const select = element("select", { ariaLabel: `Column ${letter(at)} holds` }, ...Object.entries(words).map(([field, word]) => new Option(word, field, false, field === current)));
  select.onchange = () => {
    if (current in readable(list)) hints.columns[current] = null;
    if (select.value) hints.columns[select.value] = name;
    reread();
  };
  return select;
}

function account(reading, { faults, warnings, skipped, preview, passing }, reread) {
  const fault = (text) => {
    const number = rowNamed(text);
    const leave = number && number !== preview?.header_row && button(`Leave out row ${number}`, () => (skip(reading, number, true), reread()));
    return element("p", { className: "problem" }, inDialogWords(text), " ", passing ? button("Try again", reread) : leave || "");
  };
  const rows = skipped.slice(0, MOST_LISTED).map((each) => [`${each.sheet ?? ""} ${each.row}`, each.text, each.reason]);
  const left = element("details", { open: true }, element("summary", {}, `${counted(skipped.length, "row")} left out`), table(["Row", "Text", "Because"], rows));
  return [...faults.slice(0, MOST_LISTED).map(fault), ...warnings.map((text) => element("p", { className: "warning" }, inDialogWords(text))), rows.length ? left : ""];
}

// The importer's messages name the parts of its request, which are this dialog's controls.
const HINT_WORDS = {
  columns: "the choices above the columns", skip_rows: "the rows to leave out", defaults: "the values for all rows",
  decimal_mark: "the decimal mark", file_unit: "the unit of the list", sheet: "the sheet", encoding: "the encoding",
};
const inDialogWords = (text) => text.replace(/`(?:stock_)?(\w+)`/g, (_, name) => HINT_WORDS[name] ?? name);

function hintField(name, input, value, set) {
  return element("label", {}, name, Object.assign(input, { ariaLabel: name, value: value ?? "", onchange: () => set(input.value.trim()) }));
}

// For what a list often leaves unsaid because it is the same on every row.
function defaultFields({ list, hints }, answer, reread) {
  const found = answer.columns.map((column) => column.field);
  const open = ["profile", "material", "diameter", "grade", "quantity"].filter((field) => list.demand && list.readable?.[field] && !found.includes(field));
  const set = (field) => (text) => (text ? (hints.defaults[field] = text) : delete hints.defaults[field], reread());
  return open.map((field) => hintField(`${list.readable[field]} of all rows`, element("input"), hints.defaults[field], set(field)));
}

function hintFields({ list, hints }, { preview }, reread) {
  const field = (hint, name, input) => hintField(name, input, hints[hint], (text) => {
    hints[hint] = text;
    if (hint === "sheet") Object.assign(hints, { columns: {}, skip_rows: "" });
    reread();
  });
  const select = (blank, names) => element("select", {}, new Option(blank, ""), ...names.map((name) => new Option(name, name)));
  const rows = field("skip_rows", "Rows to leave out", element("input", { placeholder: "such as 7, 12-15" }));
  if (!list.readable) return [rows];
  return [
    field("file_unit", "Unit of the list", select("As it says, or the order's", Object.keys(setup.millimetres))),
    field("decimal_mark", "Decimal mark", select("Find out", ["point", "comma"])),
    preview?.sheets.length > 1 ? field("sheet", "Sheet", select("Find out", preview.sheets)) : "",
    field("encoding", "Encoding", element("input", { placeholder: "find out" })),
    rows,
  ];
}
