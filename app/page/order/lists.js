// The order's tables, each with its heading and its buttons.

import { button, byId, counted, element, guarded } from "../dom.js";
import { desk } from "./desk.js";
import { applies, formOf, isBlank, levelsOf } from "./draft.js";
import { Grid } from "./grid.js";

// By the list's path, for the kind on the desk.
export const grids = new Map();
let drawnKind = null;

// `openFile` takes the list for which a file is to be chosen.
export function watchLists(openFile) {
  desk.on("replaced", () => {
    if (drawnKind !== desk.draft.kind) {
      drawnKind = desk.draft.kind;
      grids.clear();
      byId("lists").replaceChildren(...formOf(desk.draft).lists.map((list) => section(list, openFile)));
    }
    for (const grid of grids.values()) {
      grid.draw();
      if (grid.rows.length) grid.fold.open = true;
    }
  });
  desk.on("changed", () => grids.forEach(count));
}

function section(list, openFile) {
  const grid = new Grid(list);
  grids.set(list.path, grid);
  grid.count = element("small");
  const menu = element("div", { className: "menu" });
  const columns = element("details", { className: "columns" }, element("summary", {}, "Columns"), menu);
  columns.ontoggle = () => columns.open && fillMenu(menu, grid);
  columns.onkeydown = (event) => event.key === "Escape" && ((columns.open = false), columns.firstChild.focus());
  const clear = button("Clear", () => desk.change((draft) => (draft.lists[list.path] = [])), { ariaLabel: `Clear ${list.name}` });
  const read = button("Add from a file", () => openFile(list), { ariaLabel: `Add to ${list.name} from a file` });
  const fault = element("p", { className: "cell-words" }, list.help);
  const explain = ({ target }) => {
    fault.textContent = (grid.cellOf(target) && (target.title || target.closest("tr").firstChild.title)) || list.help;
    fault.classList.toggle("faulty", target.ariaInvalid === "true");
  };
  for (const name of ["focusin", "input"]) grid.box.addEventListener(name, explain);
  grid.box.addEventListener("focusout", () => explain({ target: grid.box }));
  grid.onLeave = () => columns.firstChild.focus();
  const title = element("summary", {}, element("h2", {}, list.name), grid.count);
  grid.fold = element("details", { className: "list", open: !list.rare }, title, grid.box, element("div", { className: "row tools" }, columns, read, clear), fault);
  return grid.fold;
}

function count(grid) {
  const rows = grid.rows.filter((row) => !isBlank(row));
  const path = `${levelsOf(grid.list).at(-1)}quantity`;
  const total = rows.reduce((sum, row) => sum + Number(row[path] ?? 1), 0);
  const all = grid.list.demand && !grid.list.rare && total > rows.length ? `, ${total.toLocaleString("en")} in all` : "";
  grid.count.textContent = rows.length ? counted(rows.length, "row") + all : "";
}

function fillMenu(menu, grid) {
  const show = (path, wanted) => {
    const others = (desk.draft.shown[grid.list.path] ?? []).filter((each) => each !== path);
    desk.draft.shown[grid.list.path] = wanted ? [...others, path] : others;
    grid.draw();
    desk.flush();
  };
  const choices = grid.offered().filter((column) => column.rare && (column.shown || applies(desk.draft, column))).map((column) => {
    const box = element("input", { type: "checkbox", checked: column.shown, disabled: column.fixed, onchange: () => show(column.path, box.checked) });
    return element("label", { className: "switch", title: column.help }, box, column.name);
  });
  const name = element("input", { placeholder: "Room, Edge, Heat …", maxLength: 100 });
  name.onchange = guarded(() => {
    if (name.value.trim()) show(`${levelsOf(grid.list).at(grid.list.rare ? 0 : -1)}tags/${name.value.trim()}`, true);
    menu.parentNode.open = false;
  });
  const paths = new Set(grid.columns.map((column) => column.path));
  const grain = paths.has("rotatable") && button("Let no piece turn", () => desk.change(() => grid.rows.forEach((row) => isBlank(row) || (row.rotatable = false))));
  menu.replaceChildren(...choices, element("label", {}, "A column of notes for the labels", name), grain || "");
}
