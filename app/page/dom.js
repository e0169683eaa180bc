// Everything is built from nodes, so a user's text is never read as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const button = (text, act, properties = {}) => element("button", { type: "button", onclick: guarded(act), ...properties }, text);
export const caption = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
export const figure = (number, decimals = 2) => number.toLocaleString("en", { maximumFractionDigits: decimals });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : noun.endsWith("x") ? "es" : "s"}`;

export function table(header, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell ?? "")));
  return element("table", {}, element("thead", {}, line("th", header)), element("tbody", {}, ...rows.map((cells) => line("td", cells))));
}

// Fills a box with messages, which are texts or nodes. With none, the box is hidden.
export function say(box, messages) {
  box.replaceChildren(...messages.map((message) => element("div", {}, message)));
  box.hidden = !messages.length;
}

function announce(box, messages) {
  say(box, messages);
  if (messages.length) box.prepend(button("×", () => (box.hidden = true), { className: "dismiss", ariaLabel: "Dismiss" }));
}

export const showProblem = (...messages) => announce(byId("problem"), messages);
export const showNotice = (...parts) => announce(byId("notice"), parts.length ? [element("span", {}, ...parts)] : []);
export const messagesOf = (error) => error.faults?.slice(0, 200).map((fault) => fault.detail) ?? [String(error)];

// An event handler that shows what goes wrong in it.
export function guarded(action) {
  return async (event) => {
    try {
      await action(event);
    } catch (error) {
      showProblem(...messagesOf(error));
      if (!error.faults) throw error;
    }
  };
}

// A narrow screen shows either the order or the plan.
export function showView(view) {
  document.body.dataset.view = view;
  for (const each of byId("views").children) each.ariaPressed = each.dataset.view === view;
}
