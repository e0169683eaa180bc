// Turns a dropped file into an order, and shows how it was read.

import { Problem, callForJson } from "./api.js";
import { byId, caption, element, table } from "./dom.js";

const MOST_SKIPPED = 1000;

export function offerHints(kind) {
  const input = (field) => element("label", {}, caption(field), element("input", { name: field, placeholder: "find out" }));
  byId("columns").replaceChildren(...(kind.columns ?? []).map(input));
  byId("hints").hidden = !kind.columns;
  byId("stock-field").hidden = !kind.fields.includes("stock");
  const lists = `a parts list (CSV, TSV, XLSX${kind.columns?.includes("diameter") ? ", BVBS" : ""}) or `;
  byId("accepted").textContent = `Drop ${kind.columns ? lists : ""}an order in JSON here`;
}

export function clearHints() {
  for (const input of byId("hints").querySelectorAll("input, select")) input.value = "";
}

// Returns what the import answers.
export async function readFile(name, kind, file) {
  if (/\.json$/i.test(file.name) || !kind.columns) return { order: await readJson(file) };
  const body = new FormData();
  const columns = {};
  body.append("file", file);
  for (const input of byId("hints").querySelectorAll("[name]")) {
    const text = input.value.trim();
    if (text && input.closest("#columns")) columns[input.name] = text === "-" ? null : text;
    else if (text) body.append(input.name, text);
  }
  body.append("columns", JSON.stringify(columns));
  body.append("order", JSON.stringify({ unit: byId("unit").value || null }));
  for (const stock of byId("stock-file").files) body.append("stock", stock);
  return callForJson(`v1/${name}/import`, { method: "POST", body });
}

async function readJson(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  try {
    const order = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
    if (order?.constructor === Object) return order;
  } catch (error) {
    throw new Problem([`${file.name} is not JSON: ${error.message}`]);
  }
  throw new Problem([`${file.name} is not an order.`]);
}

export function showAccount({ columns = [], skipped = [], warnings = [] }) {
  const place = (entry) => entry.sheet ?? (entry.file === "stock" ? "stock" : "");
  const section = (title, header, rows) =>
    rows.length ? element("details", { open: true }, element("summary", {}, title), table(header, rows)) : "";
  const read = columns.map((each) => [`${place(each)} ${each.column}`, each.header, each.field ?? "not read", each.unit]);
  const left = skipped.slice(0, MOST_SKIPPED).map((each) => [`${place(each)} ${each.row}`, each.text, each.reason]);
  const first = skipped.length > MOST_SKIPPED ? `, the first ${MOST_SKIPPED} shown` : "";
  byId("account").replaceChildren(
    // The form below asks for the stock.
    ...warnings.filter((text) => !text.startsWith("the order has no")).map((text) => element("p", { className: "warning" }, text)),
    section("How the columns were read", ["Column", "Header", "Read as", "Unit"], read),
    section(`Skipped rows: ${skipped.length}${first}`, ["Row", "Text", "Because"], left),
  );
}
