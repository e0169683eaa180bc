// A table of inputs for one list. Only the rows in view exist, so thousands stay quick. The last row is always a new one.

import { button, element } from "../dom.js";
import { control } from "./controls.js";
import { desk } from "./desk.js";
import { applies, grouped, isBlank, levelOf, levelsOf, unitOf } from "./draft.js";
import { unitWord, write } from "./values.js";

// A finger needs larger cells than a mouse.
const [ROW_HEIGHT, SCALE] = matchMedia("(pointer: coarse)").matches ? [40, 1.1] : [28, 1];
const ROWS_IN_VIEW = 12;
const ROWS_BEYOND = 4;
// In rem: the least width of each type of column, and those of the row's number and its button.
const WIDTHS = { text: 4.2, number: 4.2, switch: 3.8, choice: 8, some: 8, numbers: 5, records: 8 };
const EDGE_WIDTHS = [2.4, 1.7];
const [LETTER_WIDTH, PADDING, WIDEST] = [0.47, 0.8, 13];
// These columns share the room that the others leave.
const STRETCHED = ["text", "records"];

export class Grid {
  #shown = new Map();
  #lit = new Set();
  // The row with the cursor, while it is scrolled out of view. It stays in the table, so that typing goes on in it.
  #stray = null;

  constructor(list) {
    this.list = list;
    this.body = element("tbody");
    this.table = element("table", { ariaLabel: list.name });
    this.box = element("div", { className: "grid", onscroll: () => this.#drawRows(), onkeydown: (event) => this.#onKey(event) }, this.table);
    this.box.style.setProperty("--row", `${ROW_HEIGHT}px`);
    this.box.style.setProperty("--rows", ROWS_IN_VIEW);
  }

  get rows() {
    return desk.draft.lists[this.list.path];
  }

  // Every column that the table could have, with whether a row has a value in it.
  offered() {
    const used = new Set(this.rows.flatMap((row) => Object.keys(row).filter((path) => row[path] !== undefined)));
    const asked = desk.draft.shown[this.list.path] ?? [];
    const tagsOf = (column) => [...new Set([...used, ...asked])].filter((path) => path.startsWith(`${column.path}/`));
    const asTag = (column, path) => ({ ...column, path, name: path.slice(column.path.length + 1), type: "text", rare: true });
    const [tags, fields] = [true, false].map((wanted) => this.list.columns.filter((column) => (column.type === "tags") === wanted));
    return [...fields, ...tags.flatMap((column) => tagsOf(column).map((path) => asTag(column, path)))].map((column) => {
      const usual = !column.rare && applies(desk.draft, column);
      return { ...column, fixed: usual || used.has(column.path), shown: usual || used.has(column.path) || asked.includes(column.path) };
    });
  }

  draw() {
    this.columns = this.offered().filter((column) => column.shown);
    const widths = this.columns.map((column) => this.#widthOf(column));
    const all = [EDGE_WIDTHS[0], ...widths, EDGE_WIDTHS[1]];
    const heads = [element("th", { ariaLabel: "Row" }), ...this.columns.map((column) => this.#head(column)), element("th", { ariaLabel: "Delete" })];
    const stretches = (at) => STRETCHED.includes(this.columns[at - 1]?.type);
    const shared = all.reduce((sum, width, at) => sum + (stretches(at) ? width : 0), 0);
    heads.forEach((head, at) => (head.style.width = stretches(at) ? `${(100 * all[at]) / shared}%` : `${all[at]}rem`));
    this.table.style.minWidth = `${all.reduce((sum, width) => sum + width)}rem`;
    const { scrollTop } = this.box;
    this.#shown.clear();
    this.spacers = [0, 1].map(() => element("tr", { ariaHidden: "true" }));
    this.body.replaceChildren(...this.spacers);
    this.table.replaceChildren(element("thead", {}, element("tr", {}, ...heads)), this.body);
    this.#drawRows(scrollTop);
    this.box.scrollTop = scrollTop;
  }

  #widthOf(column) {
    const unit = unitOf(desk.draft);
    const typed = ["switch", "choice", "some"].includes(column.type) ? [] : this.rows;
    const heading = Math.max(...column.name.split(" ").map((word) => word.length));
    const letters = typed.reduce((most, row) => Math.max(most, write(column, row[column.path], unit).length), heading);
    return SCALE * Math.max(WIDTHS[column.type], Math.min(WIDEST, letters * LETTER_WIDTH + PADDING));
  }

  #head(column) {
    const unit = element("small", {}, unitWord(column, unitOf(desk.draft)));
    return element("th", { scope: "col", title: column.help, className: column.type }, column.name, " ", unit);
  }

  #drawRows(scrollTop = this.box.scrollTop) {
    const count = this.rows.length + 1;
    const top = Math.min(Math.floor(scrollTop / ROW_HEIGHT), count - ROWS_IN_VIEW);
    const [first, end] = [Math.max(0, top - ROWS_BEYOND), Math.min(count, top + ROWS_IN_VIEW + ROWS_BEYOND + 1)];
    const cursor = this.cellOf(document.activeElement)?.index;
    const [above, below] = [cursor < first, cursor >= end];
    this.#stray = above || below ? cursor : null;
    this.spacers[0].style.height = `${(first - above) * ROW_HEIGHT}px`;
    this.spacers[1].style.height = `${(count - end - below) * ROW_HEIGHT}px`;
    for (const [index, line] of this.#shown) if ((index < first || index >= end) && index !== cursor && this.#shown.delete(index)) line.remove();
    let next = below ? this.#shown.get(cursor) : this.spacers[1];
    for (let index = end - 1; index >= first; index--) {
      if (!this.#shown.has(index)) next.before(this.#shown.set(index, this.#line(index)).get(index));
      next = this.#shown.get(index);
    }
    this.table.ariaRowCount = count + 1;
  }

  #line(index) {
    const cells = this.columns.map((column) => {
      const input = control(column, () => this.rows[index], (value) => this.#set(index, column, value));
      input.ariaLabel = `${this.list.name} row ${index + 1} ${column.name}`;
      return element("td", { className: column.type }, input);
    });
    const remove = button("×", () => this.#remove(index), { tabIndex: -1, ariaLabel: `Delete ${this.list.name} row ${index + 1}`, title: "Ctrl+Delete" });
    const fault = desk.faults.get(this.rows[index])?.get("");
    const number = element("th", { scope: "row", title: fault ?? "", className: fault ? "faulty" : "" }, index + 1);
    const line = element("tr", { ariaRowIndex: index + 2 }, number, ...cells, element("td", {}, remove));
    line.dataset.row = index;
    this.#dress(line, index);
    return line;
  }

  #dress(line, index) {
    line.classList.toggle("new", index >= this.rows.length);
    line.classList.toggle("lit", this.#lit.has(index));
    line.firstChild.style.background = this.colours?.get(index) ?? "";
  }

  #set(index, column, value) {
    const isNew = index >= this.rows.length;
    (this.rows[index] ??= {})[column.path] = value;
    for (const other of this.#sharing(index, column.path)) {
      this.rows[other][column.path] = value;
      this.#shown.get(other)?.replaceWith(this.#shown.set(other, this.#line(other)).get(other));
    }
    if (!isNew) return;
    this.#dress(this.#shown.get(index), index);
    this.#drawRows();
  }

  // The other rows that repeat this cell, such as the curing time of a beam's type.
  #sharing(index, path) {
    const [levels, level] = [levelsOf(this.list), levelOf(path)];
    if (level === levels.at(-1) || path === `${level}id`) return [];
    let group = this.rows.map((row, at) => ({ row, index: at }));
    for (const each of levels.slice(0, levels.indexOf(level) + 1)) {
      group = grouped(group, `${each}id`).find((entries) => entries.some((entry) => entry.index === index));
    }
    return group.filter((entry) => entry.index !== index && !isBlank(entry.row)).map((entry) => entry.index);
  }

  #remove(index) {
    if (index < this.rows.length) desk.change(() => this.rows.splice(index, 1));
  }

  // The row and the column of an input of this table, or null.
  cellOf(node) {
    const line = this.box.contains(node) && node.dataset?.path && node.closest("[data-row]");
    return line ? { index: Number(line.dataset.row), column: this.columns.findIndex(({ path }) => path === node.dataset.path) } : null;
  }

  reveal(index) {
    const room = Math.max(ROW_HEIGHT, this.box.clientHeight - this.table.tHead.offsetHeight);
    const top = Math.min(Math.max(this.box.scrollTop, (index + 1) * ROW_HEIGHT - room), index * ROW_HEIGHT);
    this.box.scrollTop = top;
    this.#drawRows(top);
  }

  focus(index, column) {
    const row = Math.max(0, Math.min(index, this.rows.length));
    this.reveal(row);
    const input = this.#shown.get(row).cells[1 + Math.max(0, Math.min(column, this.columns.length - 1))].firstChild;
    input.focus();
    input.select?.();
  }

  // `colours` maps rows to the colours that the plan gives them, and `lit` are the rows that the pointer is on.
  mark(colours, lit = []) {
    this.colours = colours;
    this.#lit = new Set(lit);
    for (const [index, line] of this.#shown) this.#dress(line, index);
  }

  #onKey(event) {
    const cell = this.cellOf(event.target);
    if (!cell || event.altKey || event.isComposing) return;
    if (this.#stray !== null && !["Control", "Meta", "Shift"].includes(event.key)) this.reveal(this.#stray);
    const act = (event.ctrlKey || event.metaKey ? this.#commands(cell) : this.#moves(cell, event))[event.key];
    if (!act) return;
    event.preventDefault();
    act();
  }

  #moves({ index, column }, { target, shiftKey }) {
    const to = (row, at = column) => () => this.focus(row, at);
    // Left and right move within a text until its end, unless all of it is selected.
    const [start, end, length] = target.type === "text" ? [target.selectionStart, target.selectionEnd, target.value.length] : [0, 0, 0];
    const whole = start === 0 && end === length;
    return {
      Enter: shiftKey ? to(index - 1) : to(index + 1, index + 1 >= this.rows.length && index < this.rows.length && !this.#alone(index, column) ? 0 : column),
      ArrowUp: to(index - 1),
      ArrowDown: to(index + 1),
      PageUp: to(index - ROWS_IN_VIEW),
      PageDown: to(index + ROWS_IN_VIEW),
      ArrowLeft: !shiftKey && (whole || end === 0) && to(index, column - 1),
      ArrowRight: !shiftKey && (whole || start === length) && to(index, column + 1),
      Escape: () => this.onLeave(),
    };
  }

  // Whether this is the row's only filled cell. Enter then goes on down the column, and otherwise starts the new row.
  #alone(index, column) {
    return isBlank({ ...this.rows[index], [this.columns[column].path]: undefined });
  }

  #commands({ index, column }) {
    const then = (act) => () => (act(), this.focus(index, column));
    const { path } = this.columns[column];
    const copyDown = () => index > 0 && desk.change(() => this.#set(index, this.columns[column], this.rows[index - 1][path]));
    return {
      Delete: then(() => this.#remove(index)),
      i: then(() => desk.change(() => this.rows.splice(index, 0, {}))),
      d: then(copyDown),
      Home: () => this.focus(0, column),
      End: () => this.focus(this.rows.length, column),
    };
  }
}
