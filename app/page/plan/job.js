// Sends the order, follows its job to the end, and opens earlier jobs.

import { call, callForJson } from "../api.js";
import { byId, guarded, showNotice, showProblem, showView } from "../dom.js";
import { desk } from "../order/desk.js";
import { build, digest, draftOf, token } from "../order/draft.js";
import { clashFaults, showFaults } from "../order/faults.js";
import { takeJson } from "../order/settings.js";
import { clearPlan, showJob, showPlan, showStale } from "./result.js";

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));
export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

// Stands for the job that is on show, so that the loop of an earlier one ends.
let following = { id: undefined };
// An order that got no answer is sent again under the same key, so that it makes only one job.
let unanswered = null;

export function watchJobs() {
  desk.on("changed", () => {
    if (desk.draft.job !== following.id) guarded(follow)(desk.draft.job);
    showStale(Boolean(desk.draft.job) && digest(desk.draft) !== desk.draft.clean);
  });
}

export async function solve() {
  if (byId("solve").disabled) return;
  takeJson();
  const { draft } = desk;
  const [built, clean] = [build(draft), digest(draft)];
  if (built.clashes.length) return showFaults(clashFaults(built), built);
  const body = JSON.stringify(built.order);
  if (unanswered?.body !== body) unanswered = { body, key: token() };
  byId("solve").disabled = true;
  try {
    const job = await callForJson(`v1/${draft.kind}`, { method: "POST", body, headers: { "Idempotency-Key": unanswered.key } });
    unanswered = null;
    Object.assign(desk.draftFor(draft.kind).id === draft.id ? desk.draftFor(draft.kind) : draft, { job: job.id, clean });
    desk.faults.clear();
    showProblem();
    showNotice();
    desk.flush();
    showView("plan");
  } catch (error) {
    if (error.answer?.status !== 422 || desk.draft !== draft || digest(draft) !== clean) throw error;
    showFaults(error.faults, built);
  } finally {
    byId("solve").disabled = false;
  }
}

export const stop = () => call(`${jobPath(following.id)}/stop`, { method: "POST" });

async function follow(id) {
  const mine = (following = { id });
  clearPlan(id ? "Opening the job" : "");
  if (!id) return;
  let [order, job, failures] = [null, null, 0];
  while (following === mine) {
    try {
      order ??= await callForJson(`${jobPath(id)}/order`);
      if (job?.finished_at) return await showPlan(job, order, () => following === mine);
      job = await callForJson(`${jobPath(id)}?wait=${job ? 0.5 : 0}`);
      if (following === mine) showJob(job, order);
    } catch (error) {
      if (following !== mine) return;
      if (!error.passing) return giveUp(error);
      byId("progress-words").textContent = `${error.message} Trying again.`;
      await pause(Math.min(2, 0.1 * 2 ** failures++));
    }
  }
}

function giveUp(error) {
  clearPlan("");
  if (error.answer?.status !== 404) throw error;
  Object.assign(desk.draft, { job: null, clean: null });
  desk.flush();
  showNotice("The service no longer has this order's plan. Solve it again to get one.");
}

// Puts a job's order on the desk, to look at its plan or to change it.
export async function openJob(id) {
  const [job, order] = await Promise.all([callForJson(jobPath(id)), callForJson(`${jobPath(id)}/order`)]);
  // Solving it again must not tell the system that sent it of a job which that system does not know.
  const draft = draftOf(job.kind, { ...order, webhook_url: null });
  showProblem();
  showNotice();
  desk.replace({ ...draft, job: id, clean: digest(draft) });
  showView("plan");
}
