// The draft that is being worked on, with its undo history and its copy in the browser.
// It sends `replaced` when all must be drawn anew, and `changed` shortly after any change.

import { byId, showProblem } from "../dom.js";
import { recall, remember } from "../storage.js";
import { digest, firstDraft, isBlank } from "./draft.js";

const MOST_UNDONE = 100;
const MOST_ASIDE = 5;
const PAUSE_MS = 150;

class Desk extends EventTarget {
  draft = null;
  // Of the last refusal: each row's messages by path. The settings count as one row.
  faults = new Map();
  #drafts = {};
  #histories = {};
  #lastCell = null;
  #timer = null;
  #warned = false;

  get #history() {
    return (this.#histories[this.draft.kind] ??= []);
  }

  on(name, listener) {
    this.addEventListener(name, listener);
  }

  draftFor(kind) {
    return (this.#drafts[kind] ??= recall(`draft ${kind}`) ?? firstDraft(kind));
  }

  turnTo(kind) {
    this.flush();
    this.#show(this.draftFor(kind));
  }

  // Call it before a change. All that is typed in one `cell` without leaving it is undone at once.
  willChange(cell = null) {
    if (!cell || cell !== this.#lastCell) this.#history.push(JSON.stringify(this.draft));
    if (this.#history.length > MOST_UNDONE) this.#history.shift();
    this.#lastCell = cell;
    byId("undo").disabled = false;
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
    const typed = Object.values(this.draft.lists).some((rows) => !rows.every(isBlank));
    if (typed && digest(this.draft) !== this.draft.clean) {
      const others = (recall("aside") ?? []).filter((each) => each.draft.id !== this.draft.id);
      remember("aside", [{ at: Date.now(), draft: this.draft }, ...others].slice(0, MOST_ASIDE));
    }
    this.willChange();
    this.faults.clear();
    this.#show(draft);
  }

  undo() {
    if (!this.#history.length) return;
    const earlier = JSON.parse(this.#history.pop());
    const { id, job, clean } = this.draft;
    this.#show(earlier.id === id ? { ...earlier, job, clean } : earlier);
  }

  // Saves now what was changed.
  flush() {
    clearTimeout(this.#timer);
    if (!this.draft) return;
    const kept = ["tab", "device"].map((where) => remember(`draft ${this.draft.kind}`, this.draft, where));
    remember("kind", this.draft.kind);
    if (!kept[0] && !this.#warned) showProblem("This browser has no room to keep the order, so a reload would lose what is not solved yet.");
    this.#warned = !kept[0];
    this.dispatchEvent(new Event("changed"));
  }

  #show(draft) {
    this.draft = this.#drafts[draft.kind] = draft;
    this.#lastCell = null;
    byId("undo").disabled = !this.#history.length;
    this.dispatchEvent(new Event("replaced"));
    this.flush();
  }
}

export const desk = new Desk();
