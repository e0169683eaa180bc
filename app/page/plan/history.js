// The dialog of earlier jobs, and of the orders that were set aside unsolved.

import { callForJson } from "../api.js";
import { button, byId, caption, counted, element, guarded, messagesOf, showView, table } from "../dom.js";
import { desk } from "../order/desk.js";
import { recall, remember } from "../storage.js";
import { openJob } from "./job.js";
import { when } from "./verdict.js";

const STATES = { queued: "Waiting", running: "Searching", succeeded: "Planned", failed: "No plan", cancelled: "Stopped" };
let asked = 0;

export function showHistory() {
  const rows = (recall("aside") ?? []).map(({ at, draft }) => {
    const open = () => {
      byId("jobs").close();
      remember("aside", recall("aside")?.filter((each) => each.draft.id !== draft.id) ?? null);
      desk.replace(draft);
      showView("order");
    };
    const size = counted(Object.values(draft.lists).flat().length, "row");
    return [button(String(draft.settings.reference ?? "No reference"), open, { className: "link" }), caption(draft.kind), when(at), size];
  });
  byId("aside").replaceChildren(rows.length ? table(["Not solved yet", "Kind", "Set aside", "Size"], rows) : "");
  byId("find").onchange = () => listJobs([]);
  byId("jobs").showModal();
  return listJobs([]);
}

async function listJobs(earlier, cursor) {
  const [mine, reference] = [++asked, byId("find").value.trim()];
  const query = new URLSearchParams({ ...(reference && { reference }), ...(cursor && { cursor }) });
  const page = await callForJson(`v1/jobs?${query}`).catch((error) => ({ error }));
  if (mine !== asked) return;
  if (page.error) return byId("job-list").replaceChildren(element("p", { className: "problem" }, messagesOf(page.error)[0]));
  const jobs = [...earlier, ...page.jobs];
  // Following the link would keep the changes that were made to the job's order since.
  const open = (job) => guarded((event) => event.ctrlKey || event.metaKey || (event.preventDefault(), byId("jobs").close(), openJob(job.id)));
  const link = (job) => element("a", { href: `#job=${job.id}`, onclick: open(job) }, job.reference ?? "No reference");
  const rows = jobs.map((job) => [link(job), caption(job.kind), when(job.created_at), STATES[job.status]]);
  byId("job-list").replaceChildren(rows.length ? table(["Reference", "Kind", "Sent", "State"], rows) : "There are none.");
  byId("older").hidden = !page.next_cursor;
  byId("older").onclick = () => listJobs(jobs, page.next_cursor);
}
