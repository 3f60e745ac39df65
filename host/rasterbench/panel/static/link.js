// Requests to the panel's server, and the state that it sends to every tab.

import { confirmed } from "./dom.js";

const RETRY_MS = 1000;
const GONE = "The panel does not answer. Start `rasterbench panel` again, and this page will carry on.";

export const state = {};
const watchers = [];

// Calls `react` now, and whenever one of these parts of the state changes.
export function watch(parts, react) {
  watchers.push([parts, react]);
  react();
}

export function update(news) {
  Object.assign(state, news);
  for (const [parts, react] of watchers) if (parts.some((part) => part in news)) react();
}

// Resolves once the first state has come.
export function connect() {
  return new Promise(function open(resolve) {
    const socket = new WebSocket(`ws://${location.host}/api/state`);
    socket.onmessage = ({ data }) => {
      update(JSON.parse(data));
      resolve();
    };
    socket.onclose = () => {
      update({ trouble: GONE, moving: false });
      setTimeout(() => open(resolve), RETRY_MS);
    };
  });
}

export async function request(method, path, options = {}, body = undefined) {
  let response;
  try {
    response = await fetch(`api/${path}?${new URLSearchParams(options)}`, { method, body });
  } catch {
    throw new Error(GONE);
  }
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: `The panel failed: ${response.statusText}.` }));
  throw Object.assign(new Error(refusal.error), { ask: refusal.ask });
}

export const json = async (path, options) => (await request("GET", path, options)).json();

async function reached(frame) {
  while (state.frame < frame && state.trouble !== GONE) await new Promise((resolve) => setTimeout(resolve, 10));
}

let queue = Promise.resolve();

// Requests that change something go one at a time, in the order that they were made.
export function inTurn(action) {
  const result = queue.then(action);
  queue = result.catch(() => {});
  return result;
}

// As `request`, but a new line rate needs the user's consent. Resolves to false without it.
export function change(method, path, options = {}, body = undefined) {
  return inTurn(async () => {
    let response;
    try {
      response = await request(method, path, { ...options, ask: "rate" }, body);
    } catch (error) {
      if (!error.ask) throw error;
      if (!(await confirmed(`${error.message} The wrong rate can destroy a fixed-frequency monitor.`))) return false;
      response = await request(method, path, options, body);
    }
    // The reply may overtake the news of its own change.
    await reached(Number(response.headers.get("x-frame")));
    return true;
  });
}

export const set = (settings) => change("PATCH", "settings", {}, JSON.stringify(settings));
