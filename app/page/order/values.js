// Between the text in a cell and the value in an order.

import { setup } from "../api.js";

const MARKS = { '"': "in", "″": "in", "”": "in" };
const FINEST = 64;
const sixDecimals = (number) => Number(number.toFixed(6));

export const converted = (length, from, to) => sixDecimals((length * setup.millimetres[from]) / setup.millimetres[to]);

// Reads `2400`, `2,5` and `23 5/8`. `1,250` may mean two things, so like all else it gives NaN.
export function readNumber(text) {
  if (/^-?(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text);
  if (/^-?\d+,\d+$/.test(text) && !/^-?[1-9]\d{0,2},\d{3}$/.test(text)) return Number(text.replace(",", "."));
  const [, whole = 0, above, below] = /^(?:(\d+)[ -]+)?(\d+)\/(\d+)$/.exec(text) ?? [];
  return Number(above) < Number(below) ? sixDecimals(Number(whole) + above / below) : NaN;
}

// Also reads `2.4 m` and `7' 6 1/2"`.
function readLength(text, unit) {
  const [, feet, inches] = /^(\d+(?:\.\d+)?) *['′’][ -]*([^"″”]*)["″”]?$/.exec(text) ?? [];
  if (feet) return converted(12 * feet + (inches ? readNumber(inches.trim()) : 0), "in", unit);
  const [, number, mark] = /^(.*?) *(mm|cm|m|in|ft|["″”])$/i.exec(text) ?? [];
  return mark ? converted(readNumber(number), MARKS[mark] ?? mark.toLowerCase(), unit) : readNumber(text);
}

function readOne(field, text, unit) {
  if (field.unit === "length") return readLength(text, unit);
  if (field.unit === "%") return Number((readNumber(text.replace(/ *%$/, "")) / 100).toPrecision(12));
  return readNumber(field.unit === "°" ? text.replace(/°$/, "") : text);
}

function readChoice(field, text) {
  const names = Object.entries(field.choices).find((pair) => pair.some((name) => name.toLowerCase() === text.trim().toLowerCase()));
  return names?.[0];
}

const allOrNothing = (values) => (values.some((each) => each === undefined || Number.isNaN(each)) ? undefined : values);
const split = (text, pattern) => text.split(pattern).map((part) => part.trim()).filter(Boolean);

function readRecord(field, text, unit) {
  const numbers = allOrNothing(split(text, /[,x×]/).map((part) => readOne(field, part, unit)));
  return numbers?.length === field.parts.length ? Object.fromEntries(field.parts.map((name, at) => [name, numbers[at]])) : undefined;
}

// Each gives undefined for a text that it cannot read.
const READERS = {
  text: (_, text) => text,
  number: (field, text, unit) => allOrNothing([readOne(field, text, unit)])?.[0],
  numbers: (field, text, unit) => allOrNothing(split(text, /[,;]/).map((part) => readOne(field, part, unit))),
  records: (field, text, unit) => allOrNothing(split(text, ";").map((part) => readRecord(field, part, unit))),
  switch: (_, text) => (/^(true|yes|y|x|1|on)$/i.test(text) ? true : /^(false|no|n|0|off)$/i.test(text) ? false : undefined),
  choice: readChoice,
  some: (field, text) => allOrNothing(split(text, ",").map((part) => readChoice(field, part))),
};

// A text that cannot be read is kept as it is, so that it is not lost and the service refuses it.
export function read(field, text, unit) {
  return text.trim() ? (READERS[field.type](field, text.trim(), unit) ?? text.trim()) : undefined;
}

export const isUnread = (field, value) => typeof value === "string" && READERS[field.type](field, value, "mm") === undefined;

const UNREAD = {
  number: "Write a number without a thousands separator, such as 1250, 2.5 or 23 5/8.",
  numbers: "Write numbers with commas between them.",
};

export const whyUnread = (field, value) => isUnread(field, value) && (UNREAD[field.type] ?? (field.help || "This cannot be read."));

export function writeLength(length, unit) {
  let [above, below] = [(length % 1) * FINEST, FINEST];
  if (unit !== "in" || above <= 0 || !Number.isInteger(above)) return String(length);
  while (above % 2 === 0) [above, below] = [above / 2, below / 2];
  return `${Math.floor(length) || ""} ${above}/${below}`.trim();
}

export function write(field, value, unit) {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return value.map((each) => write(field, each, unit)).join(field.type === "records" ? "; " : ", ");
  if (typeof value === "object") return field.parts.map((name) => write(field, value[name], unit)).join(", ");
  if (typeof value !== "number") return String(value);
  if (field.unit === "%") return String(Number((value * 100).toPrecision(12)));
  return field.unit === "length" ? writeLength(value, unit) : String(value);
}

// The service's messages use the API's names, such as `max_height`. Those of one word are the shop's already.
export function inShopWords(kind, message) {
  const { settings, lists } = setup.kinds[kind];
  const fields = [...settings, ...lists.flatMap((list) => list.columns)];
  return message.replace(/\b[a-z]+(_[a-z]+)+\b/g, (name) => {
    const field = fields.find(({ path }) => path.replace(/\/length$/, "").split("/").at(-1) === name);
    return field ? `“${field.name}”` : name;
  });
}

export function unitWord(field, unit) {
  return { length: unit, weight: ["in", "ft"].includes(unit) ? "lb" : "kg" }[field.unit] ?? field.unit;
}

// A length, or any list or record of lengths, in another unit.
export function convertedValue(value, from, to) {
  if (Array.isArray(value)) return value.map((each) => convertedValue(each, from, to));
  if (typeof value === "number") return converted(value, from, to);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, convertedValue(each, from, to)]));
}
