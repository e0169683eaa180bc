// Wires the page together. Its address is `#job=ID` for an order that has a job, and otherwise the kind, as in `#beams`.

import { Problem, askForKey, callForJson, setup } from "./api.js";
import { button, byId, caption, guarded, showNotice, showProblem, showView } from "./dom.js";
import { desk } from "./order/desk.js";
import { digest, draftOf } from "./order/draft.js";
import { chooseFile, watchIntake } from "./order/intake.js";
import { grids, watchLists } from "./order/lists.js";
import { watchSettings } from "./order/settings.js";
import { keepSupplies, newOrder, useSupplies } from "./order/shelf.js";
import { showHistory } from "./plan/history.js";
import { openJob, solve, stop, watchJobs } from "./plan/job.js";
import { watchPointer } from "./plan/pointer.js";
import { zoomBy } from "./plan/result.js";
import { recall } from "./storage.js";

const kinds = Object.keys(setup.kinds);
// While a link is being opened, the address must keep it.
let opening = false;

function start(draft) {
  showProblem();
  showNotice();
  desk.replace(draft);
  showView("order");
}

async function loadExample() {
  const { kind } = desk.draft;
  const draft = draftOf(kind, await callForJson(`page/examples/${kind}.json`));
  start({ ...draft, clean: digest(draft) });
}

function showAddress() {
  const { kind, job, settings } = desk.draft;
  const address = job ? `#job=${job}` : `#${kind}`;
  if (!opening && location.hash !== address) history[location.hash ? "pushState" : "replaceState"](null, "", address);
  document.title = [settings.reference, caption(kind), "Offcut"].filter(Boolean).join(" · ");
  for (const tab of byId("kinds").children) tab.ariaPressed = tab.value === kind;
}

async function followAddress() {
  const [, id] = /^#job=(.+)/.exec(location.hash) ?? [];
  // A draft that has this job may have been changed since, so it is not fetched again.
  const known = kinds.find((kind) => (id ? desk.draftFor(kind).job === id : location.hash === `#${kind}`));
  opening = true;
  try {
    if (known || !desk.draft) desk.turnTo(known ?? kinds.find((kind) => kind === recall("kind")) ?? kinds[0]);
    if (id && !known) await openJob(id);
    if (id) showView("plan");
  } catch (error) {
    throw error.answer?.status === 404 ? new Problem("This job is not there. It may have expired, or belong to another API key.") : error;
  } finally {
    opening = false;
  }
  history.replaceState(null, "", desk.draft.job ? `#job=${desk.draft.job}` : `#${desk.draft.kind}`);
}

// `way` is undo or redo. The cursor stays in its cell.
function travel(way) {
  const [grid, cell] = [...grids.values()].map((each) => [each, each.cellOf(document.activeElement)]).find(([, found]) => found) ?? [];
  showNotice();
  desk[way]();
  grid?.focus(cell.index, cell.column);
}

function onKey(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.target.closest("dialog")) return null;
  const inOrder = event.target.id === "json" ? {} : { z: event.shiftKey ? ACTIONS.redo : ACTIONS.undo, y: ACTIONS.redo };
  const act = { enter: solve, ...inOrder }[event.key.toLowerCase()];
  return act && (event.preventDefault(), act());
}

const ACTIONS = {
  new: () => start(newOrder(desk.draft.kind)),
  open: () => chooseFile(),
  example: loadExample,
  "first-example": () => loadExample().then(solve),
  undo: () => travel("undo"),
  redo: () => travel("redo"),
  revert: () => openJob(desk.draft.job),
  solve,
  stop,
  keep: keepSupplies,
  "use-kept": useSupplies,
  "show-jobs": showHistory,
  "show-key": () => askForKey(),
  "zoom-in": () => zoomBy(1),
  "zoom-out": () => zoomBy(-1),
};

for (const [id, act] of Object.entries(ACTIONS)) byId(id).onclick = guarded(act);
for (const tab of byId("views").children) tab.onclick = () => showView(tab.dataset.view);
byId("kinds").append(...kinds.map((kind) => button(caption(kind), () => (showProblem(), showNotice(), desk.turnTo(kind)), { value: kind })));
byId("show-key").hidden = !setup.needs_key;
document.onkeydown = guarded(onKey);
document.onpointerdown = ({ target }) => document.querySelectorAll(".columns[open]").forEach((menu) => (menu.open = menu.contains(target)));
window.onhashchange = guarded(followAddress);
// A tablet may end a hidden page without a word.
window.onpagehide = document.onvisibilitychange = () => desk.flush();
desk.on("changed", showAddress);
watchLists(chooseFile);
watchSettings();
watchIntake();
watchJobs();
watchPointer();
await guarded(followAddress)();
