// Everything is built from nodes, so a user's text is never read as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const caption = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export function table(header, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell ?? "")));
  const lines = [line("th", header), ...rows.map((cells) => line("td", cells))];
  return element("div", { className: "scroll" }, element("table", {}, ...lines));
}

export function showProblem(messages) {
  byId("problem").replaceChildren(...messages.slice(0, 200).map((message) => element("p", {}, message)));
  byId("problem").hidden = !messages.length;
  if (messages.length) byId("problem").scrollIntoView({ block: "nearest" });
}
