// A plan's result in a shop's words, such as "8 bars, 3,420; no cheaper plan exists".

import { counted, figure } from "../dom.js";
import { inShopWords, writeLength } from "../order/values.js";

// Rounded up, since the words promise that no plan is further off.
const percent = (share) => `${figure(Math.max(0.1, Math.ceil(share * 1000 - 1e-9) / 10), 1)}%`;
const money = (amount) => amount.toLocaleString("en", { minimumFractionDigits: Number.isInteger(Number(amount.toFixed(2))) ? 0 : 2, maximumFractionDigits: 2 });

const lengthWords = (length, unit) => (writeLength(length, unit).includes("/") ? writeLength(length, unit) : figure(length));

function platesAndRolls({ layouts, summary, unit }) {
  const total = (amount) => layouts.reduce((sum, layout) => sum + (layout.length_used ? layout.count * amount(layout) : 0), 0);
  const rolls = total(() => 1);
  const unrolled = `${lengthWords(total((layout) => layout.length_used), unit)} ${unit} from ${counted(rolls, "roll")}`;
  return [(!rolls || summary.plates > rolls) && counted(summary.plates - rolls, "plate"), rolls && unrolled].filter(Boolean).join(" and ");
}

// `used` names the stock that the plan takes.
function ofStock(used, plan, order) {
  const { objective, gap, summary } = plan;
  if (order.objective === "value") {
    const more = objective ? `another plan could be worth at most ${percent(plan.bound / objective - 1)} more` : "a better plan may exist";
    return [`${counted(summary.pieces, "piece")} from ${used}, worth ${money(objective)}`, "no plan is worth more", more];
  }
  const better = ["no better plan exists", `another plan could be at most ${percent(gap)} better`];
  if (order.objective === "scrap") return [`${used}, ${lengthWords(summary.scrap, plan.unit)} ${plan.unit} of scrap`, ...better];
  const extras = [summary.setup_cost && "set-ups", summary.remnant_credit && "the credit for remnants", summary.holding_cost && "early cutting"].filter(Boolean);
  if (order.stock.every((line) => line.cost === null)) {
    const least = ["no plan uses less material", `another plan could use at most ${percent(gap)} less material`];
    return [`${used}, ${figure(100 * summary.yield, 1)}% used`, ...(extras.length ? better : least)];
  }
  const total = extras.length ? ` (${money(objective)} with ${extras.join(" and ")})` : "";
  return [`${used}, ${money(summary.cost)}${total}`, "no cheaper plan exists", `another plan could be at most ${percent(gap)} cheaper`];
}

// Each gives the result, the words for a proof, and those for a gap.
const WORDS = {
  beams: (plan, order) => ofStock(counted(plan.summary.bars, "bar"), plan, order),
  rebars: (plan, order) => ofStock(counted(plan.summary.bars, "bar"), plan, order),
  plates: (plan, order) => ofStock(platesAndRolls(plan), plan, order),
  precast: ({ makespan, summary, unit, gap }) => [
    `${counted(summary.castings, "casting")} in ${counted(makespan, "period")}, ${lengthWords(summary.waste, unit)} ${unit} of waste`,
    "no better plan exists",
    `another plan could be at most ${percent(gap)} better`,
  ],
  pallets: ({ summary, bound }, order) => {
    const plans = order.stacking === "free" ? "no plan" : "no plan in such layers";
    return [`${counted(summary.pallets, "pallet")} for ${counted(summary.boxes, "box")}`, `${plans} needs fewer`, `${plans} needs fewer than ${figure(Math.ceil(bound - 1e-9))}`];
  },
};

export function verdict(plan, order) {
  const [result, proved, open] = WORDS[plan.kind](plan, order);
  const missing = order.objective === "value" ? 0 : plan.unmet.reduce((sum, each) => sum + each.quantity, 0);
  // With something unmet, a gap of 0 does not prove that no plan makes more.
  const quality = plan.optimal ? proved : missing && !plan.gap ? "another plan may make more" : open;
  return missing ? `${result}, but ${figure(missing)} NOT made; for what is made, ${quality}` : `${result}; ${quality}`;
}

const WAITING = {
  kernels: "The solver is being compiled, which happens once and takes up to a minute.",
  client_cap: "Your other jobs must end first.",
  newer_worker: "It needs a newer worker.",
};
const CUT_SHORT = { stop: "You stopped the search.", overrun: "The search ran over its time.", memory: "The search ran out of memory." };

// The headline and the line beneath it.
export function jobWords(job, order) {
  const { status, plan, progress, jobs_ahead: ahead } = job;
  const seconds = figure(progress?.seconds ?? plan?.seconds ?? 0, status === "running" ? 0 : 1);
  if (status === "queued") return ["Waiting to start", WAITING[job.waiting_for] ?? (ahead ? `${counted(ahead, "job")} of yours will start first.` : "A worker will take it when it is free.")];
  if (status === "running") return [plan ? `So far ${verdict(plan, order)}` : "Looking for a first plan", `Searching for ${seconds} s. Stop keeps the best plan so far.`];
  if (status === "cancelled") return ["Stopped before there was a plan", ""];
  if (!plan) return ["There is no plan", inShopWords(job.kind, job.error.message)];
  const cut = job.interrupted_by ? (CUT_SHORT[job.interrupted_by] ?? "The search broke off.") : "";
  return [verdict(plan, order), `Solved on ${when(job.finished_at)}, in ${figure(plan.seconds, 1)} s. ${cut}`];
}

export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
