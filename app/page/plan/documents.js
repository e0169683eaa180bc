// The plan's files, its labels and its link.

import { call, setup } from "../api.js";
import { button, byId, element, guarded, messagesOf, say, showNotice } from "../dom.js";
import { recall, remember } from "../storage.js";

const FIRST = ["pdf", "xlsx", "csv", "dxf", "svg", "json"];

export function offerDocuments(job) {
  const imperial = ["in", "ft"].includes(job.plan.unit);
  byId("paper").value = recall("paper") ?? (imperial ? "letter" : "a4");
  byId("paper").onchange = () => remember("paper", byId("paper").value);
  const formats = FIRST.filter((format) => setup.kinds[job.kind].formats.includes(format));
  const save = (format) => download(job, `plan.${format}`, { paper: byId("paper").value });
  byId("downloads").replaceChildren(...formats.map((format) => button(format.toUpperCase(), () => save(format), { title: "Download" })));
  byId("show-labels").onclick = () => offerLabels(job);
  byId("link").onclick = guarded(copyLink);
}

// A plain link could not carry the API key.
async function download(job, name, query) {
  const response = await call(`v1/jobs/${job.id}/${name}?${new URLSearchParams(query)}`);
  const named = /UTF-8''(.+)/.exec(response.headers.get("Content-Disposition") ?? "");
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: named ? decodeURIComponent(named[1]) : `${job.kind}-${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function offerLabels(job) {
  const form = byId("label-form");
  const { sheet, barcode } = form.elements;
  sheet.replaceChildren(...Object.entries(setup.label_sheets).map(([name, title]) => new Option(title, name)));
  form.reset();
  const usual = recall("labels") ?? { sheet: Object.keys(setup.label_sheets).find((name) => name.startsWith(byId("paper").value)), barcode: "code128" };
  [sheet.value, barcode.value] = [usual.sheet, usual.barcode];
  say(byId("label-problem"), []);
  byId("no-labels").onclick = () => byId("labels").close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    remember("labels", { sheet: sheet.value, barcode: barcode.value });
    const query = [...new FormData(form)].filter(([, value]) => value);
    await download(job, "labels.pdf", query).then(() => byId("labels").close(), (error) => say(byId("label-problem"), messagesOf(error)));
  };
  byId("labels").showModal();
}

// A page that is served without HTTPS may not write to the clipboard, so the link is shown as well.
async function copyLink() {
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  const link = element("input", { value: location.href, readOnly: true, ariaLabel: "Link to this job", size: 50 });
  showNotice(copied ? "The link is copied: " : "Copy this link: ", link);
  link.select();
}
