// Pointing at a piece lights up its copies and its row, and pointing at a row lights up its pieces.
// A drawn piece has `data-line`: the number of its line, counted through the order's lists of parts.

import { setup } from "../api.js";
import { byId, showView } from "../dom.js";
import { desk } from "../order/desk.js";
import { build, unitOf } from "../order/draft.js";
import { grids } from "../order/lists.js";
import { write } from "../order/values.js";

// The grid and the rows of each line. There are none while the order differs from the plan's.
let lines = [];
let colours = new Map();
let lit = null;

export const colourOf = (number) => setup.palette[number % setup.palette.length];

export function linkRows(linked) {
  // A precast beam is a line within its type. A product is one line, whatever its variants hold.
  const drawn = ({ list, level }) => list.demand && level === (list.path === "beam_types" ? "beams/" : "");
  lines = linked ? [...build(desk.draft).places.values()].filter(drawn).map(({ list, level, rows }) => ({ grid: grids.get(list.path), level, rows })) : [];
  colours = new Map([...grids.values()].map((grid) => [grid, new Map()]));
  lines.forEach(({ grid, rows }, number) => rows.forEach((row) => colours.get(grid).set(row, colourOf(number))));
  lit = undefined;
  light(null);
}

export function watchPointer() {
  const onPiece = ({ target }) => {
    const number = target.dataset?.line === undefined ? null : Number(target.dataset.line);
    if (lines[number] && number !== lit) lines[number].grid.reveal(lines[number].rows[0]);
    light(number);
  };
  const onRow = ({ target }) => {
    const row = Number(target.closest("[data-row]")?.dataset.row);
    const number = lines.findIndex(({ grid, rows }) => rows.includes(row) && grid.box.contains(target));
    light(number < 0 ? null : number);
  };
  byId("outcome").onpointerover = onPiece;
  byId("lists").onpointerover = onRow;
  byId("lists").addEventListener("focusin", onRow);
  byId("lists").onclick = ({ target }) => target.matches("tr.lit th") && showNextCopy();
  // A finger leaves as soon as it is lifted, so what it touched stays lit until the next touch.
  byId("outcome").onpointerleave = byId("lists").onpointerleave = (event) => event.pointerType === "touch" || light(null);
}

// Scrolls to the first copy of the lit line that is below the view, or else back to its very first.
function showNextCopy() {
  const hidden = !byId("plan").offsetParent;
  showView("plan");
  const copies = [...byId("drawing").querySelectorAll(".lit")];
  const { bottom } = byId("plan").getBoundingClientRect();
  const next = !hidden && copies.find((piece) => piece.getBoundingClientRect().top > bottom);
  (next || copies[0])?.scrollIntoView({ block: "center", inline: "nearest" });
}

function light(number) {
  if (number === lit) return;
  lit = number;
  const line = lines[number];
  for (const piece of byId("outcome").querySelectorAll(".lit")) piece.classList.remove("lit");
  if (number !== null) for (const piece of byId("outcome").querySelectorAll(`[data-line="${number}"]`)) piece.classList.add("lit");
  byId("outcome").classList.toggle("pointing", number !== null);
  for (const grid of grids.values()) grid.mark(colours.get(grid), grid === line?.grid ? line.rows : []);
  byId("pointed").textContent = line ? described(line) : "";
}

function described({ grid, level, rows }) {
  const row = grid.rows[rows[0]] ?? {};
  const unit = unitOf(desk.draft);
  const texts = (wanted) => grid.columns.filter(({ path }) => row[path] !== undefined && wanted(path)).map((column) => write(column, row[column.path], unit));
  const sizes = texts((path) => ["length", "width", ...(grid.list.path === "boxes" ? ["height"] : [])].some((name) => path === level + name));
  const diameter = row.diameter && `Ø${row.diameter}`;
  const notes = texts((path) => ["profile", "material", "grade"].includes(path) || path.startsWith(`${level}tags/`));
  const name = `${row[`${level}quantity`] ?? 1} × ${row[`${level}id`] ?? `row ${rows[0] + 1}`}`;
  return [name, sizes.length && `${sizes.join(" × ")} ${unit}`, diameter, ...notes].filter(Boolean).join(" · ");
}
