// The bench: lock status and its chart, profiles, and saving.

import { $, element, onSubmit, say } from "./dom.js";
import { change, json, state, watch } from "./link.js";

const SVG = "http://www.w3.org/2000/svg";
const SPAN_S = 300;
const TRACES = [["locked", "Lock", ""], ["line_hz", "Line rate", " Hz"], ["jitter_ns", "Jitter", " ns"]];
const UNSHOWN = ["time", "kind", "note"];
let records = [];

function trace([key, title, unit]) {
  const now = Date.parse(records.at(-1).time), age = (record) => (now - Date.parse(record.time)) / 1000;
  const shown = records.filter((record) => age(record) <= SPAN_S);
  const values = shown.filter((record) => key in record).map((record) => Number(record[key]));
  if (!values.length) return [];
  const [least, most] = key === "locked" ? [0, 1] : [Math.min(...values), Math.max(...values)];
  const spanS = Math.max(age(shown[0]), 10);
  let d = "", isJoined = false;
  for (const record of shown) {
    const y = most > least ? (most - record[key]) / (most - least) : 0.5;
    if (key in record) d += `${isJoined ? "L" : "M"}${1 - age(record) / spanS} ${y}h0`;
    isJoined = key in record;
  }
  const range = key === "locked" ? "high while locked" : most > least ? `${least} to ${most}${unit}` : `${most}${unit}`;
  const svg = document.createElementNS(SVG, "svg"), path = svg.appendChild(document.createElementNS(SVG, "path"));
  svg.setAttribute("viewBox", "-0.01 -0.15 1.02 1.3");
  svg.setAttribute("preserveAspectRatio", "none");
  svg.setAttribute("aria-hidden", true);
  path.setAttribute("d", d);
  return [element("p", { class: "hint" }, `${title}: ${range}, over the last ${Math.round(spanS)} s`), svg];
}

function draw() {
  if (state.view !== "bench" || !records.length) return;
  const pairs = Object.entries(state.record).filter(([key]) => !UNSHOWN.includes(key));
  $("#status").replaceChildren(...pairs.map(([key, value]) =>
    element("div", {}, element("dt", {}, key), element("dd", {}, String(value)))));
  $("#chart").replaceChildren(...TRACES.flatMap(trace));
  $("#force").hidden = ["none", "ok", undefined].includes(state.record.saved);
}

function onAction(form, action) {
  onSubmit(form, async (values, button) => {
    say($(".done", form), "");
    say($(".done", form), (await action(values, button)) || "");
  });
}

export function buildBench() {
  watch(["record"], () => {
    records = [...records.slice(-SPAN_S), state.record];
    draw();
  });
  watch(["view"], async () => {
    if (state.view === "bench") records = await json("chart").catch(() => records);
    draw();
  });
  onAction($("#profile"), async ({ content, ...options }) =>
    (await change("PUT", "profile", { ...options, name: content.name }, content)) && `${content.name} is in effect.`);
  onAction($("#keep"), async (options, { value }) =>
    (await change("POST", value, options)) && (value === "save" ? "Saved." : "The defaults are in effect."));
}
