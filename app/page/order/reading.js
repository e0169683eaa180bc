// Turns a file or a pasted text into rows. The service's importer reads the lists that it knows.
// A reading has the `list`, the `files` or the `text`, and `hints` as the import route takes them.

import { Problem, callForJson } from "../api.js";
import { desk } from "./desk.js";
import { rowsOf, settingOf, unitOf } from "./draft.js";
import { read, readNumber } from "./values.js";

export const letter = (at) => (at >= 26 ? letter(Math.floor(at / 26) - 1) : "") + String.fromCharCode(65 + (at % 26));
export const hasNumber = (cells) => cells.some((cell) => !Number.isNaN(readNumber(cell.trim())));

// The fields that a column of the list may be read as, with their words.
export function readable(list) {
  return list.readable ?? Object.fromEntries(list.columns.filter((column) => column.type !== "tags").map((column) => [column.path, column.name]));
}

// The cells of a text as a spreadsheet copies it: one with a line break or a separator in it is in quotation marks.
export function cellsOf(text, separator = "\t") {
  const cell = new RegExp(`(?:"((?:[^"]|"")*)"(?=[${separator}\\n]|$)|([^${separator}\\n]*))(${separator}|\\n|$)`, "g");
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(cell)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

// Gives `rows` and perhaps `stock` rows, or else `faults`, and in both cases what was seen of the list.
export async function readList(reading) {
  const blank = { columns: [], skipped: [], warnings: [], faults: [] };
  return { ...blank, ...(await (reading.list.readable ? askImporter(reading) : readHere(reading))) };
}

function requestOf({ list, files, text, hints }) {
  const body = new FormData();
  const isStock = !list.demand;
  for (const file of files ?? [new File([text], "pasted.txt")]) body.append(isStock ? "stock" : "file", file);
  for (const [name, value] of Object.entries(hints)) {
    const part = isStock && ["columns", "skip_rows", "sheet"].includes(name) ? `stock_${name}` : name;
    if (value) body.append(part, typeof value === "string" ? value : JSON.stringify(value));
  }
  body.append("order", JSON.stringify({ unit: unitOf(desk.draft), stacking: settingOf(desk.draft, "stacking") }));
  return body;
}

async function askImporter(reading) {
  const { list } = reading;
  const { kind } = desk.draft;
  const [route, part, shown] = list.demand ? [`v1/${kind}/import`, "file", "preview"] : [`page/stock/${kind}`, "stock", "stock_preview"];
  try {
    const answer = await callForJson(route, { method: "POST", body: requestOf(reading) });
    const columns = answer.columns.filter((column) => column.file === part);
    // The importer numbers lines that have no name from 1, which would clash with the rows that are there.
    const idColumn = columns.find(({ field }) => field === "id")?.column;
    const named = answer[shown].rows.some((cells) => cells.some((cell, at) => cell && letter(at) === idColumn));
    const numbered = !named && answer.order[list.path].every((line, index) => line.id === String(index + 1));
    return {
      rows: rowsOf(list, answer.order[list.path].map(({ id, ...line }) => (numbered ? line : { id, ...line }))),
      stock: list.demand ? answer.order.stock : null,
      columns,
      skipped: answer.skipped,
      warnings: answer.warnings.filter((text) => !text.startsWith("the order has no")),
      preview: answer[shown],
    };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return { faults: error.faults.map((fault) => fault.detail), preview: error.answer[shown], passing: error.passing };
  }
}

const inRanges = (ranges, number) => (ranges ?? "").split(",").some((range) => {
  const [first, last = first] = range.split("-").map(Number);
  return first <= number && number <= last;
});

// For the lists that the importer does not know. Their headers are the page's own words, or the API's.
async function readHere({ list, files, text, hints }) {
  const whole = text ?? (await files[0].text());
  if (/[\0\ufffd]/.test(whole)) return { faults: [`${list.name} are read from text in UTF-8. Copy the cells in the spreadsheet and paste them here.`] };
  const lines = cellsOf(whole, ["\t", ";", ","].find((mark) => whole.includes(mark))).map((cells, at) => ({ cells, number: at + 1 }));
  const headers = hasNumber(lines[0].cells) ? [] : lines.shift().cells;
  const filled = lines.filter(({ cells }) => cells.some((cell) => cell.trim()));
  const width = filled.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const fields = Array.from({ length: width }, (_, at) => fieldAt(list, hints.columns, headers, at));
  const rowOf = ({ cells }) => Object.fromEntries(fields.flatMap((field, at) => (field ? [[field.path, read(field, cells[at] ?? "", unitOf(desk.draft))]] : [])));
  const sizes = list.columns.filter((column) => column.required && column.unit === "length" && !fields.includes(column));
  const shown = filled.slice(0, 20);
  return {
    rows: filled.filter(({ number }) => !inRanges(hints.skip_rows, number)).map(rowOf),
    columns: fields.map((field, at) => ({ column: letter(at), field: field?.path })),
    faults: sizes.map((column) => `no column is known as ${column.name.toLowerCase()}`),
    warnings: fields.flatMap((field, at) => (field ? [] : [`column ${letter(at)} is not read`])),
    preview: { headers, rows: shown.map(({ cells }) => cells), row_numbers: shown.map(({ number }) => number), sheets: [] },
  };
}

function fieldAt(list, named, headers, at) {
  const plain = (text) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");
  const header = plain(headers[at] ?? "").replace(/^qty$/, "quantity").replace(new RegExp(`(?<=length)${unitOf(desk.draft)}$`), "");
  const columns = list.columns.filter((column) => column.type !== "tags");
  const first = headers.findIndex((each) => each === headers[at]) === at;
  const fits = (column) => first && !(column.path in named) && [column.name, column.path.split("/").at(-1)].map(plain).includes(header);
  return columns.find((column) => [letter(at), String(at + 1)].includes(named[column.path])) ?? columns.find(fits);
}
