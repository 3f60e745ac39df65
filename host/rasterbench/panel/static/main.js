// Starts the page, and runs its header and its views.

import { buildBench } from "./bench.js";
import { buildControls } from "./controls.js";
import { $, $$, element, say } from "./dom.js";
import { buildGallery } from "./gallery.js";
import { buildJobs } from "./jobs.js";
import { connect, json, state, update, watch } from "./link.js";
import { buildMonitor } from "./monitor.js";
import { buildSystems } from "./systems.js";

function showView() {
  const names = $$("[data-view]").map((section) => section.dataset.view), asked = location.hash.slice(1);
  const view = names.includes(asked) ? asked : state.view ?? names[0];
  for (const section of $$("[data-view]")) section.hidden = section.dataset.view !== view;
  for (const link of $$("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  update({ view });
}

function wireHeader() {
  watch(["identity", "port"], () => {
    const [, model, , version] = state.identity.split(",");
    say($("#device"), state.virtual ? `Virtual ${model}, firmware ${version}` : `${model} on ${state.port}, firmware ${version}`);
  });
  watch(["record", "settings"], () => {
    const { line_hz: lineHz, lines, locked, source } = state.record;
    const lock = source === "external" ? (locked ? " · locked" : " · no lock") : "";
    say($("#signal"), lineHz === undefined ? "" : `${state.settings.output} · ${(lineHz / 1000).toFixed(3)} kHz · ${lines} lines${lock}`);
  });
  watch(["notes"], () => $("#notes").replaceChildren(...state.notes.map((note) => element("p", {}, note))));
}

watch(["trouble"], () => {
  const isPico = state.trouble && !state.trouble.startsWith("The panel");
  say($("#trouble"), isPico ? `The Pico is unplugged, or does not answer. This page will carry on when it is back. ${state.trouble}` : state.trouble);
});
await connect();
const catalogue = await json("catalogue");
wireHeader();
for (const build of [buildMonitor, buildControls, buildGallery, buildSystems, buildJobs, buildBench]) build(catalogue);
addEventListener("hashchange", showView);
showView();
