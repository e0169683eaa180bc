// What is pasted, dropped or opened.

import { button, byId, guarded, showNotice, showProblem } from "../dom.js";
import { desk } from "./desk.js";
import { draftOf, formOf, isBlank, unitOf } from "./draft.js";
import { grids } from "./lists.js";
import { importList } from "./mapping.js";
import { cellsOf, hasNumber, letter, readable } from "./reading.js";
import { orderFromJson } from "./settings.js";
import { isUnread, read } from "./values.js";

const partsList = () => formOf(desk.draft).lists[0];
let wantedFor = null;

export function watchIntake() {
  document.onpaste = guarded(paste);
  document.ondragover = (event) => event.dataTransfer.types.includes("Files") && (event.preventDefault(), document.body.classList.add("dragging"));
  document.ondragleave = () => document.body.classList.remove("dragging");
  document.ondrop = guarded(drop);
  byId("file").onchange = guarded(() => {
    const files = [...byId("file").files];
    byId("file").value = ""; // so that a corrected file of the same name is read again
    return files.length && takeFiles(files, wantedFor).finally(() => (wantedFor = null));
  });
}

// With a list, the file's rows are added to it. Without, the file takes the place of the parts.
export function chooseFile(list = null) {
  wantedFor = list;
  byId("file").click();
}

function drop(event) {
  document.body.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return null;
  event.preventDefault();
  const list = [...grids.values()].find((grid) => grid.fold.contains(event.target))?.list;
  return takeFiles([...event.dataTransfer.files], list === partsList() ? null : list);
}

async function takeFiles(files, list) {
  byId("mapping").close();
  if (!/\.json$/i.test(files[0].name)) return importList({ list: list ?? partsList(), files, replace: !list });
  const bytes = new Uint8Array(await files[0].arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\ufffd")) return showProblem(`${files[0].name} is not in UTF-8, as JSON must be.`);
  return takeOrder(orderFromJson(text, files[0].name));
}

// An order does not name its kind, but its lists tell.
function takeOrder(order) {
  const telling = { boxes: "pallets", marks: "rebars", products: "rebars", beam_types: "precast" };
  const ofPieces = order.pieces?.[0] && (order.pieces[0].width === undefined ? "beams" : "plates");
  const kind = telling[Object.keys(telling).find((list) => list in order)] ?? ofPieces ?? desk.draft.kind;
  showProblem();
  showNotice();
  desk.replace(draftOf(kind, order));
}

function paste(event) {
  const text = event.clipboardData.getData("text/plain");
  const grid = [...grids.values()].find((each) => each.cellOf(event.target));
  if (!text.trim() || (!grid && event.target.closest?.("input, textarea, dialog"))) return null;
  const cells = cellsOf(text);
  if (grid && cells.length === 1 && cells[0].length === 1) return null; // one value, which the browser pastes as usual
  event.preventDefault();
  if (/^\s*\{/.test(text)) return takeOrder(orderFromJson(text, "The pasted text"));
  return pasteCells(grid ?? grids.get(partsList().path), grid?.cellOf(event.target), text, cells);
}

// A block without a header that is pasted over rows, or one column of values, goes into the cells as in a spreadsheet.
// All else is a list for the importer.
function pasteCells(grid, cell, text, cells) {
  const { index, column } = cell ?? { index: grid.rows.length, column: 0 };
  const columns = grid.columns.slice(column);
  const width = cells.reduce((most, each) => Math.max(most, each.length), 0);
  const isValue = (each) => (columns[0].path === "id" ? !/[,;|]|\d\s*[x×*]\s*\d|\d\s+\d/.test(each) : !isUnread(columns[0], read(columns[0], each, "mm")));
  const overRows = index < grid.rows.length && !isBlank(grid.rows[index]);
  const fits = width === 1 ? cells.every(([each]) => isValue(each)) : overRows && hasNumber(cells[0]) && width <= columns.length;
  if (cell && fits) return fill(grid, cell, cells);
  if (width === 1 || !hasNumber(cells[0])) return importList({ list: grid.list, text });
  const known = columns.slice(0, width).map(({ path }, at) => [path, letter(at)]).filter(([path]) => path in readable(grid.list));
  return importList({ list: grid.list, text, check: true, hints: { columns: Object.fromEntries(known) } });
}

function fill(grid, { index, column }, cells) {
  const columns = grid.columns.slice(column);
  desk.change((draft) => cells.forEach((texts, down) => {
    const row = (grid.rows[index + down] ??= {});
    texts.forEach((text, across) => (row[columns[across].path] = read(columns[across], text, unitOf(draft))));
  }));
  grid.focus(index, column);
  offerThousands(grid, { index, column }, cells);
}

// Many countries write 2400 as `2.400`, and few lengths in mm have three decimals.
function offerThousands(grid, cell, cells) {
  const { draft } = desk;
  const doubtful = (text, across) => grid.columns[cell.column + across].unit === "length" && /^[1-9]\d{0,2}\.\d{3}$/.test(text.trim());
  const first = unitOf(draft) === "mm" && cells.flatMap((texts) => texts.filter(doubtful))[0];
  if (!first) return;
  const [after, plain] = [JSON.stringify(draft), cells.map((texts) => texts.map((text, across) => (doubtful(text, across) ? text.replace(".", "") : text)))];
  const again = () => (showNotice(), JSON.stringify(desk.draft) === after ? fill(grid, cell, plain) : showProblem("The order has changed since. Paste the cells without the points."));
  showNotice(`${first} is read as ${Number(first)} mm. `, button("The point marks thousands", again));
}
