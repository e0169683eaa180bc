// Follows a job to its end, and shows its plan.

import { Problem, call, callForJson } from "./api.js";
import { byId, element } from "./dom.js";

const figure = (number) => number.toLocaleString("en", { maximumFractionDigits: 2 });
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

export function clearResult(status) {
  URL.revokeObjectURL(byId("drawing").src);
  byId("drawing").removeAttribute("src");
  byId("drawing").hidden = true;
  byId("chart").hidden = true;
  byId("downloads").replaceChildren();
  byId("status").textContent = status;
}

// Returns the job once it has ended.
export async function follow(job) {
  const history = [];
  for (;;) {
    if (job.progress?.objective != null) history.push(job.progress);
    showProgress(job, history);
    if (job.finished_at) return job;
    try {
      job = await callForJson(`v1/jobs/${job.id}?wait=0.5`);
    } catch (error) {
      if (!error.passing) throw error;
      byId("status").textContent = `${error.message} Trying again.`;
      await pause(2);
    }
  }
}

function showProgress({ status, plan, progress }, history) {
  const state = (status === "succeeded" ? plan : progress) ?? {};
  const verdict = state.optimal ? "proved optimal" : `bound ${figure(state.bound ?? 0)}, gap ${figure(100 * state.gap)}%`;
  const figures = state.objective == null ? "no plan yet" : `objective ${figure(state.objective)}, ${verdict}`;
  byId("status").textContent = {
    queued: "Waiting for a worker. After a first start, the solvers take a few minutes to compile.",
    running: `Solving for ${figure(Math.round(state.seconds ?? 0))} s: ${figures}`,
    succeeded: `Done: ${figures}`,
    cancelled: "Stopped before there was a plan.",
    failed: "There is no plan.",
  }[status];
  drawChart(history);
}

function drawChart(history) {
  byId("chart").hidden = history.length < 2;
  const values = history.flatMap((each) => [each.objective, each.bound]);
  const low = Math.min(...values);
  const range = Math.max(...values) - low || 1;
  for (const line of ["objective", "bound"]) {
    const point = (each, index) => `${(600 * index) / Math.max(1, history.length - 1)},${55 - (50 * (each[line] - low)) / range}`;
    byId(line).setAttribute("points", history.map(point).join(" "));
  }
}

export async function showPlan(job, formats, guarded) {
  if (job.error) throw new Problem([job.error.message]);
  if (!job.plan) return;
  const button = (format) => {
    const onclick = guarded(() => download(job, format));
    return element("button", { type: "button", title: "Download", onclick }, format.toUpperCase());
  };
  byId("downloads").replaceChildren(...formats.map(button));
  const drawing = await call(`v1/jobs/${job.id}/plan.svg`);
  Object.assign(byId("drawing"), { src: URL.createObjectURL(await drawing.blob()), hidden: false });
}

// A plain link could not carry the API key.
async function download(job, format) {
  const response = await call(`v1/jobs/${job.id}/plan.${format}`);
  const named = /UTF-8''(.+)/.exec(response.headers.get("Content-Disposition") ?? "");
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: named ? decodeURIComponent(named[1]) : `${job.kind}-plan.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
