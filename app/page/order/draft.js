// A draft is an order as the page holds it: flat settings, and a table of flat rows for each list.
// A key is a path, such as `options/seed` or `tags/Room`. A line with lines in it, such as a type of precast beam, is
// repeated on the row of each, whose own fields have paths such as `beams/length`.

import { setup } from "../api.js";
import { converted, convertedValue, read } from "./values.js";

export const formOf = (draft) => setup.kinds[draft.kind];
export const unitOf = (draft) => (draft.settings.unit in setup.millimetres ? draft.settings.unit : "mm");
export const isBlank = (row) => Object.values(row).every((value) => value === undefined);
export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
export const token = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

const isRecord = (value) => value?.constructor === Object;
const isTag = (path) => /(^|\/)tags\//.test(path);
// The path of the line that has this field, with its slash. It is empty for a table's outermost lines.
export const levelOf = (path) => (isTag(path) ? path.slice(0, path.search(/(?<=^|\/)tags\//)) : path.slice(0, path.lastIndexOf("/") + 1));
export const levelsOf = (list) => [...new Set(list.columns.map((column) => levelOf(column.path)))];

export function emptyDraft(kind) {
  const lists = Object.fromEntries(setup.kinds[kind].lists.map((list) => [list.path, []]));
  // `job` is the job that was last made of it, and `clean` its digest when it was solved or loaded.
  // A draft also has `json` while the JSON box holds a text that is not taken yet.
  return { kind, id: token(), settings: {}, lists, shown: {}, job: null, clean: null };
}

// The API's default is layers, but a planner's pallets start as free.
export const firstDraft = (kind) => ({ ...emptyDraft(kind), settings: kind === "pallets" ? { stacking: "free" } : {} });

export function settingOf(draft, path) {
  const field = formOf(draft).settings.find((each) => each.path === path);
  return draft.settings[path] ?? (field && defaultOf(draft, field));
}

export function defaultOf(draft, field) {
  if (field.if_free === null || draft.settings.stacking !== "free") return field.default;
  return field.unit === "length" ? converted(field.if_free, "mm", unitOf(draft)) : field.if_free;
}

export function applies(draft, { when: [path, ...values] }) {
  return !path || [undefined, ...values].includes(settingOf(draft, path));
}

// Whatever the form does not know is kept too, so that the service can name it.
export function draftOf(kind, order) {
  const draft = emptyDraft(kind);
  const { lists, settings } = formOf(draft);
  for (const [name, value] of Object.entries(order)) {
    const list = lists.find((each) => each.path === name);
    if (list && Array.isArray(value) && value.every(isRecord)) draft.lists[name] = rowsOf(list, value);
    else if (isRecord(value)) for (const [inner, each] of Object.entries(value)) draft.settings[`${name}/${inner}`] = each;
    else draft.settings[name] = value;
  }
  tidy(draft.settings, settings, (field) => defaultOf(draft, field));
  return draft;
}

// Reads switches and choices that came as text, and drops what is only the default.
function tidy(values, fields, usual) {
  for (const path of Object.keys(values)) if (values[path] === null) delete values[path];
  for (const field of fields) {
    const { path, type } = field;
    if (["switch", "choice"].includes(type) && path in values) values[path] = read(field, String(values[path]));
    if (!path.endsWith("quantity") && same(values[path], usual(field))) delete values[path];
  }
  return values;
}

export function rowsOf(list, lines) {
  return flattened(lines, levelsOf(list)).map((row) => tidy(row, list.columns, (column) => column.default));
}

function flattened(lines, [level, inner, ...deeper]) {
  const innerName = inner?.slice(level.length, -1);
  return lines.flatMap((line, index) => {
    const row = {};
    for (const [name, value] of Object.entries(line)) {
      if (name === "tags" && isRecord(value)) for (const [tag, text] of Object.entries(value)) row[`${level}tags/${tag}`] = text;
      else if (name !== innerName) row[level + name] = value;
    }
    if (!inner) return [row];
    row[`${level}id`] ||= String(index + 1);
    const children = Array.isArray(line[innerName]) ? flattened(line[innerName].filter(isRecord), [inner, ...deeper]) : [];
    return children.length ? children.map((child) => ({ ...row, ...child })) : [row];
  });
}

// Gives the order, the rows that each pointer into it stands for, and the cells that contradict an earlier one.
export function build(draft) {
  const built = { order: {}, places: new Map(), clashes: [] };
  for (const [path, value] of Object.entries(draft.settings)) {
    const [name, inner] = path.split("/");
    if (value !== undefined) built.order[name] = inner ? { ...built.order[name], [inner]: value } : value;
  }
  for (const list of formOf(draft).lists) {
    const entries = draft.lists[list.path].map((row, index) => ({ row, index })).filter(({ row }) => !isBlank(row));
    if (entries.length || !(list.path in built.order)) built.order[list.path] = linesOf(built, list, entries, levelsOf(list), `/${list.path}`);
  }
  return built;
}

function linesOf(built, list, entries, [level, inner, ...deeper], pointer) {
  const groups = inner ? grouped(entries, `${level}id`) : entries.map((entry) => [entry]);
  return groups.map((group, position) => {
    const line = lineOf(built, list, group, level);
    built.places.set(`${pointer}/${position}`, { list, level, rows: group.map(({ index }) => index) });
    if (!level && !inner) line.id ??= String(group[0].index + 1); // blank rows count, so that the name is the row's number
    if (!inner) return line;
    const name = inner.slice(level.length, -1);
    const filled = group.filter(({ row }) => Object.keys(row).some((path) => path.startsWith(inner) && row[path] !== undefined));
    return { ...line, [name]: linesOf(built, list, filled, [inner, ...deeper], `${pointer}/${position}/${name}`) };
  });
}

// Rows with the same id belong together, and a row without one belongs to the row above.
export function grouped(entries, idPath) {
  const groups = new Map();
  let id = "";
  for (const entry of entries) {
    id = String(entry.row[idPath] ?? id);
    if (!groups.has(id)) groups.set(id, []);
    groups.get(id).push(entry);
  }
  return [...groups.values()];
}

function lineOf(built, list, group, level) {
  const values = new Map();
  for (const { row, index } of group) {
    for (const [path, value] of Object.entries(row)) {
      if (value === undefined || levelOf(path) !== level) continue;
      if (!values.has(path)) values.set(path, value);
      else if (String(values.get(path)) !== String(value)) built.clashes.push({ list, index, path });
    }
  }
  const named = (tags, start) => [...values].filter(([path]) => isTag(path) === tags).map(([path, value]) => [path.slice(start), value]);
  const tags = named(true, `${level}tags/`.length);
  return Object.fromEntries([...named(false, level.length), ...(tags.length ? [["tags", Object.fromEntries(tags)]] : [])]);
}

// Changes with all that a plan depends on, and not with how it is searched for. It is FNV-1a with two primes.
export function digest(draft) {
  const { options, priority, webhook_url, ...order } = build(draft).order;
  const sorted = (_, value) => (isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value);
  const text = JSON.stringify(order, sorted);
  let [low, high] = [0x811c9dc5, 0x811c9dc5];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 16777619);
    high = Math.imul(high ^ text.charCodeAt(at), 2654435761);
  }
  return `${low} ${high}`;
}

export function convertLengths(values, fields, from, to) {
  for (const { path, unit } of fields) if (unit === "length" && path in values) values[path] = convertedValue(values[path], from, to);
}

export function convertDraft(draft, from, to) {
  const { lists, settings } = formOf(draft);
  convertLengths(draft.settings, settings, from, to);
  for (const list of lists) for (const row of draft.lists[list.path]) convertLengths(row, list.columns, from, to);
}
