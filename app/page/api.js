// Calls to the service, which ask for the API key when it is missing.

import { byId, say } from "./dom.js";
import { recall, remember } from "./storage.js";

export class Problem extends Error {
  // `answer` is the service's problem document, if there is one. `passing` means that the same call may work in a moment.
  constructor(detail, answer = {}, passing = false) {
    super(detail);
    Object.assign(this, { answer, passing, faults: answer.errors?.length ? answer.errors : [{ pointer: "", detail }] });
  }
}

let key = recall("key") ?? "";
let asking = null;

// Resolves to whether a key was given.
export function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    say(byId("key-problem"), reason ? [reason] : []);
    byId("key-form").onsubmit = () => {
      key = byId("key").value.trim();
      remember("key", key, "tab");
      remember("key", byId("remember").checked ? key : null);
      resolve(true);
    };
    byId("sign-in").oncancel = () => resolve(false);
    byId("sign-in").showModal();
    byId("key").select();
  }).finally(() => (asking = null));
  return asking;
}

export async function call(path, options = {}) {
  const sent = key;
  const headers = { ...options.headers, ...(sent && { Authorization: `Bearer ${sent}` }) };
  const response = await fetch(path, { ...options, headers }).catch(unanswered);
  if (response.ok) return response;
  if (response.status === 401) {
    // Another call may have been refused first, and a new key given since.
    if (key !== sent || await askForKey(key && "This API key is not known.")) return call(path, options);
    throw new Problem("The service needs an API key.");
  }
  const answer = await response.json().catch(() => ({ status: response.status }));
  throw new Problem(answer.detail ?? `The service answered ${response.status}.`, answer, response.status > 500);
}

function unanswered() {
  throw new Problem("The service does not answer. What you typed is still here.", {}, true);
}

export const callForJson = async (path, options) => (await call(path, options)).json().catch(unanswered);

// The kinds with their fields, and what else the page must know of the service.
export const setup = await callForJson("page/setup.json");
