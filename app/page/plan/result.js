// Shows a job's state and its plan.

import { call } from "../api.js";
import { button, byId, element, guarded } from "../dom.js";
import { book, isBooked } from "../order/shelf.js";
import { offerDocuments } from "./documents.js";
import { showLoads } from "./pallet.js";
import { linkRows } from "./pointer.js";
import { jobWords } from "./verdict.js";

// A larger drawing would keep the browser busy for seconds, so it waits to be asked for.
const MOST_DRAWN_BYTES = 4e6;
const PAGE_GAP = 8;
const ZOOMS = [100, 150, 200, 300, 450];
let zoom = 0;

export function clearPlan(headline) {
  byId("verdict").textContent = headline;
  byId("progress-words").textContent = "";
  byId("welcome").hidden = Boolean(headline);
  byId("outcome").hidden = byId("progress").hidden = byId("stop").hidden = true;
  byId("drawing").replaceChildren();
  linkRows(false);
}

export function showJob(job, order) {
  const [headline, more] = jobWords(job, order);
  if (byId("verdict").textContent !== headline) byId("verdict").textContent = headline;
  byId("progress-words").textContent = more;
  byId("progress").hidden = byId("stop").hidden = Boolean(job.finished_at);
  byId("progress").value = (job.progress?.seconds ?? 0) / order.options.time_limit;
}

// A plan stays in view when its order is changed, but it cannot be printed or booked as that order's.
export function showStale(stale) {
  byId("stale").hidden = !stale;
  byId("actions").disabled = stale;
  byId("plan").classList.toggle("stale", stale);
  linkRows(!stale && !byId("outcome").hidden);
}

// `wanted` tells whether this job is still the one on show.
export async function showPlan(job, order, wanted) {
  if (!job.plan) return;
  const markup = await (await call(`v1/jobs/${job.id}/plan.svg`)).text();
  if (!wanted()) return;
  offerDocuments(job);
  byId("book").hidden = !job.plan.remnants;
  byId("book").disabled = isBooked(job);
  byId("book").onclick = guarded(() => (book(job, order), (byId("book").disabled = true)));
  byId("outcome").hidden = false;
  showLoads(job.plan, order);
  if (markup.length <= MOST_DRAWN_BYTES) draw(markup);
  else byId("drawing").replaceChildren(button("Show the drawing, which is large", () => draw(markup)));
  linkRows(byId("stale").hidden);
}

function draw(markup) {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  const { width, height } = svg.viewBox.baseVal;
  const pages = [...svg.querySelectorAll("g")];
  const tops = [...pages.map((page, at) => at && page.transform.baseVal[0].matrix.f - PAGE_GAP / 2), height];
  byId("drawing").replaceChildren(...pages.map((page, at) => strip(svg, page, [0, tops[at], width, tops[at + 1] - tops[at]])));
  zoomBy(0);
}

// Each page of the drawing is a picture of its own, so that the browser can pass over those that are out of view.
function strip(whole, page, view) {
  const svg = whole.cloneNode();
  svg.setAttribute("viewBox", view.join(" "));
  svg.append(page);
  const box = element("div", { className: "sheet" }, svg);
  box.style.aspectRatio = view[2] / view[3];
  return box;
}

export function zoomBy(steps) {
  zoom = Math.max(0, Math.min(ZOOMS.length - 1, zoom + steps));
  byId("drawing").style.setProperty("--zoom", ZOOMS[zoom] / 100);
}
