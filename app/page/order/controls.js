// The input for one field, in a table or among the settings.

import { element } from "../dom.js";
import { desk } from "./desk.js";
import { defaultOf, unitOf } from "./draft.js";
import { read, whyUnread, write } from "./values.js";

// `owner` gives the row or the settings that have the value now, and `set` takes a new value.
export function control(field, owner, set) {
  const make = { switch: checkbox, choice: select, some: select }[field.type] ?? textBox;
  const input = make(field, () => owner()?.[field.path], (value) => {
    desk.faults.get(owner())?.delete(field.path);
    desk.willChange(input);
    set(value);
    if (input.ariaInvalid === "true") markFault(input, field, owner());
  });
  input.dataset.path = field.path;
  input.addEventListener("change", () => markFault(input, field, owner()));
  markFault(input, field, owner());
  return input;
}

function markFault(input, field, values) {
  const fault = whyUnread(field, values?.[field.path]) || desk.faults.get(values)?.get(field.path);
  input.ariaInvalid = fault ? "true" : null;
  input.title = fault || field.help;
}

function checkbox(field, get, set) {
  const usual = defaultOf(desk.draft, field);
  const input = element("input", { type: "checkbox", checked: (get() ?? usual) === true });
  input.oninput = () => set(input.checked === usual ? undefined : input.checked);
  return input;
}

const subsets = ([first, ...rest]) => (first ? subsets(rest).flatMap((each) => [each, [first, ...each]]) : [[]]);

// A field that takes some of its choices offers each combination of them.
function select(field, get, set) {
  const names = Object.keys(field.choices);
  const usual = defaultOf(desk.draft, field);
  const values = field.type === "choice" ? names : subsets(names).filter((each) => each.length || !usual.length).sort((a, b) => a.length - b.length);
  const key = (value) => [value].flat().map(String).sort().join();
  const current = get() ?? usual;
  if (!values.some((value) => key(value) === key(current))) values.push(current);
  const words = (value) => [value].flat().map((name) => field.choices[name] ?? name).join(", ") || "No";
  const input = element("select", {}, ...values.map((value) => new Option(words(value), key(value), false, key(value) === key(current))));
  input.oninput = () => set(input.value === key(usual) ? undefined : values[input.selectedIndex]);
  return input;
}

// Not a number input, which would silently drop the comma of `2,5`.
function textBox(field, get, set) {
  const unit = unitOf(desk.draft);
  const placeholder = field.blank || write(field, defaultOf(desk.draft, field), unit);
  const input = element("input", { value: write(field, get(), unit), placeholder, autocomplete: "off", spellcheck: false });
  if (field.type === "number") input.className = "number";
  // A tablet's number keys have no slash and no minus.
  if (field.type === "number" && field.unit !== "°" && !(field.unit === "length" && unit === "in")) input.inputMode = "decimal";
  input.oninput = () => set(read(field, input.value, unit));
  input.onchange = () => (input.value = write(field, get(), unit));
  return input;
}
