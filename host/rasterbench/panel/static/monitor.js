// The virtual monitor: its picture, its scopes, the switches and the outside source.

import { $, $$, attempt, say } from "./dom.js";
import { inTurn, request, set, state, watch } from "./link.js";

const BETWEEN_FRAMES_MS = 100;
const PRESS_S = 0.1, LONG_PRESS_S = 1.2, LONGEST_PRESS_S = 20;
const CLICKED_ZOOM = "8";
const framing = $("#framing").elements, screen = $("#screen"), error = $("#monitor-error");

let isWanted = false, isLoading = false, canShow = false;

async function load(view, options = {}) {
  const image = $(`#${view}`), old = image.src;
  const url = URL.createObjectURL(await (await request("GET", `${view}.png`, options)).blob());
  // Decoded first, so that the picture never blinks.
  await Object.assign(new Image(), { src: url }).decode();
  image.src = url;
  URL.revokeObjectURL(old);
}

async function loadAll() {
  const { zoom, x, y, mask, spot } = framing, { frame } = state;
  if (state.settings.source === "calibration") await load("close-up");
  await load("screen", {
    zoom: `${zoom.value}@${x.value / 100},${y.value / 100}`, mask: mask.value.trim().replace(",", "."), spot: spot.value,
  });
  screen.dataset.frame = frame;
  say($("#screen-trouble"), "");
  // A newer picture matters more than this one's scopes.
  for (const view of ["waveform", "vectorscope"]) if ($("#instruments").open && !isWanted) await load(view);
}

// One picture is asked for at a time, and only while something has changed or moves.
async function refresh() {
  isWanted = true;
  if (isLoading) return;
  isLoading = true;
  while (isWanted && canShow && !document.hidden && !state.trouble) {
    isWanted = false;
    try {
      await loadAll();
    } catch (failure) {
      say($("#screen-trouble"), failure.message);
      continue;
    }
    if (!isWanted && state.moving && !$("#paused").checked) {
      await new Promise((resolve) => setTimeout(resolve, BETWEEN_FRAMES_MS));
      isWanted = true;
    }
  }
  isLoading = false;
}

export function frame({ zoom = "1", x = 50, y = 50, mask = "", spot = "" }) {
  for (const [name, value] of Object.entries({ zoom, x, y, mask, spot })) framing[name].value = value;
  refresh();
}

export const play = (source) => inTurn(() => request("POST", `play/${source}`));

function zoomAt({ offsetX, offsetY }) {
  if (framing.zoom.value === "1") {
    framing.x.value = Math.round((100 * offsetX) / screen.clientWidth);
    framing.y.value = Math.round((100 * offsetY) / screen.clientHeight);
  }
  framing.zoom.value = framing.zoom.value === "1" ? CLICKED_ZOOM : "1";
  refresh();
}

function wireSwitches() {
  const press = (name, hold) => attempt(error, () => inTurn(() => request("POST", `press/${name}`, { hold })));
  for (const button of $$("[data-switch]")) {
    let downMs = null;
    button.addEventListener("pointerdown", (event) => (downMs = event.timeStamp));
    button.addEventListener("click", (event) => {
      const heldS = event.detail && downMs !== null ? (event.timeStamp - downMs) / 1000 : 0;
      press(button.dataset.switch, Math.min(Math.max(heldS, PRESS_S), LONGEST_PRESS_S).toFixed(2));
    });
  }
  document.addEventListener("keydown", (event) => {
    const button = $$("[data-switch]").find((each) => each.dataset.switch[0] === event.key?.toLowerCase());
    const isTyping = event.target.closest("select, textarea, dialog, input:not([type=checkbox], [type=range])");
    if (button && state.virtual && !(isTyping || event.repeat || event.ctrlKey || event.metaKey || event.altKey)) {
      press(button.dataset.switch, event.shiftKey ? LONG_PRESS_S : PRESS_S);
    }
  });
}

function wireSources(sources) {
  const playing = $("#playing");
  playing.append(...Object.entries(sources).map(([name, summary]) => new Option(`${name}: ${summary}`, name)));
  playing.append(Object.assign(new Option("the one that it was started with", "other"), { hidden: true }));
  playing.addEventListener("change", async () => {
    const source = playing.value;
    const isPlaying = await attempt(error, async () => {
      // Looking at a simulated source must not take a real Pico off its pattern.
      if (state.virtual && !(await set({ source: source === "none" ? "internal" : "external" }))) return false;
      return play(source);
    });
    if (!isPlaying) playing.value = state.playing;
  });
  watch(["playing"], () => (playing.value = state.playing));
}

export function buildMonitor({ sources, simulates }) {
  if (matchMedia("(max-width: 60rem)").matches) $("#instruments").open = false;
  wireSwitches();
  wireSources(sources);
  screen.addEventListener("click", zoomAt);
  $("#framing").addEventListener("submit", (event) => event.preventDefault());
  $("#framing").addEventListener("change", refresh);
  $("#paused").addEventListener("change", refresh);
  $("#instruments").addEventListener("toggle", refresh);
  document.addEventListener("visibilitychange", () => isWanted && refresh());

  watch(["virtual"], () => {
    canShow = state.virtual || simulates;
    $("#switches").hidden = !state.virtual;
    $("#monitor-tools").hidden = !canShow;
    say($("#screen-label"), state.virtual
      ? "A virtual monitor, on the virtual Pico's pins and volts."
      : "Simulation: a virtual Pico with the same settings. It is not your monitor, and shows no menu.");
    say($("#screen-trouble"), canShow ? "" : 'Look at your monitor. For a simulation here: pip install "rasterbench[sim]"');
  });
  watch(["settings"], () => ($("#close-up").hidden = !(state.virtual && state.settings.source === "calibration")));
  watch(["frame", "trouble"], refresh);
}
