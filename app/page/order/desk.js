// The draft that is being worked on, with its undo history and its copy in the browser.
// It sends `replaced` when all must be drawn anew, and `changed` shortly after any change.

import { byId, showProblem } from "../dom.js";
import { recall, remember } from "../storage.js";
import { digest, firstDraft, isBlank } from "./draft.js";

const MOST_UNDONE = 100;
const MOST_ASIDE = 5;
const PAUSE_MS = 300;

// Keeps a draft that was changed and not solved, for the list of earlier jobs.
function setAside(draft) {
  const typed = Object.values(draft.lists).some((rows) => !rows.every(isBlank));
  if (!typed || digest(draft) === draft.clean) return;
  const others = (recall("aside") ?? []).filter((each) => each.draft.id !== draft.id);
  remember("aside", [{ at: Date.now(), draft }, ...others].slice(0, MOST_ASIDE));
}

class Desk extends EventTarget {
  draft = null;
  // Of the last refusal: each row's messages by path. The settings count as one row.
  faults = new Map();
  #drafts = {};
  #histories = {};
  // Each kind's draft as this tab last read it or left it for the other tabs.
  #shared = {};
  #lastCell = null;
  #timer = null;
  #warned = false;

  get #history() {
    return (this.#histories[this.draft.kind] ??= { undo: [], redo: [] });
  }

  on(name, listener) {
    this.addEventListener(name, listener);
  }

  draftFor(kind) {
    this.#drafts[kind] ??= recall(`draft ${kind}`) ?? firstDraft(kind);
    this.#shared[kind] ??= JSON.stringify(this.#drafts[kind]);
    return this.#drafts[kind];
  }

  turnTo(kind) {
    this.flush();
    this.#show(this.draftFor(kind));
  }

  // Call it before a change. All that is typed in one `cell` without leaving it is undone at once.
  willChange(cell = null) {
    const { undo, redo } = this.#history;
    if (!cell || cell !== this.#lastCell) undo.push(JSON.stringify(this.draft));
    if (undo.length > MOST_UNDONE) undo.shift();
    redo.length = 0;
    this.#lastCell = cell;
    this.#showHistory();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), PAUSE_MS);
  }

  // For a change that is more than a cell's.
  change(act) {
    this.willChange();
    act(this.draft);
    this.#show(this.draft);
  }

  // Puts another order on the desk. One that was changed and not solved is set aside.
  replace(draft) {
    this.flush();
    this.draft = this.draftFor(draft.kind);
    setAside(this.draft);
    this.willChange();
    this.faults.clear();
    this.#show(draft);
  }

  undo() {
    this.#travel(this.#history.undo, this.#history.redo);
  }

  redo() {
    this.#travel(this.#history.redo, this.#history.undo);
  }

  #travel(from, to) {
    if (!from.length) return;
    const other = JSON.parse(from.pop());
    const { id, job, clean } = this.draft;
    to.push(JSON.stringify(this.draft));
    this.#show(other.id === id ? { ...other, job, clean } : other);
  }

  #showHistory() {
    for (const [name, states] of Object.entries(this.#history)) byId(name).disabled = !states.length;
  }

  // Saves now what was changed.
  flush() {
    clearTimeout(this.#timer);
    if (!this.draft) return;
    const kept = remember(`draft ${this.draft.kind}`, this.draft, "tab");
    this.#share();
    remember("kind", this.draft.kind);
    if (!kept && !this.#warned) showProblem("This browser has no room to keep the order, so a reload would lose what is not solved yet.");
    this.#warned = !kept;
    this.dispatchEvent(new Event("changed"));
  }

  // The device has one place for a kind's draft. A tab takes it only for a change, and sets another tab's work aside.
  #share() {
    const { kind } = this.draft;
    const text = JSON.stringify(this.draft);
    if (text === this.#shared[kind]) return;
    const there = recall(`draft ${kind}`, "device");
    if (there && JSON.stringify(there) !== this.#shared[kind]) setAside(there);
    if (remember(`draft ${kind}`, this.draft)) this.#shared[kind] = text;
  }

  #show(draft) {
    this.draft = this.#drafts[draft.kind] = draft;
    this.#lastCell = null;
    this.#showHistory();
    this.dispatchEvent(new Event("replaced"));
    this.flush();
  }
}

export const desk = new Desk();
