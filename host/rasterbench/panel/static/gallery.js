// The patterns, as thumbnails.

import { $, $$, attempt, element, errorLine, say } from "./dom.js";
import { set, state, watch } from "./link.js";

function tile([name, purpose]) {
  const picture = name === "uploaded"
    ? element("span", { class: "blank", "aria-hidden": true }, "Yours")
    : element("img", { src: `static/thumbnails/${name}.webp`, alt: "", width: 256, height: 192 });
  const why = element("p", { class: "why" }), error = errorLine();
  const button = element("button", { type: "button", "data-pattern": name },
    picture, element("b", {}, name), element("span", { class: "hint" }, purpose.replaceAll("`", "")));
  button.addEventListener("click", () => {
    for (const line of $$("#gallery .error")) say(line, "");
    attempt(error, () => set({ pattern: name, source: "internal" }));
  });
  watch(["settings", "refused"], () => {
    button.setAttribute("aria-pressed", state.settings.pattern === name && state.settings.source === "internal");
    say(why, state.refused.pattern?.[name]);
    say(error, "");
  });
  return element("div", { class: "tile" }, button, error, why);
}

export function buildGallery({ patterns }) {
  $("#gallery").append(...patterns.map((each) => element("div", {},
    element("h2", {}, each.group), element("div", { class: "tiles" }, ...Object.entries(each.patterns).map(tile)))));
}
