import { call, callForJson } from "./api.js";
import { byId, caption, showProblem } from "./dom.js";
import { Editor } from "./editor.js";
import { clearResult, follow, showPlan } from "./job.js";
import { clearHints, offerHints, readFile, showAccount } from "./upload.js";

const { kinds, needs_key } = await callForJson("page/setup.json");
// A drawing never stays beside an order that it was not made for.
const editor = new Editor(() => clearResult("Ready to solve."));
const chosen = () => [byId("kind").value, kinds[byId("kind").value]];
let file = null;
// The form stays open to typing while a file is read, so only the latest reading counts.
let readings = 0;
let jobId = null;

function guarded(action) {
  return async (event) => {
    showProblem([]);
    try {
      await action(event);
    } catch (error) {
      showProblem(error.messages ?? [String(error)]);
    }
  };
}

// Nothing can be changed while the order is solved.
async function locked(work) {
  const lock = (on) => {
    byId("source").disabled = byId("editor").disabled = on;
    byId("solve").disabled = on || byId("editor").hidden;
  };
  lock(true);
  try {
    await work();
  } finally {
    lock(false);
  }
}

function forgetOrder(status) {
  byId("editor").hidden = byId("solve").disabled = true;
  showAccount({});
  clearResult(status);
}

async function importFile() {
  if (!file) return;
  forgetOrder(`Reading ${file.name}`);
  const mine = ++readings;
  const answer = await readFile(...chosen(), file).catch((error) => ({ error }));
  if (mine !== readings) return;
  if (answer.error) {
    forgetOrder(`${file.name} was not read as ${chosen()[0]}.`);
    byId("hints").open = true;
    throw answer.error;
  }
  showProblem([]);
  showAccount(answer);
  editor.show(...chosen(), answer.order);
  byId("solve").disabled = false;
}

function takeFile() {
  if (!byId("file").files.length) return;
  const replaces = file !== null;
  file = byId("file").files[0];
  if (replaces) clearHints(); // a unit or a column that was named for one file would misread another
  return importFile();
}

function loadExample() {
  const [name, kind] = chosen();
  file = null;
  readings++;
  byId("file").value = "";
  clearHints();
  showAccount({});
  editor.show(name, kind, structuredClone(kind.example));
  byId("solve").disabled = false;
}

function changeKind() {
  offerHints(chosen()[1]);
  forgetOrder("Load an example, or drop a file.");
  return importFile();
}

async function solve() {
  const [name, kind] = chosen();
  clearResult("");
  const job = await callForJson(`v1/${name}`, { method: "POST", body: editor.text });
  jobId = job.id;
  byId("stop").disabled = false;
  const ended = await follow(job).finally(() => (byId("stop").disabled = true));
  await showPlan(ended, kind.formats, guarded);
}

function drop(event) {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (byId("source").disabled) return;
  byId("file").files = event.dataTransfer.files;
  guarded(takeFile)();
}

byId("key-field").hidden = !needs_key;
byId("kind").append(...Object.keys(kinds).map((name) => new Option(caption(name), name)));
byId("kind").onchange = guarded(changeKind);
byId("example").onclick = guarded(loadExample);
byId("file").onchange = guarded(takeFile);
byId("file").onclick = () => (byId("file").value = ""); // so that a corrected file of the same name is read again
byId("hints").onchange = guarded(importFile);
byId("key").onchange = guarded(() => byId("editor").hidden && importFile());
byId("solve").onclick = guarded(() => locked(solve));
byId("stop").onclick = guarded(() => call(`v1/jobs/${jobId}/stop`, { method: "POST" }));
document.ondragover = (event) => (event.preventDefault(), document.body.classList.add("dragging"));
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = drop;
offerHints(chosen()[1]);
