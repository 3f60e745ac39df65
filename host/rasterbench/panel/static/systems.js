// The view of each patent: off beside on, a live trial, and the moiré calculator.

import { $, $$, attempt, element, errorLine, onSubmit, table } from "./dom.js";
import { json, set, state, watch } from "./link.js";
import { frame, play } from "./monitor.js";

const COMPOSITE = { output: "composite", raster: "standard", rate_offset: 0 };
const STILL = { erase: 1, erase_order: "spread", erase_span: "line", "moire.harmonic": 0, "moire.k": 1 };
const PATTERN = { source: "internal", guns: "all" };
// What each trial sets, how it switches the system, and how it sets up the virtual monitor.
const TRIALS = {
  colour: {
    settings: { ...COMPOSITE, ...PATTERN, pattern: "bars75" },
    off: { chroma: "exact" }, on: { chroma: "six-phase" },
  },
  erase: {
    settings: { ...PATTERN, ...STILL, pattern: "smpte", scan: "progressive" },
    off: {}, on: { erase: 4 }, framing: { zoom: "8", x: 30, y: 66, spot: "0.18" },
  },
  moire: {
    settings: { ...PATTERN, ...STILL, pattern: "grey", scan: "progressive", "moire.method": "timing" },
    off: {}, on: { "moire.harmonic": 1 }, framing: { mask: "1.54", spot: "0.18" },
  },
  countdown: {
    settings: { ...COMPOSITE, source: "external" },
    off: { vertical: "direct" }, on: { vertical: "countdown" }, source: "worn-tape",
  },
  jitter: {
    settings: { ...COMPOSITE, source: "external" },
    off: { "jitter.enabled": false }, on: { "jitter.enabled": true }, source: "disc", framing: { zoom: "2" },
  },
};

function trial(name, simulates) {
  const { settings, framing = {}, source, ...sides } = TRIALS[name], error = errorLine();
  const button = (side) => {
    const node = element("button", { type: "button", "data-trial": side }, `Try it ${side}`);
    node.addEventListener("click", () => attempt(error, async () => {
      if (!(await set({ ...settings, ...sides[side] }))) return;
      if (source && state.playing !== source && (state.virtual || simulates)) await play(source);
      frame(framing);
    }));
    return node;
  };
  const hint = element("span", { class: "hint" }, "These change the Pico's settings.");
  return [element("div", { class: "row" }, button("off"), button("on"), hint), error];
}

async function fill(place, name) {
  place.replaceChildren(element("p", { class: "hint", role: "status" }, "Running the firmware, with it off and on…"));
  const { about, measured, shots } = await json(`scenes/${name}`);
  const figure = ({ caption }, number) => element("figure", {},
    element("img", { src: `api/scenes/${name}/${number}.png`, alt: caption }), element("figcaption", {}, caption));
  place.replaceChildren(
    element("p", {}, about),
    element("div", { class: "shots" }, ...shots.map(figure)),
    element("p", { class: "measured" }, `In this simulation, ${measured}`));
}

function wireCalculator() {
  const form = $("#calculator"), result = $(".result", form);
  onSubmit(form, async (values) => {
    result.replaceChildren();
    const { rows, advice, cure } = await json("moire", values);
    result.append(table(rows), ...advice.map((text) => element("p", {}, text)));
    if (!cure) return;
    const apply = element("button", { type: "button", class: "primary" }, "Apply that");
    apply.addEventListener("click", () => attempt($(".error", form), () => set(cure)));
    result.append(apply);
  });
}

export function buildSystems({ simulates }) {
  for (const scene of $$("[data-scene]")) {
    const name = scene.dataset.scene, place = element("div", { class: "result" }), error = errorLine();
    scene.append(place, error, ...trial(name, simulates));
    let isAsked = false;
    watch(["view"], async () => {
      if (state.view !== name || isAsked) return;
      isAsked = true;
      isAsked = await attempt(error, () => fill(place, name));
      if (!isAsked) place.replaceChildren();
    });
  }
  wireCalculator();
}
