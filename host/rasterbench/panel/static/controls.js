// A control for each setting, made from the firmware's declaration of it.

import { $, $$, attempt, element, errorLine, onSubmit, say } from "./dom.js";
import { set, state, watch } from "./link.js";

const OTHER = " ";  // No value has a space.
const MOST_STEPS = 250;
let made = 0;

function fields({ kind, options, range }) {
  if (kind === "switch") return { tick: element("input", { type: "checkbox" }) };
  const found = {};
  if (options.length) {
    found.list = element("select", {}, ...options.map((option) => new Option(option, option)));
    if (kind === "choice") return found;
    found.list.append(new Option("Another…", OTHER));
  }
  found.text = element("input", { type: "text", autocapitalize: "off", autocomplete: "off", spellcheck: false });
  const [min, max] = range;
  if (range.length && max - min <= MOST_STEPS && (kind === "integer" || min <= 0)) {
    found.slider = element("input", { type: "range", min, max, step: kind === "integer" ? 1 : 0.5 });
  }
  return found;
}

function control(setting, labels = {}) {
  const { key } = setting, id = `control-${made++}`;
  const parts = fields(setting), { tick, list, text, slider } = parts, inputs = Object.values(parts);
  const takes = text ? ` It takes ${setting.allowed}.` : "";
  const why = element("p", { class: "why" }), error = errorLine();
  const about = element("div", { id: `${id}-about` }, error, why, element("p", { class: "hint" }, (setting.meaning + takes).replaceAll("`", "")));
  const node = element("div", { class: "control", "data-key": key },
    element("label", { for: id }, key), element("div", { class: "fields" }, ...inputs), about);
  inputs[0].id = id;
  for (const input of inputs) {
    input.setAttribute("aria-describedby", about.id);
    if (!input.id) input.setAttribute("aria-label", `${key}, ${input === slider ? "slider" : "another value"}`);
  }

  let shown, pending = 0;
  function show(value) {
    shown = value;
    if (tick) tick.checked = value === "true";
    if (text) text.value = value;
    if (slider) slider.value = value;
    if (list) {
      const isListed = setting.options.includes(value);
      list.value = isListed ? value : OTHER;
      if (text) text.hidden = isListed;
    }
  }
  const markInvalid = (isInvalid) => inputs.forEach((input) => input.setAttribute("aria-invalid", isInvalid));

  async function send(value) {
    pending += 1;
    await attempt(error, () => set({ [key]: value }));
    pending -= 1;
    markInvalid(Boolean(error.textContent));
    // A word that was refused stays, to be put right. The message says what is still in effect.
    if (error.textContent && document.activeElement === text) {
      say(error, `${error.textContent}\nIt is still ${state.settings[key]}.`);
    } else if (!pending) {
      show(state.settings[key]);
    }
  }

  for (const input of inputs) {
    input.addEventListener("change", () => {
      if (input === list && list.value === OTHER) {
        text.hidden = false;
        text.select();
      } else {
        send(input === tick ? String(tick.checked) : input.value.trim());
      }
    });
  }
  slider?.addEventListener("input", () => (text.value = slider.value));

  watch(["settings", "idle", "refused"], () => {
    const value = state.settings[key];
    node.hidden = value === undefined;
    if (value !== shown && !pending) {
      show(value);
      markInvalid(false);
      say(error, "");
    }
    say(why, state.idle[key]);
    for (const option of list?.options ?? []) {
      const isRefused = state.refused[key]?.[option.value];
      if (option.value !== OTHER) say(option, (labels[option.value] ?? option.value) + (isRefused ? " (not now)" : ""));
    }
  });
  return node;
}

// Keys that share their first word make a group, as moire.k and moire.gain do.
function grouped(settings) {
  const firstWord = ({ key }) => key.split(/[._]/)[0];
  const groups = new Map([["general", []]]);
  for (const setting of settings) {
    const isShared = settings.filter((other) => firstWord(other) === firstWord(setting)).length > 1;
    const name = isShared ? firstWord(setting) : "general";
    groups.set(name, [...(groups.get(name) ?? []), setting]);
  }
  return groups;
}

export function buildControls(catalogue) {
  // A newer firmware may have settings that this tool does not know.
  const unknown = Object.keys(state.settings).filter((key) => !catalogue.settings.some((each) => each.key === key));
  const settings = [...catalogue.settings,
    ...unknown.map((key) => ({ key, options: [], range: [], meaning: "From a newer firmware.", allowed: "one word" }))];
  const make = (setting) => control(setting, catalogue.labels[setting.key]);

  for (const place of $$("[data-controls]")) {
    for (const wanted of place.dataset.controls.split(" ")) {
      const fits = ({ key }) => (wanted.endsWith("*") ? key.startsWith(wanted.slice(0, -1)) : key === wanted);
      place.append(...settings.filter(fits).map(make));
    }
  }
  for (const [name, members] of grouped(settings)) {
    $("#every-setting").append(element("div", { class: "card" },
      element("h2", {}, name), element("div", { class: "controls" }, ...members.map(make))));
  }
  onSubmit($("#several"), ({ pairs }) => set(Object.fromEntries(pairs.trim().split(/\s+/).map((word) => {
    const [, key, value] = word.match(/^([^=]+)=(.+)$/) ?? [];
    if (!key) throw new Error(`${word} is not KEY=VALUE. Write it without spaces, like pattern=bars75.`);
    return [key, value];
  }))));
}
