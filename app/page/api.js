import { byId } from "./dom.js";

export class Problem extends Error {
  // `passing`: the same call may work in a moment.
  constructor(messages, passing = false) {
    super(messages[0]);
    Object.assign(this, { messages, passing });
  }
}

export async function call(path, options = {}) {
  const key = byId("key").value.trim();
  if (/[^!-~]/.test(key)) throw new Problem(["An API key has no spaces or accents."]);
  const headers = key ? { Authorization: `Bearer ${key}` } : {};
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Problem(["The service does not answer."], true);
  });
  if (response.ok) return response;
  if (response.status === 401) {
    byId("key-field").hidden = false;
    byId("key").focus();
    throw new Problem([key ? "This API key is not known." : "Enter your API key at the top of the page."]);
  }
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  const messages = problem.errors?.length ? problem.errors.map((fault) => fault.detail) : [problem.detail];
  throw new Problem(messages, response.status > 500);
}

export const callForJson = async (path, options) => (await call(path, options)).json();
