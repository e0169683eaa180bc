// The form for an order's stock and settings. It edits the order in place, and so does the JSON beneath it.

import { byId, caption, element, table } from "./dom.js";

// The columns of a stock line. Those in `steel` must equal the part's, so a blank line is offered for each in the file.
const STOCK = {
  beams: { steel: ["profile"], rest: ["length", "quantity", "cost", "remnant"] },
  rebars: { steel: ["diameter", "grade"], rest: ["length", "quantity", "cost", "remnant"] },
  precast: { steel: [], rest: ["length", "quantity", "remnant"] },
  plates: { steel: ["material"], rest: ["length", "width", "quantity", "cost", "remnant"] },
};
const SETTINGS = ["kerf", "trim", "cutting", "stages", "max_diameter_change", "periods", "reference", "allow_unmet"];
const CHOICES = { cutting: ["guillotine", "free"] };
const PALLET = ["length", "width", "max_height", "max_weight", "quantity"];
const NAMES = ["id", "profile", "grade", "material", "reference"];
const SWITCHES = ["remnant", "allow_unmet"];
const UNLIMITED = ["quantity", "max_weight", "stages", "periods"];
const MOST_ROWS = 200;

export class Editor {
  constructor(onChange) {
    this.onChange = onChange;
    byId("json").addEventListener("input", onChange);
    byId("json").addEventListener("change", () => this.readJson());
  }

  // The order as text: what is posted is exactly what the JSON box shows.
  get text() {
    return byId("json").value;
  }

  show(name, kind, order) {
    Object.assign(this, { name, kind, order });
    byId("editor").hidden = false;
    this.offerStock();
    this.draw();
    this.changed();
  }

  changed() {
    byId("json").value = JSON.stringify(this.order, null, 1);
    this.onChange();
  }

  readJson() {
    try {
      this.order = JSON.parse(this.text);
      this.draw();
    } catch {
      // Solving sends the text as it is, and the service says where it is wrong.
      byId("tables").replaceChildren(element("p", { className: "warning" }, "The JSON below is not an order."));
      byId("settings").replaceChildren();
    }
  }

  offerStock() {
    const { order, kind } = this;
    if (kind.fields.includes("pallet")) order.pallet ??= {};
    if (!STOCK[this.name] || order.stock) return;
    const steels = kind.demand.flatMap((list) => order[list] ?? []).map((part) => JSON.stringify(part, STOCK[this.name].steel));
    order.stock = [...new Set(steels)].map((steel) => JSON.parse(steel));
  }

  draw() {
    const { order, kind } = this;
    const stock = STOCK[this.name];
    const parts = kind.demand.filter((list) => order[list]?.length).map((list) => partsTable(list, order[list]));
    byId("tables").replaceChildren(
      ...parts,
      ...(this.name === "plates" && order.pieces?.some((piece) => piece.rotatable !== false) ? [this.grainButton()] : []),
      ...(order.molds ? this.list("molds", ["id", "length", "quantity"]) : []),
      ...(stock ? this.list("stock", ["id", ...stock.steel, ...stock.rest]) : []),
      ...(order.pallet ? [this.title("pallet"), element("div", { className: "row" }, ...this.fields(order.pallet, PALLET))] : []),
    );
    order.options ??= {};
    const settings = SETTINGS.filter((field) => kind.fields.includes(field));
    if (this.name === "beams" || this.name === "rebars") settings.splice(2, 0, "min_remnant");
    byId("settings").replaceChildren(...this.fields(order, settings), ...this.fields(order.options, ["time_limit"]));
  }

  // Many parts lists say nothing of the grain.
  grainButton() {
    return this.button("Keep the grain of every piece", null, () => this.order.pieces.forEach((piece) => (piece.rotatable = false)));
  }

  button(text, ariaLabel, act) {
    const onclick = () => (act(), this.draw(), this.changed());
    return element("button", { type: "button", ariaLabel, onclick }, text);
  }

  title(name) {
    return element("h2", {}, `${caption(name)}, lengths in ${this.order.unit ?? "mm"}`);
  }

  list(name, columns) {
    const lines = (this.order[name] ??= []);
    const rows = lines.slice(0, MOST_ROWS).map((line, index) => [
      ...columns.map((field) => this.input(line, field, `${name} ${index + 1} ${field}`, name === "stock")),
      this.button("×", `Remove ${name} ${index + 1}`, () => lines.splice(index, 1)),
    ]);
    const add = this.button("Add a line", `Add to ${name}`, () => lines.push({}));
    return [this.title(name), table([...columns.map(caption), ""], rows), more(lines), add];
  }

  fields(owner, names) {
    const label = (field) => (field === "time_limit" ? "Seconds to search" : caption(field));
    return names.map((field) => element("label", {}, label(field), this.input(owner, field, label(field), true)));
  }

  choice(owner, field, ariaLabel) {
    const options = CHOICES[field].map((name) => new Option(name, name, false, name === String(owner[field]).toLowerCase()));
    const onchange = (event) => ((owner[field] = event.target.value), this.changed());
    return element("select", { ariaLabel, onchange }, ...options);
  }

  // Numbers go to the service as typed, so it refuses `2,5` where a number input would silently drop the comma.
  input(owner, field, ariaLabel, unlimited) {
    if (CHOICES[field]) return this.choice(owner, field, ariaLabel);
    const toggle = SWITCHES.includes(field);
    const placeholder = unlimited && UNLIMITED.includes(field) ? "no limit" : { time_limit: "10", kerf: "0", trim: "0" }[field];
    const look = toggle ? { type: "checkbox", checked: [true, "true"].includes(owner[field]) } : { value: owner[field] ?? "" };
    const input = element("input", { ariaLabel, placeholder: placeholder ?? "", ...look });
    if (!toggle && !NAMES.includes(field)) Object.assign(input, { inputMode: "decimal", pattern: "\\s*[0-9]*[.]?[0-9]*\\s*" });
    input.addEventListener("input", () => {
      const text = input.value.trim();
      const number = !NAMES.includes(field) && /^\d+(\.\d+)?$/.test(text);
      owner[field] = toggle ? input.checked : number ? Number(text) : text || undefined;
      this.changed();
    });
    return input;
  }
}

function more(lines) {
  return lines.length > MOST_ROWS ? element("p", {}, `${lines.length - MOST_ROWS} more lines are in the JSON below.`) : "";
}

function partsTable(name, lines) {
  const shown = lines.slice(0, MOST_ROWS);
  const columns = [...new Set(shown.flatMap(Object.keys))];
  const cell = (value) => (Array.isArray(value) ? `${value.length} listed` : String(value ?? ""));
  const rows = shown.map((line) => columns.map((field) => cell(line[field])));
  const summary = element("summary", {}, `${caption(name)}: ${lines.length} ${lines.length === 1 ? "line" : "lines"}`);
  return element("details", { open: true }, summary, table(columns.map(caption), rows), more(lines));
}
